package mysqltest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/wait"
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

	container testcontainers.Container // nil if the environment gave the server
}

// Start returns the server that the environment names, or else starts one in a
// container. The caller must stop it. Tests call [New] instead.
func Start(ctx context.Context, server Server) (*Instance, error) {
	if dsn := os.Getenv(server.Variable()); dsn != "" {
		return &Instance{DSN: dsn}, nil
	}
	image, err := findImage(ctx, server)
	if err != nil {
		return nil, err
	}
	if err := findEngine(ctx); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoDocker, err)
	}
	container, err := testcontainers.Run(ctx, image,
		testcontainers.WithExposedPorts("3306/tcp"),
		testcontainers.WithEnv(map[string]string{"MYSQL_ROOT_PASSWORD": "test"}),
		testcontainers.WithCmd("--skip-log-bin", "--innodb-flush-log-at-trx-commit=0"),
		testcontainers.WithWaitStrategy(wait.ForMappedPort("3306/tcp")))
	instance := &Instance{container: container}
	if err == nil {
		err = instance.await(ctx)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("starting %s: %w", image, err), instance.Stop(context.WithoutCancel(ctx)))
	}
	return instance, nil
}

func findEngine(ctx context.Context) (err error) {
	defer func() {
		if r := recover(); r != nil { // testcontainers panics if it finds no socket
			err = fmt.Errorf("%v", r)
		}
	}()
	provider, err := testcontainers.NewDockerProvider()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, provider.Close()) }()
	engine, err := provider.Client().Info(ctx, client.InfoOptions{})
	if err != nil {
		return err
	}
	// Inside a container, testcontainers takes the engine to be outside it and
	// dials the gateway. An engine on this very host publishes on loopback.
	const override = "TESTCONTAINERS_HOST_OVERRIDE"
	if host, _ := os.Hostname(); host == engine.Info.Name && os.Getenv(override) == "" {
		return os.Setenv(override, "127.0.0.1")
	}
	return nil
}

// await sets the DSN, and waits until the server answers on it.
func (in *Instance) await(ctx context.Context) error {
	address, err := in.container.PortEndpoint(ctx, "3306/tcp", "")
	if err != nil {
		return err
	}
	config := mysql.NewConfig()
	config.User, config.Passwd, config.Net, config.Addr, config.Logger = "root", "test", "tcp", address, &mysql.NopLogger{}
	in.DSN = config.FormatDSN()
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return err
	}
	db := sql.OpenDB(connector)
	defer db.Close()

	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	for {
		err := db.PingContext(ctx)
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return fmt.Errorf("no answer at %s: %w", address, err)
		}
		if state, stateErr := in.container.State(ctx); stateErr == nil && !state.Running {
			return fmt.Errorf("the server exited with status %d", state.ExitCode)
		}
		time.Sleep(200 * time.Millisecond)
	}
}

// Stop removes the container, if [Start] made one.
func (in *Instance) Stop(ctx context.Context) error {
	return testcontainers.TerminateContainer(in.container, testcontainers.StopContext(ctx), testcontainers.StopTimeout(0))
}
