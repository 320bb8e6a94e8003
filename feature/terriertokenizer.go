package feature

import (
	"context"

	"textml.example/textml/feature/internal/terrier"
	"textml.example/textml/internal/loan"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// TerrierTokenizer cuts English text as the Terrier search engine does. A token
// is a run of ASCII letters and digits, in lower case. A run is dropped if it
// has over 20 characters, over 4 digits, or one character over 3 times in a
// row, counted before lowercasing. Every other character separates tokens, so
// "café" gives "caf"; [UnicodeTokenizer] reads all scripts. Spark has no such stage.
type TerrierTokenizer struct {
	InputCol  string `param:"inputCol,input"`   // a string column
	OutputCol string `param:"outputCol,output"` // default "tokens"
}

// Plan implements [pipeline.Stage].
func (t *TerrierTokenizer) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(t); err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, t.InputCol, pipeline.TypeString, tokensField(t.OutputCol), "tokens")
}

// NewKernel implements [pipeline.Transformer].
func (t *TerrierTokenizer) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	if err := param.Check(t); err != nil {
		return nil, err
	}
	var (
		cutter terrier.Cutter
		text   []byte
		spans  []token.Span
		rows   []int
		out    token.List
	)
	return func(_ context.Context, b *pipeline.Batch) error {
		text, spans, rows = text[:0], spans[:0], append(rows[:0], 0)
		for row, s := range loan.Peek(&b.In[0]) {
			if len(s) > token.MaxBytes-token.Pad-len(text) {
				return &pipeline.RowError{Row: row, Err: token.ErrTooLarge}
			}
			text, spans = cutter.Append(text, spans, s)
			rows = append(rows, len(spans))
		}
		out.Set(text, spans, rows)
		out.SetLower(true)
		b.Out[0] = listColumn(&out)
		return nil
	}, nil
}
