package feature

import (
	"cmp"
	"context"
	"fmt"

	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// CountVectorizer learns a vocabulary: the terms that occur most often, with
// equal counts in the order of their text. Fitting holds every distinct term in
// memory, once for each worker.
//
// MinDF, MaxDF and MinTF are counts from 1 up, and fractions below 1. Limits
// that leave no term give vectors of size 0, as in Spark.
type CountVectorizer struct {
	InputCol  string `param:"inputCol,input"`   // a tokens column
	OutputCol string `param:"outputCol,output"` // default "tf"

	// VocabSize is the most terms to keep. Default 262,144.
	VocabSize int `param:"vocabSize,training" default:"262144" range:"[1,2147483647]"`
	// MinDF leaves out terms that are in fewer documents. Default 1.
	MinDF float64 `param:"minDF" default:"1" range:"[0,inf]" zero:"1"`
	// MaxDF leaves out terms that are in more documents. Default no limit.
	MaxDF float64 `param:"maxDF,training" default:"9223372036854775807" range:"[0,inf]"`
	// MinTF makes the model ignore, in each document, the terms that make up
	// fewer of its tokens. It does not change the vocabulary. Default 1.
	MinTF float64 `param:"minTF" default:"1" range:"[0,inf]" zero:"1"`
	// Binary writes 1 in place of every count.
	Binary bool `param:"binary"`
}

// Plan implements [pipeline.Stage].
func (e *CountVectorizer) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(e); err != nil {
		return pipeline.Plan{}, err
	}
	if e.MaxDF > 0 && e.MaxDF < e.MinDF && (e.MaxDF >= 1 || e.MinDF < 1) {
		return pipeline.Plan{}, param.Errorf("MaxDF", "MaxDF %v is under MinDF %v", e.MaxDF, e.MinDF)
	}
	return unary(in, e.InputCol, pipeline.TypeTokens, vectorField(e.OutputCol, 0), "tf")
}

// Fit counts the terms in one pass.
func (e *CountVectorizer) Fit(ctx context.Context, data pipeline.Dataset) (*CountVectorizerModel, error) {
	return prefixed(fitMerging[*CountVectorizerModel](ctx, data, e))
}

// FitStage implements [pipeline.Estimator].
func (e *CountVectorizer) FitStage(ctx context.Context, data pipeline.Dataset) (pipeline.Transformer, error) {
	return asTransformer(fitMerging[*CountVectorizerModel](ctx, data, e))
}

// NewAccumulator implements [pipeline.MergingEstimator].
func (e *CountVectorizer) NewAccumulator(in pipeline.Schema) (pipeline.Accumulator, error) {
	plan, err := e.Plan(in)
	if err != nil {
		return nil, err
	}
	return &vocabularyCounts{params: *e, column: plan.Inputs[0].Name}, nil
}

// countOrFraction returns limit, or that fraction of total if it is under 1.
func countOrFraction(limit float64, total int64) float64 {
	if limit >= 1 {
		return limit
	}
	return limit * float64(total)
}

// vocabularyCounts is the accumulator of CountVectorizer.
type vocabularyCounts struct {
	params CountVectorizer
	column string
	tally  tally
	ids    []int32
}

func (v *vocabularyCounts) Add(f *pipeline.Frame) error {
	tokens, err := f.Tokens(v.column)
	if err != nil {
		return err
	}
	if err := rejectNulls(f, v.column); err != nil {
		return err
	}
	in := (*token.List)(tokens)
	v.ids = v.tally.terms.AddAll(v.ids[:0], in.Text(), in.Spans())
	rest := v.ids
	for row := range in.Len() {
		n := len(in.Row(row))
		v.tally.addDocument(rest[:n])
		rest = rest[n:]
	}
	return nil
}

func (v *vocabularyCounts) Merge(other pipeline.Accumulator) error {
	o, ok := other.(*vocabularyCounts)
	if !ok {
		return fmt.Errorf("cannot merge %T into the accumulator of a CountVectorizer", other)
	}
	v.tally.merge(&o.tally)
	return nil
}

func (v *vocabularyCounts) Model() (pipeline.Transformer, error) {
	params, err := param.Resolve(&v.params)
	if err != nil {
		return nil, err
	}
	t := &v.tally
	minDF := countOrFraction(params.MinDF, t.docs)
	maxDF := countOrFraction(params.MaxDF, t.docs)
	if maxDF < minDF {
		return nil, fmt.Errorf("of %d documents, MaxDF allows %v and MinDF asks for %v", t.docs, maxDF, minDF)
	}
	ids := t.top(params.VocabSize, func(c termTally) (int64, bool) {
		return c.count, minDF <= float64(c.docs) && float64(c.docs) <= maxDF
	})
	m := &CountVectorizerModel{params: v.params}
	m.terms.Grow(len(ids))
	for _, id := range ids {
		m.terms.Add(t.terms.Term(id))
	}
	return m, nil
}

func (v *vocabularyCounts) MarshalBinary() ([]byte, error) { return marshalTallies(v.tally), nil }

func (v *vocabularyCounts) UnmarshalBinary(data []byte) error {
	tallies, err := unmarshalTallies(data, 1)
	if err == nil {
		v.tally = tallies[0]
	}
	return err
}

// A CountVectorizerModel counts the tokens of its vocabulary in a sparse vector.
type CountVectorizerModel struct {
	params CountVectorizer
	terms  token.Table
}

// NewCountVectorizerModel returns the model of a given vocabulary, whose terms
// must differ. Of params it uses the columns, MinTF and Binary.
func NewCountVectorizerModel(params CountVectorizer, vocabulary []string) (*CountVectorizerModel, error) {
	m := &CountVectorizerModel{params: params}
	if err := cmp.Or(param.Check(&params), fillTable(&m.terms, vocabulary)); err != nil {
		return nil, fmt.Errorf("feature: %w", err)
	}
	return m, nil
}

// Params returns the parameters that the model was fitted with.
func (m *CountVectorizerModel) Params() CountVectorizer { return m.params }

// Vocabulary returns a copy of the terms, in the order of the vectors' positions.
func (m *CountVectorizerModel) Vocabulary() []string {
	terms := make([]string, m.terms.Len())
	for i := range terms {
		terms[i] = string(m.terms.Term(i))
	}
	return terms
}

// Term returns the term at a position, or "" if there is no such position.
func (m *CountVectorizerModel) Term(index int) string {
	if index < 0 || index >= m.terms.Len() {
		return ""
	}
	return string(m.terms.Term(index))
}

// IndexOf returns the position of a term, or -1 if the vocabulary lacks it.
func (m *CountVectorizerModel) IndexOf(term string) int { return m.terms.Find([]byte(term)) }

// Plan implements [pipeline.Stage].
func (m *CountVectorizerModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil {
		return pipeline.Plan{}, param.ErrNilStage
	}
	return unary(in, m.params.InputCol, pipeline.TypeTokens, vectorField(m.params.OutputCol, m.terms.Len()), "tf")
}

// NewKernel implements [pipeline.Transformer].
func (m *CountVectorizerModel) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	var (
		ids     []int32
		counter token.Counter
		out     linalg.Builder
	)
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		in, size := tokenList(b.In[0]), m.terms.Len()
		ids = m.terms.FindAll(ids[:0], in.Text(), in.Spans())
		out.Reset()
		rest := ids
		for row := range in.Len() {
			n := len(in.Row(row))
			indices, counts := counter.Count(knownIDs(rest[:n]), size)
			rest = rest[n:]
			if least := countOrFraction(m.params.MinTF, int64(n)); least > 1 || m.params.Binary {
				indices, counts = m.threshold(indices, counts, least)
			}
			v, err := linalg.NewSparse(size, indices, counts)
			if err != nil {
				return err
			}
			out.Append(v)
		}
		b.Out[0], err = vectorColumn(&out)
		return err
	}, nil
}

// knownIDs removes the negative numbers in place, with no branch on them.
func knownIDs(ids []int32) []int32 {
	n := 0
	for _, id := range ids {
		ids[n] = id
		n += int(^uint32(id) >> 31)
	}
	return ids[:n]
}

// threshold applies MinTF and Binary in place.
func (m *CountVectorizerModel) threshold(indices []int32, counts []float64, least float64) ([]int32, []float64) {
	n := 0
	for k, count := range counts {
		if count < least {
			continue
		}
		if m.params.Binary {
			count = 1
		}
		indices[n], counts[n] = indices[k], count
		n++
	}
	return indices[:n], counts[:n]
}
