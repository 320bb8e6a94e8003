// Package param reads the one table that a stage has of its parameters. The
// table gives their defaults, their checks, their names in Spark and their
// saved form, so that none of these is written anywhere else.
//
// The table is the stage's struct, with a row in each field's tag:
//
//	type NGram struct {
//		InputCol  string `param:"inputCol,input"`
//		OutputCol string `param:"outputCol,output"`
//		N         int    `param:"n" default:"2" range:"[1,inf]"`
//	}
//
// A field is a bool, an int, an int64, a float64, a string, a pointer to a
// float64, or a slice of ints, float64s or strings. The keys of a tag are:
//
//	param    Spark's name, and then any of the options below
//	default  what a zero field stands for
//	range    the interval of a number or of each number in a list, such as (0,1]
//	oneof    the values of a string, with spaces between
//	zero     the value that does what Spark's 0 or "" does, which the field cannot say
//	unless   the bool field that says Spark's 0 or "", where no other value does
//
// The options are:
//
//	input, output  the name of a column, or a list of names, that the plan fills in if it is empty
//	negated        the bool is named for the opposite of Spark's parameter
//	training       only fitting uses it, so a model takes any value that was saved
//	optional       it is saved only if it is set; so is every list
//	explicit       as optional, and a default that Spark saved leaves it unset
//	keepempty      an empty list that is not nil counts as set
//	own            Spark has no such parameter; it is optional too
package param

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/pipeline"
)

// A row is one parameter of one stage.
type row struct {
	name    string // Spark's
	field   string // Go's
	tag     reflect.StructTag
	options []string
	value   reflect.Value
	unless  reflect.Value // not valid if the tag lacks that key
}

// tableOf returns the rows of a pointer to a struct, or none for anything else.
func tableOf(stage any) (table []row) {
	v := reflect.ValueOf(stage)
	if v.Kind() != reflect.Pointer || v.Elem().Kind() != reflect.Struct {
		return nil
	}
	for field, value := range v.Elem().Fields() {
		if tag, ok := field.Tag.Lookup("param"); ok {
			words := strings.Split(tag, ",")
			r := row{name: words[0], field: field.Name, tag: field.Tag, options: words[1:], value: value}
			if flag := field.Tag.Get("unless"); flag != "" {
				r.unless = v.Elem().FieldByName(flag)
			}
			table = append(table, r)
		}
	}
	return table
}

func (r *row) is(option string) bool { return slices.Contains(r.options, option) }

func (r *row) isColumn() bool { return r.is("input") || r.is("output") }

func (r *row) isList() bool { return r.value.Kind() == reflect.Slice }

// saysZero reports whether the field's flag stands for Spark's 0 or "".
func (r *row) saysZero() bool { return r.unless.IsValid() && r.unless.Bool() }

// resolved returns the field's value, or the default that it stands for.
func (r *row) resolved() reflect.Value {
	text, ok := r.tag.Lookup("default")
	switch {
	case r.saysZero():
		return reflect.Zero(r.value.Type())
	case ok && r.value.IsZero() && !r.isColumn():
		return r.parse(text)
	}
	return r.value
}

// parse returns a value that the tag spells out. Tags are part of the program,
// and the conformance test reads them all.
func (r *row) parse(text string) reflect.Value {
	v := reflect.New(r.value.Type())
	if r.value.Kind() == reflect.String {
		v.Elem().SetString(text)
	} else if err := decodeValue([]byte(text), v.Elem()); err != nil {
		panic(fmt.Sprintf("param: the tag of %s has %q: %v", r.field, text, err))
	}
	return v.Elem()
}

// ErrNilStage is what a stage returns from a call on a nil pointer.
var ErrNilStage = errors.New("the stage is nil")

// Resolve checks a stage and returns a deep copy with every default filled in.
// The names of columns stay as they are, as their defaults depend on the data.
func Resolve[T any](stage *T) (T, error) {
	if err := Check(stage); err != nil {
		return *new(T), err
	}
	resolved := deepcopy.Of(*stage)
	for _, r := range tableOf(&resolved) {
		r.value.Set(r.resolved())
	}
	return resolved, nil
}

// Get returns the parameter of the given name in Spark, or its default. It
// returns the zero T and false if the stage has no such parameter of type T.
func Get[T any](stage any, name string) (value T, ok bool) {
	for _, r := range tableOf(stage) {
		if r.name == name {
			value, ok = r.resolved().Interface().(T)
		}
	}
	return value, ok
}

// IsLeftOut reports whether a stage lacks the output column of the given
// parameter, or has been told not to write it.
func IsLeftOut(stage any, name string) bool {
	return !slices.ContainsFunc(tableOf(stage), func(r row) bool { return r.name == name && !r.saysZero() })
}

// Names returns the names that Set takes, in the order of the fields.
func Names(stage any) (names []string) {
	for _, r := range tableOf(stage) {
		names = append(names, r.name)
	}
	return names
}

// Errorf returns the error for a field whose fault its tag cannot express.
func Errorf(field, format string, args ...any) error {
	return &pipeline.ParamError{Field: field, Err: fmt.Errorf(format, args...)}
}

// Blame returns err, unless it is nil, as the fault of a field.
func Blame(field string, err error) error {
	if err == nil {
		return nil
	}
	return &pipeline.ParamError{Field: field, Err: err}
}
