package schema

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
)

// MarshalJSON returns the catalog as a file that [Parse] reads, with a line
// for each column and without empty keys. The same catalog always gives the
// same bytes. Characters that do not print are escaped.
func (c *Catalog) MarshalJSON() ([]byte, error) {
	members := append([]string{`"version": ` + fileVersion}, encodeMembers(reflect.ValueOf(c.def), "\n  ")...)
	return []byte("{\n  " + strings.Join(members, ",\n  ") + "\n}"), nil
}

// encode spells a part of a Definition. The items of its lists each start with
// newline and more indentation, or share a line if newline is empty.
func encode(v reflect.Value, newline string) string {
	switch v.Kind() {
	case reflect.String:
		return encodeString(v.String())
	case reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case reflect.Int64:
		return strconv.FormatInt(v.Int(), 10)
	case reflect.Pointer:
		return encode(v.Elem(), newline)
	case reflect.Slice:
		separator := ", "
		if newline != "" {
			newline += "  "
			separator = "," + newline
		}
		items := make([]string, v.Len())
		for i := range items {
			items[i] = encode(v.Index(i), newline)
		}
		return "[" + newline + strings.Join(items, separator) + "]"
	default:
		return encodeObject(v, newline)
	}
}

func encodeObject(v reflect.Value, newline string) string {
	switch object := v.Interface().(type) {
	case Group, Database, SystemTable:
	case IndexPart:
		if object == (IndexPart{Name: object.Name}) {
			return encodeString(object.Name)
		}
		newline = ""
	default:
		newline = ""
	}
	var b strings.Builder
	for i, member := range encodeMembers(v, indented(newline)) {
		if i > 0 && strings.Contains(member, "\n") {
			b.WriteString("," + indented(newline))
		} else if i > 0 {
			b.WriteString(", ")
		}
		b.WriteString(member)
	}
	return "{" + b.String() + "}"
}

func indented(newline string) string {
	if newline == "" {
		return ""
	}
	return newline + " "
}

// encodeMembers spells the fields of a struct that are not empty, with those
// that take several lines last.
func encodeMembers(v reflect.Value, newline string) []string {
	var short, long []string
	for field, value := range v.Fields() {
		if value.IsZero() || value.Kind() == reflect.Slice && value.Len() == 0 {
			continue
		}
		if member := `"` + field.Tag.Get("json") + `": ` + encode(value, newline); strings.Contains(member, "\n") {
			long = append(long, member)
		} else {
			short = append(short, member)
		}
	}
	return append(short, long...)
}

func encodeString(s string) string {
	b := []byte{'"'}
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r == '\n':
			b = append(b, `\n`...)
		case unicode.IsPrint(r):
			b = append(b, string(r)...)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				b = fmt.Appendf(b, `\u%04x`, unit)
			}
		}
	}
	return string(append(b, '"'))
}
