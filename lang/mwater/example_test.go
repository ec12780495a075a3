package mwater_test

import (
	"fmt"
	"log"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/lang/mwater"
)

func Example() {
	catalog, err := mwater.ParseSchema([]byte(`{"tables": [
	  {"id": "trees", "primaryKey": "id", "contents": [{"id": "height", "type": "number"}]}]}`))
	if err != nil {
		log.Fatal(err)
	}
	tall, err := mwater.ParseExpr(`{"type": "op", "op": ">", "exprs": [
	  {"type": "field", "table": "trees", "column": "height"},
	  {"type": "literal", "valueType": "number", "value": 20}]}`)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mwater.StatusOf(tall, catalog))

	trees := columns.TableOf(catalog, "trees")
	fmt.Println(builder.Select(columns.Of[int64](trees, "id")).From(trees).Where(tall).ToSql())
	// Output:
	// individual <nil>
	// SELECT `trees`.`id` FROM `trees` WHERE `trees`.`height` > ? [20] <nil>
}
