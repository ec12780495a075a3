// Package cell spells the values of a result as text, the same whichever server
// sent them and whichever protocol carried them.
package cell

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/exprsql/exprsql/expr"
)

// A Kind is a way to spell a value.
type Kind uint8

// The kinds. [Read] turns those from Bits on into the earlier ones.
const (
	Null Kind = iota
	Text
	Number // as JSON spells it, with every digit
	Bool
	JSON
	Bits
	Bytes
	Date
	Time
	DateTime
)

// A Cell is a value of a result.
type Cell struct {
	Kind Kind
	Text string
}

// KindOf returns the kind of a column, from the type that the checker found and
// the inner driver's name for the type that the server sent.
func KindOf(checked expr.Type, serverType string) Kind {
	kind := Text
	switch name := strings.TrimPrefix(serverType, "UNSIGNED "); {
	case name == "JSON":
		return JSON
	case name == "BIT":
		return Bits
	case name == "DATE":
		return Date
	case name == "TIME":
		return Time
	case name == "DATETIME", name == "TIMESTAMP":
		return DateTime
	case strings.HasSuffix(name, "INT"), name == "DECIMAL", name == "FLOAT", name == "DOUBLE", name == "YEAR", name == "BOOLEAN":
		kind = Number
	case strings.HasSuffix(name, "BLOB"), strings.HasSuffix(name, "BINARY"), name == "GEOMETRY", name == "VECTOR":
		kind = Bytes
	}
	switch {
	case checked == expr.JSON && kind != Number: // MariaDB sends it as text
		return JSON
	case checked == expr.Bool && kind == Number:
		return Bool
	}
	return kind
}

// Rounded returns v as the text protocol would have sent it. That rounds a float
// to its column's scale, if it has one, and the binary protocol does not.
func Rounded(v any, scale int64, scaled bool) any {
	const unscaled = 31
	if f, ok := v.(float64); ok && scaled && scale < unscaled {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'f', int(scale), 64), 64)
	}
	return v
}

// Read spells v, a value that the driver gave for a column of the given kind.
func Read(v any, kind Kind) Cell {
	if v == nil {
		return Cell{Null, "null"}
	}
	text := plain(v, kind)
	switch kind {
	case Bool:
		if text == "0" || text == "1" { // any other value of a TINYINT(1) stays a number
			return Cell{Bool, strconv.FormatBool(text == "1")}
		}
		return Cell{Number, text}
	case Number:
		return Cell{Number, withoutZeroFill(text)}
	case Bits:
		if b, ok := v.([]byte); ok {
			text = new(big.Int).SetBytes(b).String()
		}
		return Cell{Number, text}
	case JSON:
		if json.Valid([]byte(text)) {
			return Cell{JSON, text}
		}
	case Bytes:
		text = base64.StdEncoding.EncodeToString([]byte(text))
	case Time:
		if clock, fraction, _ := strings.Cut(text, "."); strings.Trim(fraction, "0") == "" {
			text = clock
		} else {
			text = withMillis(text)
		}
	case DateTime:
		text = withMillis(strings.Replace(text, " ", "T", 1)) + "Z"
	}
	return Cell{Text, text}
}

// plain spells v as the server's text protocol does, or near enough.
func plain(v any, kind Kind) string {
	switch v := v.(type) {
	case []byte:
		return string(v)
	case int64:
		return strconv.FormatInt(v, 10)
	case bool:
		if v {
			return "1"
		}
		return "0"
	case float32, float64:
		text, _ := json.Marshal(v) // servers have no NaN or infinity
		return string(text)
	case time.Time:
		if kind == Date {
			return v.Format(time.DateOnly)
		}
		return v.Format("2006-01-02 15:04:05.000000")
	default:
		return fmt.Sprint(v)
	}
}

func withoutZeroFill(number string) string {
	for len(number) > 1 && number[0] == '0' && '0' <= number[1] && number[1] <= '9' {
		number = number[1:]
	}
	return number
}

// withMillis gives a time three digits after the second, or six if it needs them.
func withMillis(text string) string {
	clock, fraction, _ := strings.Cut(text, ".")
	fraction = (fraction + "000000")[:6]
	return clock + "." + strings.TrimSuffix(fraction, "000")
}
