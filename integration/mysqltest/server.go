package mysqltest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/exprsql/exprsql/integration/internal/container"
)

// A Server is a flavour of server.
type Server string

// The servers.
const (
	MySQL   Server = "mysql"
	MariaDB Server = "mariadb"
)

// Variable returns the name of the environment variable that may hold the server's DSN.
func (s Server) Variable() string { return "EXPRSQL_TEST_" + strings.ToUpper(string(s)) + "_DSN" }

// ErrNoDocker means that there is no way to have a server.
var ErrNoDocker = errors.New("no Docker engine answers, and the environment gives no DSN")

// An Instance is a running server.
type Instance struct {
	DSN string // of a user who may create databases

	container *container.Server // nil if the environment gave the server
}

// Start returns the server that the environment names, or else starts one in a
// container. The caller must stop it. Tests call [New] instead.
func Start(ctx context.Context, server Server) (*Instance, error) {
	if dsn := os.Getenv(server.Variable()); dsn != "" {
		return &Instance{DSN: dsn}, nil
	}
	started, err := container.Start(ctx, string(server), "--innodb-flush-log-at-trx-commit=0")
	if errors.Is(err, container.ErrNoEngine) {
		return nil, fmt.Errorf("%w (%w)", ErrNoDocker, err)
	}
	if err != nil {
		return nil, err
	}
	return &Instance{DSN: started.DSN, container: started}, nil
}

// Stop removes the container, if [Start] made one.
func (in *Instance) Stop(ctx context.Context) error {
	if in.container == nil {
		return nil
	}
	return in.container.Stop(ctx)
}
