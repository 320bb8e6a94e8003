package pipeline

import (
	"context"
	"errors"

	"textml.example/textml/linalg"
)

// Value lists the Go types of one row of a column.
type Value interface {
	string | float64 | []string | linalg.Vector
}

// Func returns a stage that calls fn on each row of the input column and
// writes the results to the output column. An empty inputCol means the column
// that the stage before wrote, and an empty outputCol "output".
//
// fn runs on several goroutines at once, and must not keep or change a vector
// it is given.
func Func[In, Out Value](inputCol, outputCol string, fn func(In) (Out, error)) Transformer {
	return &function[In, Out]{inputCol, outputCol, fn}
}

type function[In, Out Value] struct {
	inputCol, outputCol string
	fn                  func(In) (Out, error)
}

func (f *function[In, Out]) Plan(in Schema) (Plan, error) {
	if f.fn == nil {
		return Plan{}, errors.New("the function is nil")
	}
	input, err := in.Input(f.inputCol, typeOf[In]())
	output := Field{Name: in.OutputName(f.outputCol, "output"), Type: typeOf[Out]()}
	return Plan{Inputs: []Field{input}, Outputs: []Field{output}}, err
}

func (f *function[In, Out]) NewKernel(Plan) (Kernel, error) {
	var out columnBuilder
	return func(ctx context.Context, b *Batch) (err error) {
		out.reset()
		for row := range b.Len() {
			if err := ctx.Err(); err != nil {
				return err
			}
			value, err := f.fn(valueAt[In](b.In[0], row))
			if err != nil {
				return &RowError{row, err}
			}
			appendValue(&out, value)
		}
		b.Out[0], err = out.column(typeOf[Out]())
		return err
	}, nil
}

func typeOf[T Value]() Type {
	switch any((*T)(nil)).(type) {
	case *string:
		return TypeString
	case *float64:
		return TypeFloat
	case *[]string:
		return TypeTokens
	}
	return TypeVector
}

func valueAt[T Value](c Column, row int) (value T) {
	switch p := any(&value).(type) {
	case *string:
		*p = c.Strings()[row]
	case *float64:
		*p = c.floats[row]
	case *[]string:
		*p = c.tokens.Row(row)
	case *linalg.Vector:
		*p = c.vectors.Row(row)
	}
	return value
}

// A columnBuilder gathers values of any one type.
type columnBuilder struct {
	strings []string
	floats  []float64
	tokens  TokensBuilder
	vectors linalg.Builder
}

func (b *columnBuilder) reset() {
	b.strings, b.floats = b.strings[:0], b.floats[:0]
	b.tokens.Reset()
	b.vectors.Reset()
}

func appendValue[T Value](b *columnBuilder, value T) {
	switch p := any(&value).(type) {
	case *string:
		b.strings = append(b.strings, *p)
	case *float64:
		b.floats = append(b.floats, *p)
	case *[]string:
		b.tokens.Append(*p...)
	case *linalg.Vector:
		b.vectors.Append(*p)
	}
}

func (b *columnBuilder) column(typ Type) (Column, error) {
	switch typ {
	case TypeString:
		return StringColumn(b.strings), nil
	case TypeJSON:
		return JSONColumn(b.strings), nil
	case TypeFloat:
		return FloatColumn(b.floats), nil
	case TypeTokens:
		tokens, err := b.tokens.Tokens()
		return TokensColumn(tokens), err
	}
	vectors, err := b.vectors.Matrix()
	return VectorColumn(vectors), err
}

// NewColumn returns the column of the given values. It fails on vectors of
// different sizes.
func NewColumn[T Value](values ...T) (Column, error) {
	var b columnBuilder
	for _, value := range values {
		appendValue(&b, value)
	}
	return b.column(typeOf[T]())
}
