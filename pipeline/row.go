package pipeline

import (
	"fmt"

	"textml.example/textml/linalg"
)

// A Row is one row of a Frame. Its accessors fail on a column that is absent,
// of another type, or null in this row.
type Row struct {
	frame *Frame
	i     int
}

// Schema returns the names and types of the columns.
func (r Row) Schema() Schema {
	if r.frame == nil {
		return Schema{}
	}
	return r.frame.schema
}

// Column returns the named column cut down to this row. Unlike the other
// accessors, it takes a column of any type, and a null.
func (r Row) Column(name string) (Column, error) {
	c, err := r.find(name, 0)
	if err != nil || r.frame.rows == 1 {
		return c, err
	}
	return c.slice(r.i, r.i+1), nil
}

// Text returns the value of a string column.
func (r Row) Text(name string) (string, error) {
	c, err := r.column(name, TypeString)
	if err != nil {
		return "", err
	}
	return c.Strings()[r.i], nil
}

// Float returns the value of a float column.
func (r Row) Float(name string) (float64, error) {
	c, err := r.column(name, TypeFloat)
	if err != nil {
		return 0, err
	}
	return c.floats[r.i], nil
}

// Tokens returns a copy of the value of a tokens column.
func (r Row) Tokens(name string) ([]string, error) {
	c, err := r.column(name, TypeTokens)
	if err != nil {
		return nil, err
	}
	return c.tokens.Row(r.i), nil
}

// Vector returns the value of a vector column. It shares the frame's memory.
func (r Row) Vector(name string) (linalg.Vector, error) {
	c, err := r.column(name, TypeVector)
	if err != nil {
		return linalg.Vector{}, err
	}
	return c.vectors.Row(r.i), nil
}

func (r Row) find(name string, typ Type) (Column, error) {
	c, err := r.frame.typed(name, typ)
	if err == nil && (r.i < 0 || r.i >= r.frame.rows) {
		err = fmt.Errorf("pipeline: no row %d in a frame of %d", r.i, r.frame.rows)
	}
	return c, err
}

func (r Row) column(name string, typ Type) (Column, error) {
	c, err := r.find(name, typ)
	if err == nil && c.IsNull(r.i) {
		err = fmt.Errorf("pipeline: column %q is null in row %d", name, r.i)
	}
	return c, err
}

// clone returns the row in memory of its own.
func (r Row) clone() (_ Row, err error) {
	f := &Frame{schema: r.frame.schema, columns: make([]Column, len(r.frame.columns)), rows: r.frame.rows}
	for i, c := range r.frame.columns {
		if f.columns[i], err = concat(c.typ, c); err != nil {
			return Row{}, fail(err)
		}
	}
	return Row{f, r.i}, nil
}
