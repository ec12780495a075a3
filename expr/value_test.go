package expr_test

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/exprsql/exprsql/expr"
)

func describe(v expr.Value, err error) string {
	if err != nil {
		return "error"
	}
	return v.Type().String() + " " + v.String()
}

func TestParseNumber(t *testing.T) {
	for in, want := range map[string]string{
		"0": "integer 0", "-0": "integer 0", "+007": "integer 7", "5.": "integer 5",
		"-9223372036854775808": "integer -9223372036854775808",
		"-9223372036854775809": "decimal -9223372036854775809",
		"9223372036854775808":  "unsigned 9223372036854775808",
		"18446744073709551616": "decimal 18446744073709551616",
		"1.50":                 "decimal 1.50", "-.5": "decimal -0.5", "-0.00": "decimal 0.00",
		"15e-1": "float 1.5e+00", "1E3": "float 1e+03",
		"0.5" + strings.Repeat("0", 40):      "decimal 0.5" + strings.Repeat("0", 29),
		"0." + strings.Repeat("0", 30) + "1": "error",
		strings.Repeat("9", 66):              "error",
		"":                                   "error", "-": "error", ".": "error", "1e": "error", "1e999": "error", "1 1": "error",
		"0x10": "error", "1_000": "error", "NaN": "error", "Inf": "error", "--1": "error", "1,5": "error",
	} {
		if got := describe(expr.ParseNumber(in)); got != want {
			t.Errorf("ParseNumber(%q) = %s, want %s", in, got, want)
		}
	}
}

type (
	status  string
	failing struct{}
	endless struct{}
)

func (failing) Value() (driver.Value, error)   { return nil, errors.New("no value") }
func (e endless) Value() (driver.Value, error) { return e, nil }

func TestValueOf(t *testing.T) {
	price := decimal.RequireFromString("12345678901234567.80")
	tests := []struct {
		name string
		in   any
		want string
	}{
		{"defined type", status("paid"), "text paid"},
		{"small unsigned", uint8(7), "integer 7"},
		{"large unsigned", uint64(math.MaxUint64), "unsigned 18446744073709551615"},
		{"pointer", new(int32(-4)), "integer -4"},
		{"nil pointer", (*string)(nil), "null null"},
		{"nil pointer to a valuer", (*sql.NullString)(nil), "null null"},
		{"nil bytes", []byte(nil), "null null"},
		{"no bytes", []byte{}, "bytes "},
		{"decimal keeps its scale", price, "decimal 12345678901234567.80"},
		{"small decimal", decimal.New(-5, -3), "decimal -0.005"},
		{"zero with a scale", decimal.New(0, -2), "decimal 0.00"},
		{"decimal of 18 digits", decimal.New(-999999999999999990, -1), "decimal -99999999999999999.0"},
		{"nil pointer to a decimal", (*decimal.Decimal)(nil), "null null"},
		{"pointer to a decimal", &price, "decimal 12345678901234567.80"},
		{"nullable decimal", decimal.NewNullDecimal(price), "decimal 12345678901234567.8"},
		{"generic nullable decimal", sql.Null[decimal.Decimal]{V: price, Valid: true}, "decimal 12345678901234567.8"},
		{"extreme decimal", decimal.New(1, math.MaxInt32), "error"},
		{"JSON number", json.Number("9007199254740993"), "integer 9007199254740993"},
		{"raw JSON", json.RawMessage(`[1]`), "json [1]"},
		{"time", time.Date(1969, 12, 31, 23, 0, 0, 1500, time.FixedZone("", 3600)), "instant 1969-12-31T22:00:00.0000015Z"},
		{"not a number", math.NaN(), "error"},
		{"failing valuer", failing{}, "error"},
		{"valuer that returns itself", endless{}, "error"},
		{"struct", struct{}{}, "error"},
		{"slice", []int{1}, "error"},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			if got := describe(expr.ValueOf(tt.in)); got != tt.want {
				t.Errorf("got %s, want %s", got, tt.want)
			}
		})
	}
}

// FuzzParseNumber finds that a number keeps its digits, and its type once written.
func FuzzParseNumber(f *testing.F) {
	for _, s := range []string{"-0", "+007.50", ".5", "5.", "-9223372036854775809", "18446744073709551615", "1E-400", "0." + strings.Repeat("0", 40)} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		v, err := expr.ParseNumber(s)
		if err != nil {
			return
		}
		if back, err := expr.ParseNumber(v.String()); err != nil || back != v {
			t.Errorf("%q is written as %s, which is %s, %v", s, v, back, err)
		}
		if v.Type() != expr.Float && !decimal.RequireFromString(v.String()).Equal(decimal.RequireFromString(s)) {
			t.Errorf("%q became %s", s, v)
		}
	})
}
