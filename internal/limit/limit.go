// Package limit words the refusals of a query that is too large.
package limit

import (
	"strconv"

	"github.com/exprsql/exprsql/expr"
)

// Text refuses query text of a size that any of limits, or else the default, does not allow.
func Text(size int, limits ...expr.Limits) error {
	var least expr.Limits
	for _, l := range limits {
		least = least.Least(l)
	}
	if most := least.OrDefault().Text; size > most {
		return expr.Errorf(expr.Pos{}, expr.ErrLimit, "the query is longer than %s", bytes(most))
	}
	return nil
}

// SQL is the error of a query whose SQL would be larger than most.
func SQL(pos expr.Pos, most int) *expr.Error {
	return expr.Errorf(pos, expr.ErrLimit, "the SQL would be larger than %s", bytes(most))
}

func bytes(size int) string {
	if size%(1<<20) == 0 {
		return strconv.Itoa(size>>20) + " MiB"
	}
	return strconv.Itoa(size) + " bytes"
}
