package enforce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/internal/render"
	"github.com/exprsql/exprsql/internal/write"
)

const (
	errSyntax         = 1064
	errOutOfRange     = 1690
	errMariaDBTimeout = 1969
	errMySQLTimeout   = 3024
	errTooManySteps   = 3636
)

// Explain returns err, which may be nil, as the statement's caller is to have it. A
// server's message can quote a row filter, a hidden name or a hidden value, so it is
// left for [errors.As] alone.
func (r *Run) Explain(err error) error {
	if _, ours := errors.AsType[*expr.Error](err); err == nil || ours {
		return err
	}
	if unsupported := unsupportedByVitess(err, r != nil && r.query.Policed); unsupported != nil || r == nil {
		return cmp.Or(unsupported, err)
	}
	refusal, _ := errors.AsType[*mysql.MySQLError](err)
	switch {
	case errors.Is(context.Cause(r.ctx), errTimeout),
		refusal != nil && r.cancel != nil && (refusal.Number == errMySQLTimeout || refusal.Number == errMariaDBTimeout):
		return expr.Errorf(expr.Pos{}, errors.Join(errTimeout, err), "the query took longer than the %v that the policy allows", r.query.Within)
	case refusal == nil:
		return err
	}
	switch rule, unmet := render.Unmet(refusal.Message); {
	case unmet && refusal.Number == errOutOfRange && 0 < rule && rule <= len(r.query.Rules):
		broken := r.query.Rules[rule-1]
		return expr.Errorf(broken.Pos, errors.Join(expr.ErrData, err), "%s", broken.Message)
	case !r.query.Policed:
		return err
	case unmet && refusal.Number == errOutOfRange && rule == 0 && r.query.Writes:
		denial := write.NotPermitted()
		denial.Err = errors.Join(denial.Err, err)
		return denial
	}
	if meaning := meaningOf(refusal); meaning != "" {
		return expr.Errorf(expr.Pos{}, errors.Join(expr.ErrData, err), "%s (server error %d)", meaning, refusal.Number)
	}
	return withheld{err, refusal.Number}
}

// withheld is an error of the server that a query is not known to be at fault for.
type withheld struct {
	cause  error
	number uint16
}

func (w withheld) Unwrap() error { return w.cause }

func (w withheld) Error() string {
	return fmt.Sprintf("server error %d, whose message is withheld under a policy", w.number)
}

// meaningOf returns our words for an error, or "" if the query is not known to be at fault.
func meaningOf(refusal *mysql.MySQLError) string {
	switch {
	case refusal.Number == errSyntax && strings.HasPrefix(refusal.Message, "syntax error, "): // not as one in SQL starts
		return "the words of a boolean match are not well formed"
	case refusal.Number == errOutOfRange && strings.Contains(refusal.Message, render.Countdown):
		return meanings[errTooManySteps]
	}
	return meanings[refusal.Number]
}

// meanings gives our words for the errors that a query, or its values, can provoke.
var meanings = func() map[uint16]string {
	all := map[uint16]string{}
	add := func(meaning string, numbers ...uint16) {
		for _, number := range numbers {
			all[number] = meaning
		}
	}
	add("a row with that key is there already", 1022, 1062, 1169, 1586)
	add("a row refers to one that does not exist", 1216, 1452)
	add("other rows refer to a row that would change", 1217, 1451, 1761, 1762)
	add("a row fails a check of its table", 1369, 3819, 4025)
	add("a column that must have a value got none", 1048, 1263, 1364)
	add("a value does not fit its column or its type", 1264, 1265, 1292, 1366, 1367, 1406, 1411, 1441, 1525, 1916, 1917, 1918, 3156)
	add("a number is out of range", errOutOfRange)
	add("a number is divided by zero", 1365)
	add("a function or an operator cannot take its arguments", 1210, 1230, 3020, 3064, 3513, 3514, 4078, 4079)
	add("a text is too long", 1260, 1301)
	add("a collation or a character set does not fit its text", 1253, 1267, 1270, 1271, 1273, 1300, 1977, 3854, 3988, 3995)
	add("a regular expression is not valid, or too costly", 1139, 3684, 3685, 3686, 3687, 3688, 3689, 3690, 3691, 3692, 3693,
		3694, 3695, 3696, 3697, 3698, 3699, 3700, 3887, 3900, 4007)
	add("a JSON value or path is not valid", 3140, 3141, 3143, 3144, 3146, 3149, 3150, 3151, 3153, 3154, 3157, 3158, 3165,
		4035, 4036, 4037, 4038, 4039, 4040, 4041, 4042, 4043, 4044, 4045, 4046)
	add("a shape is not valid", 1416, 3033, 3034, 3037, 3055, 3516, 3548, 3616, 3617, 3618, 3704, 3705, 3706)
	add("a recursive CTE takes too many steps", errTooManySteps)
	return all
}()
