package expr

import "reflect"

// Equal reports whether two trees have the same nodes and values, wherever
// they were written.
func Equal(a, b Node) bool { return equal(reflect.ValueOf(a), reflect.ValueOf(b)) }

func equal(a, b reflect.Value) bool {
	if !a.IsValid() || !b.IsValid() {
		return a.IsValid() == b.IsValid()
	}
	switch a.Type() {
	case reflect.TypeFor[Pos](), reflect.TypeFor[Catalog](), reflect.TypeFor[Syntax]():
		return a.Type() == b.Type()
	case reflect.TypeFor[Policy]():
		return a.Type() == b.Type() && a.Equal(b)
	case reflect.TypeFor[[]any](), reflect.TypeFor[error]():
		return reflect.DeepEqual(a.Interface(), b.Interface())
	}
	if a.Type() != b.Type() {
		return false
	}
	switch a.Kind() {
	case reflect.Pointer, reflect.Interface:
		return equal(a.Elem(), b.Elem())
	case reflect.Slice:
		return a.Len() == b.Len() && equalParts(a.Len(), a.Index, b.Index)
	case reflect.Struct:
		return equalParts(a.NumField(), a.Field, b.Field)
	default:
		return a.Equal(b)
	}
}

func equalParts(n int, a, b func(int) reflect.Value) bool {
	for i := range n {
		if !equal(a(i), b(i)) {
			return false
		}
	}
	return true
}
