// Package isnil finds the nil pointer that an interface may hide.
package isnil

import "reflect"

// Value reports whether v is nil or holds a nil pointer.
func Value(v any) bool {
	r := reflect.ValueOf(v)
	return v == nil || r.Kind() == reflect.Pointer && r.IsNil()
}
