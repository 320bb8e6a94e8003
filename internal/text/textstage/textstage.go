// Package textstage names the built-in stages that work on text or tokens and
// are wholly described by their parameters. A search index saves and restores
// such a stage by its name, without knowing it.
package textstage

import "reflect"

// types is filled while package feature is initialized, and never changes afterwards.
var types = map[string]reflect.Type{}

// Register adds the stage type T, under its own name, which files then hold for good.
func Register[T any]() {
	t := reflect.TypeFor[T]()
	types[t.Name()] = t
}

// New returns a pointer to a zero stage of the given name, or nil.
func New(name string) any {
	if t, ok := types[name]; ok {
		return reflect.New(t).Interface()
	}
	return nil
}

// Name returns the name of a pointer to a registered stage, and "" for anything else.
func Name(stage any) string {
	if t := reflect.TypeOf(stage); t != nil && t.Kind() == reflect.Pointer && types[t.Elem().Name()] == t.Elem() {
		return t.Elem().Name()
	}
	return ""
}
