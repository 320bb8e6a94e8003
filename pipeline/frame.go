package pipeline

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"textml.example/textml/linalg"
)

// batchBytes is the size at which a Frame cuts batches: small enough that a
// batch and what the stages make of it stay in a core's cache.
const batchBytes = 128 << 10

// A Frame is an immutable batch of rows in named, typed columns. It is a
// Dataset too, and is spread over the cores like any other.
type Frame struct {
	schema  Schema
	columns []Column
	rows    int
}

// NewFrame returns a frame with one column for each field of the schema.
func NewFrame(schema Schema, columns ...Column) (*Frame, error) {
	if len(columns) != len(schema.fields) {
		return nil, fmt.Errorf("pipeline: %d columns for a schema of %d", len(columns), len(schema.fields))
	}
	schema.open = false
	f := &Frame{schema: schema, columns: slices.Clone(columns)}
	distinct := len(schema.byName) == len(schema.fields)
	for i, field := range schema.fields {
		if i == 0 {
			f.rows = columns[0].Len()
		}
		if field.Name == "" || !distinct && schema.index(field.Name) != i {
			return nil, fmt.Errorf("pipeline: column name %q is empty or used twice", field.Name)
		}
		if err := columns[i].check(field, f.rows); err != nil {
			return nil, fail(err)
		}
	}
	return f, nil
}

// With returns a frame that has f's columns and one more. Start from the zero
// Frame to build one column by column. The default column stays f's, unless the
// new one is the first or is named "text".
func (f *Frame) With(name string, c Column) (*Frame, error) {
	_, size := c.vectors.Dims()
	schema := NewSchema(append(f.schema.Fields(), Field{Name: name, Type: c.typ, Size: size})...)
	schema.originalTypes = f.schema.originalTypes
	if f.schema.current != "" && name != "text" {
		schema.current = f.schema.current
	}
	return NewFrame(schema, append(slices.Clip(f.columns), c)...)
}

// Schema returns the names and types of the columns.
func (f *Frame) Schema() Schema { return f.schema }

// Len returns the number of rows.
func (f *Frame) Len() int { return f.rows }

// Column returns the named column.
func (f *Frame) Column(name string) (Column, error) { return f.typed(name, 0) }

// Strings returns the values of a string column.
func (f *Frame) Strings(name string) ([]string, error) {
	c, err := f.typed(name, TypeString)
	return c.Strings(), err
}

// Floats returns the values of a float column.
func (f *Frame) Floats(name string) ([]float64, error) {
	c, err := f.typed(name, TypeFloat)
	return c.floats, err
}

// Tokens returns the values of a tokens column.
func (f *Frame) Tokens(name string) (*Tokens, error) {
	c, err := f.typed(name, TypeTokens)
	return c.tokens, err
}

// Vectors returns the values of a vector column, a row each.
func (f *Frame) Vectors(name string) (*linalg.Matrix, error) {
	c, err := f.typed(name, TypeVector)
	return c.vectors, err
}

func (f *Frame) typed(name string, typ Type) (Column, error) {
	if f == nil {
		f = new(Frame)
	}
	i := f.schema.index(name)
	if i < 0 {
		_, err := f.schema.Field(name)
		return Column{}, fail(err)
	}
	if c := f.columns[i]; typ != 0 && c.typ != typ {
		return Column{}, fmt.Errorf("pipeline: column %q has type %v, not %v", name, c.typ, typ)
	}
	return f.columns[i], nil
}

// Row returns row i, for reading its values one by one.
func (f *Frame) Row(i int) Row { return Row{f, i} }

// Slice returns rows i to j-1, which share f's memory. Like a slice
// expression, it panics when they are out of range.
func (f *Frame) Slice(i, j int) *Frame {
	out := &Frame{schema: f.schema, columns: make([]Column, len(f.columns)), rows: j - i}
	for k, c := range f.columns {
		out.columns[k] = c.slice(i, j)
	}
	return out
}

// Filter returns a copy of the rows for which keep is true.
func (f *Frame) Filter(keep func(row int) bool) (*Frame, error) {
	kept := make([]bool, f.rows)
	for i := range kept {
		kept[i] = keep(i)
	}
	columns := make([]Column, len(f.columns))
	for k, c := range f.columns {
		var err error
		if columns[k], err = c.filter(func(i int) bool { return kept[i] }); err != nil {
			return nil, fail(err)
		}
	}
	return NewFrame(f.schema, columns...)
}

// Batches yields f in slices of about 128 KiB.
func (f *Frame) Batches(ctx context.Context) iter.Seq2[*Frame, error] {
	return func(yield func(*Frame, error) bool) {
		for start, end := 0, 0; start < f.rows; start = end {
			if err := ctx.Err(); err != nil {
				yield(nil, err)
				return
			}
			for size := 0; end < f.rows && size < batchBytes; end++ {
				for k := range f.columns {
					size += f.columns[k].weight(end)
				}
			}
			if !yield(f.Slice(start, end), nil) {
				return
			}
		}
	}
}

func fail(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("pipeline: %w", err)
}
