package main

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"os"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/spf13/cobra"

	"github.com/exprsql/exprsql/driver"
	"github.com/exprsql/exprsql/schema"
)

func schemaCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "schema",
		Short: "Dump a server's schema, or create a catalog's tables",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("schema needs one of dump, ddl and apply") },
	}
	cmd.AddCommand(dumpCommand())
	return cmd
}

func dumpCommand() *cobra.Command {
	var flags schemaFlags
	cmd := &cobra.Command{
		Use:     "dump --dsn DSN",
		Short:   "Print a server's schema as a catalog file",
		Example: `  exprsql schema dump --dsn 'app:secret@tcp(localhost:3306)/shop' > catalog.json`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			catalog, err := flags.introspect(cmd.Context())
			if err != nil {
				return err
			}
			file, err := catalog.MarshalJSON()
			if err != nil {
				return err
			}
			_, err = cmd.OutOrStdout().Write(append(file, '\n'))
			return fromServer(err)
		},
	}
	flags.addDSN(cmd)
	return cmd
}

// schemaFlags are the flags that say where a schema is.
type schemaFlags struct{ dsn, catalog string }

func (f *schemaFlags) addDSN(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVar(&f.dsn, "dsn", "", "a `DSN`: user:password@tcp(host:port)/database (default $EXPRSQL_DSN)")
}

func (f *schemaFlags) addCatalog(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.catalog, "catalog", "", "the catalog `FILE` (default the DSN's catalog option)")
}

func (f *schemaFlags) serverDSN() string { return cmp.Or(f.dsn, os.Getenv("EXPRSQL_DSN")) }

var errNoCatalog = errors.New("there is no catalog: give --catalog")

// load reads the catalog file that the flag names, or else the DSN.
func (f *schemaFlags) load() (*schema.Catalog, error) {
	if f.catalog != "" {
		return schema.Load(f.catalog)
	}
	_, options, err := driver.ParseDSN(f.serverDSN())
	if err != nil {
		return nil, err
	}
	if options.CatalogFile == "" {
		return nil, errNoCatalog
	}
	return schema.Load(options.CatalogFile)
}

// open returns a handle on the server, without connecting.
func (f *schemaFlags) open() (*sql.DB, error) {
	if f.serverDSN() == "" {
		return nil, errors.New("there is no server to ask: give --dsn or set EXPRSQL_DSN")
	}
	config, _, err := driver.ParseDSN(f.serverDSN())
	if err != nil {
		return nil, err
	}
	if config.DBName == "" {
		return nil, errors.New(`the DSN names no database; put one after the "/"`)
	}
	config.Logger, config.Timeout = &mysql.NopLogger{}, cmp.Or(config.Timeout, 10*time.Second)
	// What is read must not depend on the DSN's character set or time zone.
	if err := config.Apply(mysql.Charset("utf8mb4", ""), mysql.AddParam("time_zone", "'+00:00'")); err != nil {
		return nil, err
	}
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
}

func (f *schemaFlags) introspect(ctx context.Context) (*schema.Catalog, error) {
	db, err := f.open()
	if err != nil {
		return nil, err
	}
	defer db.Close()
	catalog, err := schema.Introspect(ctx, db)
	return catalog, fromServer(err)
}
