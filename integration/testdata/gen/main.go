// This program is compiled with the code generated from schema.sql, and with
// tables.go, which lists that code's tables. It prints what is wrong.
package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"time"

	_ "github.com/go-sql-driver/mysql"
	"github.com/shopspring/decimal"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// A struct converts to another only if their fields have the same names and types.
var _ = KindsRow(struct {
	ID    int32
	I8    int8
	U8    uint8
	I16   int16
	I24   int32
	U24   uint32
	U64   uint64
	Y     int16
	Yes   bool
	One   bool
	Bits  uint64
	Exact decimal.Decimal
	F     float32
	D     float64
	Word  *string
	Raw   []byte
	Facts json.RawMessage
	Day   time.Time
	At    *time.Time
	Span  columns.Duration
	Place *columns.Geometry
	Blood KindsBlood
	Marks KindsMarks
}{})

func want(what string, got, want any) {
	if !reflect.DeepEqual(got, want) {
		fmt.Printf("%s: got %v, want %v\n", what, got, want)
	}
}

func checkTable(table columns.Source, row any) {
	name := table.Source().(*expr.Table).Ref.Name
	for i, column := range Catalog.Table(name).Columns {
		field := reflect.TypeOf(row).Field(i)
		want(name+"."+field.Name, reflect.ValueOf(table).FieldByName(field.Name).Interface().(interface{ Err() error }).Err(), nil)
		if tag := field.Tag.Get("db"); column.Name == "-" {
			want("the tag of -", tag, "-,")
		} else {
			want("a tag", tag, column.Name)
		}
	}
}

func main() {
	want("tables checked", checkTables(), 19)
	want("an alias", Kinds.As("k").Source().(*expr.Table).Alias, "k")
	want("a column under an alias", Kinds.As("k").ID.Expr, Kinds.ID.From(Kinds.As("k")))

	db, err := sql.Open("mysql", os.Args[1])
	want("opening", err, nil)
	differences, err := Catalog.Drift(context.Background(), db)
	want("drift", fmt.Sprint(differences, err), "[] <nil>")

	var row KindsRow
	var bits uint64
	const query = "SELECT blood, marks, marks + 0 FROM kinds WHERE marks = ?"
	want("reading", db.QueryRow(query, KindsMarksAB|KindsMarksRed).Scan(&row.Blood, &row.Marks, &bits), nil)
	want("an enum", row.Blood, KindsBloodAMinus)
	want("a set", row.Marks, KindsMarks(bits))
	want("a set's text", KindsMarks(11).String(), "red,green,0x8")
	_, err = KindsMarks(8).Value()
	want("an unknown bit is an error", err != nil, true)
	want("an unknown member is an error", row.Marks.Scan("blue") != nil, true)
	want("scanning no members", fmt.Sprint(row.Marks.Scan(""), uint64(row.Marks)), "<nil> 0")
}
