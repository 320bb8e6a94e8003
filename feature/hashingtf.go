package feature

import (
	"cmp"
	"context"
	"fmt"
	"math"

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
	InputCol  string // a tokens column
	OutputCol string // default "tf"

	// NumFeatures is the size of the vectors, at most 2^31-1. Default 262,144.
	NumFeatures int
	// Binary writes 1 in place of every count.
	Binary bool
	// LegacyHash selects the hash of Spark before 3.0. Loading such a model sets it.
	LegacyHash bool
}

func (h *HashingTF) size() int { return cmp.Or(h.NumFeatures, 1<<18) }

func (h *HashingTF) check() error {
	if h.NumFeatures < 0 || h.NumFeatures > math.MaxInt32 {
		return fmt.Errorf("NumFeatures %d is not between 1 and %d", h.NumFeatures, math.MaxInt32)
	}
	return nil
}

// IndexOf returns the position of a term, or -1 if NumFeatures is out of range.
func (h *HashingTF) IndexOf(term string) int {
	if h.check() != nil {
		return -1
	}
	text := append(make([]byte, 0, len(term)+token.Pad), term...)
	return int(h.appendIndices(nil, text, []token.Span{{End: uint32(len(term))}})[0])
}

// appendIndices appends the position of each span of text to dst.
func (h *HashingTF) appendIndices(dst []int32, text []byte, spans []token.Span) []int32 {
	start := len(dst)
	if h.LegacyHash {
		for _, s := range spans {
			dst = append(dst, token.LegacyHash(text[s.Start:s.End]))
		}
	} else {
		dst = token.AppendHashes(dst, text, spans)
	}
	token.Reduce(dst[start:], int32(h.size()))
	return dst
}

// Plan implements [pipeline.Stage].
func (h *HashingTF) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := h.check(); err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, h.InputCol, pipeline.TypeTokens, vectorField(h.OutputCol, h.size()), "tf")
}

// NewKernel implements [pipeline.Transformer].
func (h *HashingTF) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	var (
		ids     []int32
		counter token.Counter
		out     linalg.Builder
	)
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		in := tokenList(b.In[0])
		ids = h.appendIndices(ids[:0], in.Text(), in.Spans())
		out.Reset()
		rest := ids
		for row := range in.Len() {
			n := len(in.Row(row))
			indices, counts := counter.Count(rest[:n], h.size())
			rest = rest[n:]
			if h.Binary {
				for i := range counts {
					counts[i] = 1
				}
			}
			v, err := linalg.NewSparse(h.size(), indices, counts)
			if err != nil {
				return err
			}
			out.Append(v)
		}
		b.Out[0], err = vectorColumn(&out)
		return err
	}, h.check()
}
