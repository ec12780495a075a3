package builder

import (
	"time"

	"github.com/exprsql/exprsql/columns"
	"github.com/exprsql/exprsql/expr"
)

// A Unit is a unit of time.
type Unit string

// The units.
const (
	Microseconds Unit = "MICROSECOND"
	Seconds      Unit = "SECOND"
	Minutes      Unit = "MINUTE"
	Hours        Unit = "HOUR"
	Days         Unit = "DAY"
	Weeks        Unit = "WEEK"
	Months       Unit = "MONTH"
	Quarters     Unit = "QUARTER"
	Years        Unit = "YEAR"
)

// Now is the server's clock, to the millisecond. It is the same instant beside a
// column of any type, whatever the session's time zone.
func Now() columns.Expr[time.Time] {
	return cast[time.Time](Call[time.Time]("UTC_TIMESTAMP", columns.Value(3)), expr.Instant)
}

// AddDate moves x by n units, which may be negative. A day that the month lacks
// becomes its last.
func AddDate(x expr.Of[time.Time], n int, unit Unit) columns.Expr[time.Time] {
	return AddDateExpr(x, columns.Value(n), unit)
}

// AddDateExpr is [AddDate] by a computed number.
func AddDateExpr[N Integer](x expr.Of[time.Time], n expr.Of[N], unit Unit) columns.Expr[time.Time] {
	return Call[time.Time]("TIMESTAMPADD", columns.Value(unit), n, x)
}

// DateDiff counts the whole units from one time to another.
func DateDiff(from, to expr.Of[time.Time], unit Unit) columns.Expr[int64] {
	return Call[int64]("TIMESTAMPDIFF", columns.Value(unit), from, to)
}

// Date is the midnight that starts the day of x. Like the functions below, it goes by UTC.
func Date(x expr.Of[time.Time]) columns.Expr[time.Time] { return Call[time.Time]("DATE", x) }

// Year is the year of x.
func Year(x expr.Of[time.Time]) columns.Expr[int64] { return Call[int64]("YEAR", x) }

// Month is the month of x, from 1.
func Month(x expr.Of[time.Time]) columns.Expr[int64] { return Call[int64]("MONTH", x) }

// Day is the day of the month of x, from 1.
func Day(x expr.Of[time.Time]) columns.Expr[int64] { return Call[int64]("DAYOFMONTH", x) }

// Hour is the hour of x, from 0.
func Hour(x expr.Of[time.Time]) columns.Expr[int64] { return Call[int64]("HOUR", x) }

// DateFormat spells x in a format of the server's, such as "%Y-%m".
func DateFormat(x expr.Of[time.Time], format string) columns.Expr[string] {
	return Call[string]("DATE_FORMAT", x, columns.Value(format))
}
