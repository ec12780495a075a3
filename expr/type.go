package expr

import "strconv"

// A Type is a kind of value. A value of any type may be NULL.
type Type uint8

// The types.
const (
	Null    Type = iota // nothing but NULL
	Unknown             // only the server knows
	Bool
	Int  // 64 bits, signed
	Uint // 64 bits, unsigned
	Decimal
	Float // 64 bits
	Text
	Bytes
	JSON

	Instant       // Unix milliseconds, held as an integer
	LocalDateTime // the text 2024-02-29T13:05:00.000
	LocalDate     // the text 2024-02-29
	LocalTime     // the text 13:05:00.000

	Date      // the server's DATE
	Time      // the server's TIME
	DateTime  // the server's DATETIME, taken to be in UTC
	Timestamp // a date and time in the session's time zone, such as a TIMESTAMP
)

var typeNames = [...]string{
	Null: "null", Unknown: "unknown", Bool: "boolean", Int: "integer", Uint: "unsigned",
	Decimal: "decimal", Float: "float", Text: "text", Bytes: "bytes", JSON: "json",
	Instant: "instant", LocalDateTime: "localdatetime", LocalDate: "localdate", LocalTime: "localtime",
	Date: "date", Time: "time", DateTime: "datetime", Timestamp: "timestamp",
}

// String returns the type's name, in lower case.
func (t Type) String() string {
	if int(t) >= len(typeNames) {
		return "Type(" + strconv.Itoa(int(t)) + ")"
	}
	return typeNames[t]
}

// IsNumber reports whether the server holds values of type t as numbers.
func (t Type) IsNumber() bool { return Bool <= t && t <= Float || t == Instant }

// IsText reports whether the server holds values of type t as text.
func (t Type) IsText() bool { return t == Text || LocalDateTime <= t && t <= LocalTime }

// HasDate reports whether t is one of the server's own types that hold a date.
func (t Type) HasDate() bool { return t == Date || t == DateTime || t == Timestamp }
