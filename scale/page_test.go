package scale

import (
	"slices"
	"testing"

	b "github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/expr"
)

type place struct{ OrgID, ID int64 }

// pages returns the rows of all the pages of q.
func pages(t *testing.T, db b.DB, q b.SelectStatement) (all []place, err error) {
	for cursor := ""; len(all) < 100; {
		var page []place
		page, cursor, err = b.Page[place](t.Context(), db, q, cursor)
		if all = append(all, page...); err != nil || cursor == "" {
			break
		}
	}
	return all, err
}

func TestPagesMergeShards(t *testing.T) {
	c, d := compare(t)
	for name, order := range map[string][]expr.Order{
		"key": nil, "decimal": {d.cost.Desc()}, "integer": {d.serial.Asc()},
		"text":  {d.subject.Asc()},
		"dates": {d.seen.Desc(), d.opened.Asc()}, "computed": {b.Lower(d.subject).Desc()},
	} {
		q := d.all(d.org, d.id).OrderBy(order...).Limit(3)
		want, err := pages(t, c.mysql, q)
		if err != nil || len(want) != 8 {
			t.Fatalf("by %s on MySQL: got %v, %v", name, want, err)
		}
		for mode, db := range c.vitess {
			if got, err := pages(t, db, q); err != nil || !slices.Equal(got, want) {
				t.Errorf("by %s, %s\n got %v, %v\nwant %v", name, mode, got, err, want)
			}
		}
	}
}
