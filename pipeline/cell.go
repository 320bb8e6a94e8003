package pipeline

import "textml.example/textml/linalg"

// A Cell is the value of one input in a row that is given to [PipelineModel.TransformRow] or to a [RowRunner]. Make one
// with [In] or [Null]; neither allocates.
type Cell struct {
	name   string
	typ    Type // 0 for a null
	text   string
	float  float64
	tokens []string
	vector linalg.Vector
}

// In returns the cell that gives the named input a value.
func In[T Value](name string, value T) Cell {
	c := Cell{name: name, typ: typeOf[T]()}
	switch p := any(&value).(type) {
	case *string:
		c.text = *p
	case *float64:
		c.float = *p
	case *[]string:
		c.tokens = *p
	case *linalg.Vector:
		c.vector = *p
	}
	return c
}

// Null returns the cell that says that the named input has no value. Each stage treats it as it does a null in a
// Dataset.
func Null(name string) Cell { return Cell{name: name} }

// A cellColumn is a column of one row, whose memory serves for one cell after another.
type cellColumn struct {
	columnBuilder
	null [1]bool
}

// set returns the column of field f that holds c, which is null or of f's type.
func (b *cellColumn) set(f *Field, c *Cell) (Column, error) {
	b.reset()
	switch f.Type {
	case TypeString:
		b.strings = append(b.strings, c.text)
	case TypeJSON:
		b.strings = append(b.strings, "null")
	case TypeFloat:
		b.floats = append(b.floats, c.float)
	case TypeTokens:
		b.tokens.Append(c.tokens...)
	case TypeVector:
		vector := c.vector
		if c.typ == 0 {
			vector, _ = linalg.NewSparse(f.Size, nil, nil) // the size comes from a valid plan
		}
		b.vectors.Append(vector)
	}
	column, err := b.column(f.Type)
	if b.null[0] = c.typ == 0; b.null[0] {
		column = column.WithNulls(b.null[:])
	}
	return column, err
}
