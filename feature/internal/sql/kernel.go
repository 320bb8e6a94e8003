package sql

import (
	"context"
	"fmt"
	"slices"

	"textml.example/textml/internal/java/casing"
	"textml.example/textml/internal/loan"
	spans "textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// An output is a column that a statement adds, and the memory of its values.
type output struct {
	column
	expr *expr

	nulls  []bool
	buffer loan.Buffer
	text   []byte
	ends   []int
	floats []float64
	tokens pipeline.TokensBuilder
	lists  []*pipeline.Tokens
}

// A kernel computes the outputs in turn, each for the whole batch, so that a later one can read an earlier one.
type kernel struct {
	evaluator
	inputs  []*column
	outputs []*output
	slack   int   // what a value may have beyond its share of the row
	limits  []int // for each row
	written int   // bytes, in all outputs of the batch
}

// NewKernel returns the kernel of a plan from Plan. With icu, lower and upper are those of Spark 4.
func (s *Statement) NewKernel(p pipeline.Plan, icu bool) (pipeline.Kernel, error) {
	b, err := s.bind(pipeline.NewSchema(p.Inputs...))
	if err != nil {
		return nil, err
	}
	k := &kernel{inputs: b.inputs, outputs: b.outputs, slack: 1<<16 + len(s.src)}
	k.lower, k.upper = casing.AppendLower, casing.AppendUpper
	if icu {
		k.lower, k.upper = casing.AppendLowerICU, casing.AppendUpperICU
	}
	return k.run, nil
}

func (k *kernel) run(ctx context.Context, b *pipeline.Batch) error {
	k.ctx, k.err, k.written = ctx, nil, 0
	for i, c := range k.inputs {
		c.values, c.strings = b.In[i], loan.Peek(&b.In[i])
	}
	k.setLimits(b.Len())
	for i, o := range k.outputs {
		if err := k.fill(o); err != nil {
			return err
		}
		b.Out[i], o.strings = o.values, loan.Peek(&o.values)
	}
	return nil
}

// setLimits bounds each row's values by the size of its inputs. A few nested calls can double a text at every level,
// and so ask for more memory than there is.
func (k *kernel) setLimits(rows int) {
	k.limits = k.limits[:0]
	for row := range rows {
		size := int64(0)
		for _, c := range k.inputs {
			if c.strings != nil {
				size += int64(len(c.strings[row]))
			} else if c.Type == pipeline.TypeTokens {
				for term := range c.values.Tokens().Bytes(row) {
					size += int64(len(term)) + 1
				}
			}
		}
		k.limits = append(k.limits, int(min(64*size+int64(k.slack), spans.MaxBytes)))
	}
}

func (k *kernel) fill(o *output) (err error) {
	o.nulls, o.ends, o.floats, o.text = o.nulls[:0], o.ends[:0], o.floats[:0], o.buffer.Reset()
	o.tokens.Reset()
	for k.row, k.limit = range k.limits {
		if k.row%256 == 0 && k.ctx.Err() != nil {
			return k.ctx.Err()
		}
		size, ok := k.appendValue(o)
		if o.nulls = append(o.nulls, !ok); size > spans.MaxBytes-k.written {
			k.fail(spans.ErrTooLarge)
		}
		if k.written += size; k.err != nil {
			return &pipeline.RowError{Row: k.row, Err: fmt.Errorf("column %q: %w", o.Name, k.err)}
		}
	}
	var lent *loan.Loan
	switch o.Type {
	case pipeline.TypeFloat:
		o.values = pipeline.FloatColumn(o.floats)
	case pipeline.TypeTokens:
		var tokens *pipeline.Tokens
		tokens, err = o.tokens.Tokens()
		o.values = pipeline.TokensColumn(tokens)
	case pipeline.TypeVector:
		o.values = pipeline.VectorColumn(o.expr.source.values.Vectors())
	default:
		lent, o.strings = o.buffer.Lend(o.text, o.ends)
		if o.values = pipeline.StringColumn(o.strings); o.Type == pipeline.TypeJSON {
			o.values = pipeline.JSONColumn(o.strings)
		}
	}
	if slices.Contains(o.nulls, true) {
		o.values = o.values.WithNulls(o.nulls)
	}
	loan.Attach(&o.values, lent)
	return err
}

// appendValue adds the current row's value to o, or a placeholder for NULL. It returns how many bytes of text it added.
func (k *kernel) appendValue(o *output) (size int, ok bool) {
	switch o.Type {
	case pipeline.TypeFloat:
		n, ok := k.number(o.expr)
		o.floats = append(o.floats, n)
		return 0, ok
	case pipeline.TypeTokens:
		o.lists, ok = k.tokens(o.lists[:0], o.expr)
		for _, list := range o.lists {
			for term := range list.Bytes(k.row) {
				if size += len(term) + 1; !k.fits(size) {
					return 0, false
				}
				o.tokens.Add(term)
			}
		}
		o.tokens.Append()
		return size, ok
	case pipeline.TypeVector: // only a column has this type
		return 0, !o.expr.source.values.IsNull(k.row)
	}
	s, ok := k.text(o.expr)
	if !ok {
		s = ""
	}
	o.text = append(o.text, s...)
	o.ends = append(o.ends, len(o.text))
	return len(s), ok
}
