package pipeline

import (
	"fmt"
	"slices"

	"textml.example/textml/internal/loan"
	"textml.example/textml/linalg"
)

// A Column is the values of one field in a batch of rows. It refers to the
// slices it was made from, which must not change afterwards. Of its accessors,
// those that do not fit its type return nil.
type Column struct {
	typ     Type
	strings []string
	floats  []float64
	tokens  *Tokens
	vectors *linalg.Matrix
	nulls   []bool
	scratch bool

	originals []Original

	loanMark
}

// A loanMark is set where the strings lie in a buffer that their source would like to fill again. They may leave this
// package only through Column.Strings, which records that they did.
type loanMark = loan.Mark

// StringColumn returns a column of strings.
func StringColumn(values []string) Column { return Column{typ: TypeString, strings: values} }

// JSONColumn returns a column whose values are each one JSON text.
func JSONColumn(values []string) Column { return Column{typ: TypeJSON, strings: values} }

// FloatColumn returns a column of numbers.
func FloatColumn(values []float64) Column { return Column{typ: TypeFloat, floats: values} }

// TokensColumn returns a column of token lists.
func TokensColumn(values *Tokens) Column {
	if values == nil {
		values = new(Tokens)
	}
	return Column{typ: TypeTokens, tokens: values}
}

// VectorColumn returns a column of the rows of a matrix.
func VectorColumn(values *linalg.Matrix) Column {
	if values == nil {
		values = new(linalg.Matrix)
	}
	return Column{typ: TypeVector, vectors: values}
}

// WithNulls returns c with the rows marked in nulls as missing. Their values
// are placeholders. nulls is nil or as long as c. The result has no originals,
// which would show what the marks hide.
func (c Column) WithNulls(nulls []bool) Column {
	c.nulls, c.originals = nulls, nil
	return c
}

// AsScratch returns c marked as memory that nothing else refers to, and that
// the kernel which made it will fill anew. A kernel marks its output so that
// the next stage may be fused with it, and work in the same memory.
func (c Column) AsScratch() Column {
	c.scratch = true
	return c
}

// IsScratch reports whether a kernel may overwrite the values of its input c,
// and hand c on as its output: c was marked by AsScratch, and no other stage
// and no caller reads it.
func (c Column) IsScratch() bool { return c.scratch }

// Type returns the type of the values.
func (c Column) Type() Type { return c.typ }

// Len returns the number of rows.
func (c Column) Len() int {
	return len(c.strings) + len(c.floats) + c.tokens.Len() + c.vectors.Len()
}

// IsNull reports whether row i has no value.
func (c Column) IsNull(i int) bool { return i < len(c.nulls) && c.nulls[i] }

// Strings returns the values of a string or JSON column.
func (c Column) Strings() []string {
	loan.Keep(c.loanMark)
	return c.strings
}

// Floats returns the values of a float column.
func (c Column) Floats() []float64 { return c.floats }

// Tokens returns the values of a tokens column.
func (c Column) Tokens() *Tokens { return c.tokens }

// Vectors returns the values of a vector column.
func (c Column) Vectors() *linalg.Matrix { return c.vectors }

// check reports whether c can be field f of a frame of n rows.
func (c Column) check(f Field, n int) error {
	_, size := c.vectors.Dims()
	switch {
	case c.typ != f.Type || c.typ == 0:
		return fmt.Errorf("column %q has type %v, not %v", f.Name, c.typ, f.Type)
	case c.Len() != n:
		return fmt.Errorf("column %q has %d rows, not %d", f.Name, c.Len(), n)
	case c.nulls != nil && len(c.nulls) != n:
		return fmt.Errorf("column %q has %d null marks for %d rows", f.Name, len(c.nulls), n)
	case c.originals != nil && len(c.originals) != n:
		return fmt.Errorf("column %q has %d originals for %d rows", f.Name, len(c.originals), n)
	case f.Size != 0 && n > 0 && c.typ == TypeVector && size != f.Size:
		return fmt.Errorf("column %q has vectors of size %d, not %d", f.Name, size, f.Size)
	}
	return nil
}

// slice returns a view of rows i to j-1.
func (c Column) slice(i, j int) Column {
	switch c.typ {
	case TypeFloat:
		c.floats = c.floats[i:j:j]
	case TypeTokens:
		c.tokens = (*Tokens)(c.tokens.list().Slice(i, j))
	case TypeVector:
		c.vectors = c.vectors.Slice(i, j)
	default:
		c.strings = c.strings[i:j:j]
	}
	if c.nulls != nil {
		c.nulls = c.nulls[i:j:j]
	}
	if c.originals != nil {
		c.originals = c.originals[i:j:j]
	}
	return c
}

// weight estimates the bytes of row i.
func (c *Column) weight(i int) int {
	switch c.typ {
	case TypeFloat:
		return 8
	case TypeTokens:
		return 16 + 16*c.tokens.Count(i)
	case TypeVector:
		return 16 + 12*len(c.vectors.Row(i).Values())
	}
	return 16 + len(c.strings[i])
}

// concat copies parts of one type into a column of its own memory.
func concat(typ Type, parts ...Column) (Column, error) {
	out := Column{typ: typ}
	var err error
	switch typ {
	case TypeFloat:
		out.floats = slices.Concat(pluck(parts, Column.Floats)...)
	case TypeTokens:
		out.tokens, err = concatTokens(pluck(parts, Column.Tokens))
	case TypeVector:
		out.vectors, err = linalg.Stack(pluck(parts, Column.Vectors)...)
	default:
		out.strings = slices.Concat(pluck(parts, Column.Strings)...)
	}
	if slices.ContainsFunc(parts, func(c Column) bool { return c.nulls != nil }) {
		out.nulls = make([]bool, out.Len())
		at := 0
		for _, part := range parts {
			copy(out.nulls[min(at, len(out.nulls)):], part.nulls)
			at += part.Len()
		}
	}
	out.originals = concatOriginals(parts, out.Len())
	return out, err
}

func concatTokens(parts []*Tokens) (*Tokens, error) {
	var b TokensBuilder
	for _, part := range parts {
		for i := range part.Len() {
			for term := range part.Bytes(i) {
				b.Add(term)
			}
			b.Append()
		}
	}
	return b.Tokens()
}

func pluck[T any](parts []Column, get func(Column) T) []T {
	out := make([]T, len(parts))
	for i, part := range parts {
		out[i] = get(part)
	}
	return out
}

// filter copies the rows for which keep is true.
func (c Column) filter(keep func(row int) bool) (Column, error) {
	var runs []Column
	for i, n := 0, c.Len(); i < n; i++ {
		start := i
		for i < n && keep(i) {
			i++
		}
		if i > start {
			runs = append(runs, c.slice(start, i))
		}
	}
	return concat(c.typ, runs...)
}

// placeholder returns one row that can stand among the rows of c, which is field f.
func placeholder(f Field, c Column) Column {
	if c.Len() > 0 {
		return c.slice(0, 1)
	}
	switch c.typ {
	case TypeFloat:
		c.floats = []float64{0}
	case TypeTokens:
		var b TokensBuilder
		b.Append()
		c.tokens, _ = b.Tokens() // an empty row is never too large
	case TypeVector:
		zero, _ := linalg.NewSparse(f.Size, nil, nil) // a bad size fails the check of the column
		c.vectors, _ = linalg.NewMatrix(zero)
	default:
		c.strings = []string{""}
	}
	return c
}
