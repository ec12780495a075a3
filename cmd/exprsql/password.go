package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// dsnWithPassword matches a DSN or a URL, but neither JSON nor SQL that holds one.
var dsnWithPassword = regexp.MustCompile(`^[^\s"'{\[:]*:(//.*:.*@|.*@(\w+\(|/))`)

// anyPassword matches a DSN, a URL or a setting with a password, anywhere in a line.
var anyPassword = regexp.MustCompile(`(?i):[^\s"]*@(tcp[46]?\(|unix\(|/)|://[^\s"/]*:[^\s"]*@|(password|passwd|pwd)\s*=`)

// holdsPassword reports whether a line, of a file that was perhaps given by mistake, must not be shown.
func holdsPassword(line string) bool { return anyPassword.MatchString(line) }

// switches are the flags that take no value.
var switches = []string{"--help", "--version", "--explain", "--no-descriptions"}

// refuseStrayDSN finds a DSN that is not the value of --dsn. As a command, a file
// or a query it would be quoted in an error, password and all.
func refuseStrayDSN(args []string) error {
	flag := "" // whose value comes next
	for i, arg := range args {
		inPlace := flag == "--dsn" || flag == "" && strings.HasPrefix(arg, "--dsn=")
		if !inPlace && dsnWithPassword.MatchString(arg) {
			return fmt.Errorf("argument %d looks like a DSN; give it with --dsn or in EXPRSQL_DSN", i+1)
		}
		takesValue := arg == "-f" || strings.HasPrefix(arg, "--") && !strings.Contains(arg, "=") && !slices.Contains(switches, arg)
		if flag == "" && takesValue {
			flag = arg
		} else {
			flag = ""
		}
	}
	return nil
}
