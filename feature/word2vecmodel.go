package feature

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"textml.example/textml/feature/internal/skipgram"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

var errNoWords = errors.New("the model has no words: get one from Word2Vec.Fit or NewWord2VecModel")

// A Word2VecModel has a vector for each word of its vocabulary, and maps a row
// of tokens to the sum of their vectors over the number of tokens. As in Spark,
// an unknown word counts as a vector of zeros, and the result is dense except
// for a row with no tokens, which gives an empty sparse vector.
type Word2VecModel struct {
	params  Word2Vec
	words   token.Table
	vectors []float32
}

// NewWord2VecModel returns the model of vectors learned elsewhere. vectors
// holds the vector of each word, one after the other, and the model keeps it.
// params.VectorSize is their size, or 0 to have it worked out.
func NewWord2VecModel(params Word2Vec, words []string, vectors []float32) (*Word2VecModel, error) {
	if len(words) == 0 {
		return nil, errors.New("feature: a Word2Vec model needs at least one word")
	}
	if params.VectorSize == 0 {
		params.VectorSize = max(len(vectors)/len(words), 1)
	}
	if int64(len(vectors)) != int64(len(words))*int64(params.VectorSize) {
		return nil, fmt.Errorf("feature: %d values are not %d word vectors of size %d", len(vectors), len(words), params.VectorSize)
	}
	m := &Word2VecModel{params: params, vectors: vectors}
	if err := cmp.Or(param.Check(&params), fillTable(&m.words, words)); err != nil {
		return nil, fmt.Errorf("feature: %w", err)
	}
	return m, nil
}

// Params returns the parameters that the model was fitted with. Its VectorSize
// is never 0.
func (m *Word2VecModel) Params() Word2Vec { return m.params }

// Words returns a copy of the vocabulary. A fit puts the most frequent first.
func (m *Word2VecModel) Words() []string {
	words := make([]string, m.words.Len())
	for i := range words {
		words[i] = string(m.words.Term(i))
	}
	return words
}

// Vectors returns a copy of all the vectors, one after the other in the order
// of Words.
func (m *Word2VecModel) Vectors() []float32 { return slices.Clone(m.vectors) }

// Vector returns a copy of the vector of a word, and whether the model has it.
func (m *Word2VecModel) Vector(word string) (linalg.Vector, bool) {
	id := m.words.Find([]byte(word))
	if id < 0 {
		return linalg.Vector{}, false
	}
	values := make([]float64, m.params.VectorSize)
	for i, x := range m.row(id) {
		values[i] = float64(x)
	}
	return linalg.NewDense(values), true
}

func (m *Word2VecModel) row(id int) []float32 {
	return m.vectors[id*m.params.VectorSize:][:m.params.VectorSize]
}

// Plan implements [pipeline.Stage].
func (m *Word2VecModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil {
		return pipeline.Plan{}, param.ErrNilStage
	}
	if m.params.VectorSize == 0 {
		return pipeline.Plan{}, errNoWords
	}
	return m.params.Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *Word2VecModel) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	var (
		all []int32
		out linalg.Builder
	)
	zeros := linalg.NewDense(make([]float64, m.params.VectorSize))
	empty, err := linalg.NewSparse(m.params.VectorSize, nil, nil)
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		in := tokenList(b.In[0])
		out.Reset()
		all = m.words.FindAll(all[:0], in.Text(), in.Spans())
		rest := all
		for row := range in.Len() {
			ids := rest[:len(in.Row(row))]
			if rest = rest[len(ids):]; len(ids) == 0 {
				out.Append(empty)
				continue
			}
			sum := out.Append(zeros)
			for _, id := range ids {
				if id >= 0 {
					skipgram.Accumulate(sum, m.row(int(id)))
				}
			}
			scale := 1 / float64(len(ids)) // Spark multiplies too
			for i := range sum {
				sum[i] *= scale
			}
		}
		b.Out[0], err = vectorColumn(&out)
		return err
	}, err
}
