package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/exprsql/exprsql/internal/gen"
	"github.com/exprsql/exprsql/schema"
)

func genCommand() *cobra.Command {
	var flags schemaFlags
	var pkg, out string
	cmd := &cobra.Command{
		Use:   "gen (--dsn DSN | --catalog FILE) --package NAME --out DIR",
		Short: "Generate Go tables, typed columns and row structs",
		Long: `Write DIR/` + gen.FileName + `, with a typed value and a row struct for each table, and a
type for each ENUM and SET. The same schema always gives the same file.`,
		Example: `  exprsql gen --dsn 'app:secret@tcp(localhost:3306)/shop' --package shop --out shop
  //go:generate go tool exprsql gen --catalog catalog.json --package shop --out .`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			case flags.dsn != "" && flags.catalog != "":
				return errors.New("give --dsn or --catalog, not both")
			case pkg == "" || out == "":
				return errors.New("give the package's name with --package, and its directory with --out")
			}
			if err := gen.CheckPackage(pkg); err != nil {
				return fmt.Errorf("--package: %w", err)
			}
			catalog, err := flags.load()
			if errors.Is(err, errNoCatalog) {
				catalog, err = flags.introspect(cmd.Context())
			}
			if err != nil {
				return err
			}
			warnOfLostMembers(cmd, catalog)
			source, err := gen.Source(catalog, pkg)
			if err != nil {
				return err
			}
			return gen.Write(out, pkg, source)
		},
	}
	flags.addDSN(cmd)
	flags.addCatalog(cmd)
	cmd.Flags().StringVar(&pkg, "package", "", "the Go package's `NAME`")
	cmd.Flags().StringVar(&out, "out", "", "the package's directory, `DIR`")
	return cmd
}

// warnOfLostMembers points out the constants that a server may have spoilt.
func warnOfLostMembers(cmd *cobra.Command, catalog *schema.Catalog) {
	if catalog.ServerVersion() == "" {
		return
	}
	for t := range catalog.Tables() {
		for _, c := range t.Columns {
			if strings.Contains(strings.Join(c.Members, ""), "?") {
				warn(cmd, t.Name+"."+c.Name+` has a member with "?", which is also how the server lists an emoji; `+
					"if it is one, correct it in a dump and generate from that")
			}
		}
	}
}
