// Package deepcopy copies a stage's parameters, so that changing the stage
// afterwards does not change a model that was made from it.
package deepcopy

import "reflect"

// Of returns a copy of v that shares no plain data with it. Slices, maps,
// arrays, and pointers to numbers, strings and structs of exported fields are
// copied to any depth. A pointer to a struct with private state is shared, as
// that may hold locks, and so are functions and channels.
func Of[T any](v T) T {
	copier{}.detach(reflect.ValueOf(&v).Elem())
	return v
}

// A copier remembers the copy of each pointer and map, so that a value which
// refers to itself is copied once.
type copier map[reference]reflect.Value

type reference struct {
	typ     reflect.Type
	address uintptr
	length  int
}

// detach replaces whatever v refers to by a copy.
func (c copier) detach(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		if !v.IsNil() && (v.Kind() != reflect.Pointer || isPlain(v.Type().Elem())) {
			v.Set(c.copy(v))
		}
	case reflect.Interface:
		if !v.IsNil() {
			v.Set(c.detached(v.Elem()))
		}
	case reflect.Array:
		c.detachItems(v)
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				c.detach(value)
			}
		}
	}
}

// detached is detach for a value that cannot be set.
func (c copier) detached(v reflect.Value) reflect.Value {
	out := reflect.New(v.Type()).Elem()
	out.Set(v)
	c.detach(out)
	return out
}

func (c copier) detachItems(v reflect.Value) {
	if kind := v.Type().Elem().Kind(); kind > reflect.Complex128 && kind != reflect.String {
		for i := range v.Len() {
			c.detach(v.Index(i))
		}
	}
}

// copy returns the copy of a pointer, a slice or a map.
func (c copier) copy(v reflect.Value) reflect.Value {
	key := reference{typ: v.Type(), address: v.Pointer()}
	if v.Kind() == reflect.Slice {
		key.length = v.Len()
	}
	if out, seen := c[key]; seen {
		return out
	}
	switch v.Kind() {
	case reflect.Pointer:
		c[key] = reflect.New(v.Type().Elem()).Convert(v.Type())
		c[key].Elem().Set(v.Elem())
		c.detach(c[key].Elem())
	case reflect.Slice:
		c[key] = reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v)
		c.detachItems(c[key])
	default:
		c[key] = reflect.MakeMapWithSize(v.Type(), v.Len())
		for name, value := range v.Seq2() {
			c[key].SetMapIndex(name, c.detached(value))
		}
	}
	return c[key]
}

// isPlain reports whether a value of type t has no private state of its own.
func isPlain(t reflect.Type) bool {
	if t.Kind() == reflect.Array {
		return isPlain(t.Elem())
	}
	if t.Kind() == reflect.Struct {
		for field := range t.Fields() {
			if !field.IsExported() || !isPlain(field.Type) {
				return false
			}
		}
	}
	return true
}
