package pipeline

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Type is the kind of value that a column holds.
type Type int

// The types of column.
const (
	TypeString Type = iota + 1 // a string
	TypeFloat                  // a float64
	TypeTokens                 // a list of strings
	TypeVector                 // a linalg.Vector
	TypeJSON                   // any JSON value, carried along as its source text
)

// String returns the type's name, such as "tokens".
func (t Type) String() string {
	if t < TypeString || t > TypeJSON {
		return "Type(" + strconv.Itoa(int(t)) + ")"
	}
	return [...]string{"string", "float", "tokens", "vector", "json"}[t-1]
}

// A Field describes a column.
type Field struct {
	Name   string
	Type   Type
	Size   int      // the size of a vector column's vectors; 0 when not known in advance
	Labels []string // for a float column of class numbers, their names, when known
}

// A Schema lists the columns of a Dataset, and knows which of them a stage
// reads when it names none.
type Schema struct {
	fields  []Field
	current string
	open    bool

	// byName finds the first fields, so that a wide schema is not searched. Copies of the schema share it, so it
	// is replaced and never changed.
	byName  map[string]int
	indexed int

	originalTypes map[string]string
}

// NewSchema returns the schema of the given columns. Its default column is
// "text" if there is one, and else the last.
func NewSchema(fields ...Field) Schema {
	var s Schema
	s.add(fields...)
	if s.index("text") >= 0 {
		s.current = "text"
	} else if len(fields) > 0 {
		s.current = fields[len(fields)-1].Name
	}
	return s
}

// OpenSchema returns a schema that has whatever column a stage asks it for.
// Planning against it shows, with no data at hand, what a stage or a model
// reads and writes.
func OpenSchema() Schema { return Schema{open: true} }

// Fields returns the columns in order.
func (s Schema) Fields() []Field { return slices.Clone(s.fields) }

// Names returns the names of the columns in order.
func (s Schema) Names() []string { return fieldNames(s.fields) }

// Field returns the named column. The error lists the columns there are.
func (s Schema) Field(name string) (Field, error) {
	i := s.index(name)
	if i < 0 {
		return Field{}, fmt.Errorf("no column %q; the columns are %q", name, s.Names())
	}
	return s.fields[i], nil
}

// Default returns the name of the column that an empty InputCol stands for:
// the one that the stage before wrote or, for a first stage, the text.
func (s Schema) Default() string { return s.current }

// WithDefault returns s with another default column.
func (s Schema) WithDefault(name string) Schema {
	s.current = name
	return s
}

// Input returns the column that a stage reads: the named one, or the default
// when name is empty. It must have one of the given types, if any are given.
func (s Schema) Input(name string, types ...Type) (Field, error) {
	if name == "" {
		name = s.current
	}
	if s.open && s.index(name) < 0 {
		return assumed(name, types), nil
	}
	f, err := s.Field(name)
	if err != nil || len(types) == 0 || slices.Contains(types, f.Type) {
		return f, err
	}
	return Field{}, &typeError{f.Name, f.Type, slices.Clone(types)}
}

// A typeError reports a column of a type that its reader does not take.
type typeError struct {
	column string
	has    Type
	wanted []Type
}

func (e *typeError) Error() string {
	return fmt.Sprintf("column %q has type %v, not %s", e.column, e.has, oneOf(e.wanted))
}

func oneOf(types []Type) string {
	names := make([]string, len(types))
	for i, t := range types {
		names[i] = t.String()
	}
	return strings.Join(names, " or ")
}

// assumed is the column that an open schema makes up.
func assumed(name string, types []Type) Field {
	f := Field{Name: name, Type: TypeString}
	if len(types) > 0 {
		f.Type = types[0]
	}
	if name == "" {
		f.Name = map[Type]string{
			TypeString: "text", TypeFloat: "label", TypeTokens: "tokens", TypeVector: "features", TypeJSON: "json",
		}[f.Type]
	}
	return f
}

// OutputName returns the name of the column that a stage writes: name, or
// fallback when name is empty, numbered if s has such a column already.
func (s Schema) OutputName(name, fallback string) string {
	if name != "" {
		return name
	}
	name = fallback
	for n := 2; s.index(name) >= 0 || name == s.current; n++ {
		name = fallback + "_" + strconv.Itoa(n)
	}
	return name
}

// After returns the schema that follows a stage with plan p. As in Spark, a
// stage may not write a column that exists.
func (s Schema) After(p Plan) (Schema, error) {
	s.fields = slices.Clip(s.fields)
	for _, f := range p.Inputs {
		if s.open && s.index(f.Name) < 0 {
			s.add(f)
		}
		if _, err := s.Field(f.Name); err != nil {
			return Schema{}, err
		}
	}
	for _, f := range p.Outputs {
		switch {
		case f.Name == "":
			return Schema{}, fmt.Errorf("an output column of type %v has no name", f.Type)
		case s.index(f.Name) >= 0:
			return Schema{}, fmt.Errorf("output column %q already exists", f.Name)
		}
		s.add(f)
		s.current = f.Name
	}
	return s, nil
}

// Select returns the schema of the named columns, in that order. With no names
// it returns s.
func (s Schema) Select(names ...string) (Schema, error) {
	if len(names) == 0 {
		return s, nil
	}
	fields := make([]Field, len(names))
	for i, name := range names {
		f, err := s.Field(name)
		if err != nil {
			return Schema{}, err
		}
		fields[i] = f
	}
	selected := NewSchema(fields...).WithOriginalTypes(s.originalTypes)
	for i, name := range names {
		if selected.index(name) != i {
			return Schema{}, fmt.Errorf("column %q is named twice", name)
		}
	}
	if selected.index(s.current) >= 0 {
		selected.current = s.current
	}
	return selected, nil
}

// maxSearched is how many fields a lookup may compare one by one.
const maxSearched = 32

// add appends fields. The caller clips s.fields first if another schema shares them.
func (s *Schema) add(fields ...Field) {
	if s.fields = append(s.fields, fields...); len(s.fields)-s.indexed <= maxSearched {
		return
	}
	s.byName, s.indexed = make(map[string]int, len(s.fields)), len(s.fields)
	for i, f := range slices.Backward(s.fields) {
		s.byName[f.Name] = i
	}
}

// index returns the position of the first field of that name, or -1.
func (s *Schema) index(name string) int {
	if i, ok := s.byName[name]; ok {
		return i
	}
	if i := indexOf(s.fields[s.indexed:], name); i >= 0 {
		return s.indexed + i
	}
	return -1
}

func indexOf(fields []Field, name string) int {
	for i := range fields {
		if fields[i].Name == name {
			return i
		}
	}
	return -1
}

func fieldNames(fields []Field) []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return names
}

// distinctNames returns the names once each; a stage may read a column twice.
func (s Schema) distinctNames() []string {
	return slices.Compact(slices.Sorted(slices.Values(s.Names())))
}
