package feature

import (
	"context"
	"math"

	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// HashingTF counts tokens in a sparse vector, at the positions that
// MurmurHash3 gives them.
//
// It needs no fitting and no vocabulary, at a price: terms that hash to one
// position cannot be told apart, and a position does not say which word it
// stands for. Keep NumFeatures well above the number of distinct terms, or use
// CountVectorizer.
type HashingTF struct {
	InputCol  string `param:"inputCol,input"`   // a tokens column
	OutputCol string `param:"outputCol,output"` // default "tf"

	// NumFeatures is the size of the vectors, at most 2^31-1. Default 262,144.
	NumFeatures int `param:"numFeatures" default:"262144" range:"[1,2147483647]"`
	// Binary writes 1 in place of every count.
	Binary bool `param:"binary"`
	// LegacyHash selects the hash of Spark before 3.0. Loading such a model sets it.
	LegacyHash bool `param:"legacyHash,own"`
}

// IndexOf returns the position of a term, or -1 if NumFeatures is out of range.
func (h *HashingTF) IndexOf(term string) int {
	if h == nil || h.NumFeatures < 1 || h.NumFeatures > math.MaxInt32 { // the table is slow beside one hash
		params, err := param.Resolve(h)
		if err != nil {
			return -1
		}
		h = &params
	}
	text := append(make([]byte, 0, len(term)+token.Pad), term...)
	return int(h.appendIndices(nil, text, []token.Span{{End: uint32(len(term))}})[0])
}

// appendIndices appends the position of each span of text to dst. The
// default of NumFeatures must have been filled in.
func (h *HashingTF) appendIndices(dst []int32, text []byte, spans []token.Span) []int32 {
	start := len(dst)
	if h.LegacyHash {
		for _, s := range spans {
			dst = append(dst, token.LegacyHash(text[s.Start:s.End]))
		}
	} else {
		dst = token.AppendHashes(dst, text, spans)
	}
	token.Reduce(dst[start:], int32(h.NumFeatures))
	return dst
}

// Plan implements [pipeline.Stage].
func (h *HashingTF) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	params, err := param.Resolve(h)
	if err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, h.InputCol, pipeline.TypeTokens, vectorField(h.OutputCol, params.NumFeatures), "tf")
}

// NewKernel implements [pipeline.Transformer].
func (h *HashingTF) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	params, err := param.Resolve(h)
	if err != nil {
		return nil, err
	}
	var (
		ids     []int32
		counter token.Counter
		out     linalg.Builder
	)
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		in := tokenList(b.In[0])
		ids = params.appendIndices(ids[:0], in.Text(), in.Spans())
		out.Reset()
		rest := ids
		for row := range in.Len() {
			n := len(in.Row(row))
			indices, counts := counter.Count(rest[:n], params.NumFeatures)
			rest = rest[n:]
			if params.Binary {
				for i := range counts {
					counts[i] = 1
				}
			}
			v, err := linalg.NewSparse(params.NumFeatures, indices, counts)
			if err != nil {
				return err
			}
			out.Append(v)
		}
		b.Out[0], err = vectorColumn(&out)
		return err
	}, nil
}
