package feature

import (
	"context"
	"slices"

	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// NGram joins each run of N tokens with single spaces. A row of fewer than N
// tokens gives none.
type NGram struct {
	InputCol  string `param:"inputCol,input"`   // a tokens column
	OutputCol string `param:"outputCol,output"` // default "ngrams"

	// N is the number of tokens in an n-gram. Default 2.
	N int `param:"n" default:"2" range:"[1,inf]"`
}

// Plan implements [pipeline.Stage].
func (g *NGram) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(g); err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, g.InputCol, pipeline.TypeTokens, tokensField(g.OutputCol), "ngrams")
}

// NewKernel implements [pipeline.Transformer].
func (g *NGram) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	params, err := param.Resolve(g)
	if err != nil {
		return nil, err
	}
	return (&ngramKernel{n: params.N}).run, nil
}

// An ngramKernel writes each row once, with spaces between its tokens. The
// n-grams are overlapping spans of that text, so memory does not grow with n.
type ngramKernel struct {
	n     int
	text  []byte
	spans []token.Span
	rows  []int
	out   token.List
}

func (k *ngramKernel) run(_ context.Context, b *pipeline.Batch) error {
	in := tokenList(b.In[0])
	text, spans := k.text[:0], k.spans[:0]
	k.rows = append(k.rows[:0], 0)
	for row := range in.Len() {
		if words := in.Row(row); len(words) >= k.n {
			first := len(spans)
			for _, s := range words {
				word, start := in.Bytes(s), len(text)
				if len(word) >= token.MaxBytes-start {
					return &pipeline.RowError{Row: row, Err: token.ErrTooLarge}
				}
				text = append(append(text, word...), ' ')
				spans = append(spans, token.Span{Start: uint32(start), End: uint32(len(text) - 1)})
			}
			for i, last := range spans[first+k.n-1:] {
				spans[first+i].End = last.End
			}
			spans = spans[:len(spans)-(k.n-1)]
		}
		k.rows = append(k.rows, len(spans))
	}
	k.text, k.spans = slices.Grow(text, token.Pad), spans
	k.out.Set(k.text, k.spans, k.rows)
	k.out.SetLower(in.IsLower())
	b.Out[0] = listColumn(&k.out)
	return nil
}
