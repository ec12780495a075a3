package main

import (
	"fmt"
	"regexp"
	"strings"
)

// dsnWithPassword matches a DSN or a URL, but neither JSON nor SQL that holds one.
var dsnWithPassword = regexp.MustCompile(`^[^\s"'{\[:]*:(//.*:.*@|.*@(\w+\(|/))`)

// refuseStrayDSN finds a DSN that is not the value of --dsn. As a command, a file
// or a query it would be quoted in an error, password and all.
func refuseStrayDSN(args []string) error {
	flag := "" // whose value comes next
	for i, arg := range args {
		inPlace := flag == "--dsn" || flag == "" && strings.HasPrefix(arg, "--dsn=")
		if !inPlace && dsnWithPassword.MatchString(arg) {
			return fmt.Errorf("argument %d looks like a DSN; give it with --dsn or in EXPRSQL_DSN", i+1)
		}
		takesValue := arg == "-f" || strings.HasPrefix(arg, "--") && !strings.Contains(arg, "=") && arg != "--help"
		if flag == "" && takesValue {
			flag = arg
		} else {
			flag = ""
		}
	}
	return nil
}
