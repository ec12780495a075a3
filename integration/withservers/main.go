// Command withservers runs a command with MySQL and MariaDB at hand, so that
// all the packages and modules that it tests share one container of each.
//
//	go run ./integration/withservers go test ./...
//
// The command finds them in EXPRSQL_TEST_MYSQL_DSN and EXPRSQL_TEST_MARIADB_DSN.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/exprsql/exprsql/integration/mysqltest"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "withservers:", err)
		os.Exit(1)
	}
}

func run(args []string) (err error) {
	if len(args) == 0 {
		return errors.New("name a command to run")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.Env = os.Stdin, os.Stdout, os.Stderr, os.Environ()

	for _, server := range []mysqltest.Server{mysqltest.MySQL, mysqltest.MariaDB} {
		instance, startErr := mysqltest.Start(ctx, server)
		if errors.Is(startErr, mysqltest.ErrNoDocker) && os.Getenv("CI") != "true" {
			fmt.Fprintf(os.Stderr, "No Docker engine answers and %s is not set: tests on %s will be skipped.\n", server.Variable(), server)
			continue
		}
		if startErr != nil {
			return startErr
		}
		defer func() { err = errors.Join(err, instance.Stop(context.WithoutCancel(ctx))) }()
		cmd.Env = append(cmd.Env, server.Variable()+"="+instance.DSN)
	}
	return cmd.Run()
}
