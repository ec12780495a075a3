// Command app is a user's first program, which .ci/install builds outside the checkout.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"os"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/columns"
	_ "github.com/exprsql/exprsql/driver"
)

func main() {
	ctx := context.Background()
	db, err := sql.Open("exprsql", os.Getenv("EXPRSQL_DSN"))
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	var product int
	if err := db.QueryRowContext(ctx, `{"$*": [6, {"$param": 1}]}`, 7).Scan(&product); err != nil {
		log.Fatal(err)
	}
	word, err := builder.One[string](ctx, db, builder.Select(builder.Upper(columns.Value("honey"))))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(product, word)
}
