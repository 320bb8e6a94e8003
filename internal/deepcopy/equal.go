package deepcopy

import "reflect"

// Equal reports whether a and b are deeply equal, as a value and its copy are.
// Unlike reflect.DeepEqual, it takes a function to be equal to itself.
func Equal(a, b any) bool { return comparer{}.equal(reflect.ValueOf(a), reflect.ValueOf(b)) }

// A comparer remembers the pairs of references that are being compared.
type comparer map[[2]uintptr]bool

func (c comparer) equal(a, b reflect.Value) bool {
	switch {
	case !a.IsValid() || !b.IsValid():
		return a.IsValid() == b.IsValid()
	case a.Type() != b.Type():
		return false
	case reflect.DeepEqual(a.Interface(), b.Interface()):
		return true
	}
	if kind := a.Kind(); kind == reflect.Pointer || kind == reflect.Map || kind == reflect.Slice {
		if a.IsNil() != b.IsNil() {
			return false
		}
		pair := [2]uintptr{a.Pointer(), b.Pointer()}
		if c[pair] {
			return true
		}
		c[pair] = true
		defer delete(c, pair)
	}
	var same bool
	switch a.Kind() {
	case reflect.Func: // Pointer would give the code, which all closures of one literal share
		return reflect.ValueOf(a.Interface()) == reflect.ValueOf(b.Interface()) //nolint:govet // identity is what is wanted
	case reflect.Pointer, reflect.Interface:
		return c.equal(a.Elem(), b.Elem())
	case reflect.Struct:
		same = isPlain(a.Type())
		for i := 0; same && i < a.NumField(); i++ {
			same = c.equal(a.Field(i), b.Field(i))
		}
	case reflect.Slice, reflect.Array:
		same = a.Len() == b.Len()
		for i := 0; same && i < a.Len(); i++ {
			same = c.equal(a.Index(i), b.Index(i))
		}
	case reflect.Map:
		same = a.Len() == b.Len()
		for key, value := range a.Seq2() {
			same = same && c.equal(value, b.MapIndex(key))
		}
	default:
		return false
	}
	return same
}
