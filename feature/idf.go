package feature

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/param"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// maxIDFSize keeps the dense tables of a model within 1 GiB each.
const maxIDFSize = 1 << 27

// IDF learns to weigh each feature by how rare it is: ln((m+1)/(df+1)) for m
// documents, df of which have a value above zero there. Its tables are dense,
// so it takes vectors of at most 2^27 features.
type IDF struct {
	InputCol  string `param:"inputCol,input"`   // a vector column
	OutputCol string `param:"outputCol,output"` // default "tfidf"

	// MinDocFreq gives the weight 0 to features in fewer documents than this.
	MinDocFreq int `param:"minDocFreq" range:"[0,inf]"`
}

// Plan implements [pipeline.Stage].
func (e *IDF) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := param.Check(e); err != nil {
		return pipeline.Plan{}, err
	}
	plan, err := unary(in, e.InputCol, pipeline.TypeVector, vectorField(e.OutputCol, 0), "tfidf")
	if err != nil {
		return plan, err
	}
	plan.Outputs[0].Size = plan.Inputs[0].Size
	return plan, checkIDFSize(plan.Inputs[0].Size)
}

func checkIDFSize(size int) error {
	if size > maxIDFSize {
		return fmt.Errorf("vectors of size %d are over the %d features that IDF takes", size, maxIDFSize)
	}
	return nil
}

// Fit counts document frequencies in one pass. Data with no rows is an error.
func (e *IDF) Fit(ctx context.Context, data pipeline.Dataset) (*IDFModel, error) {
	return prefixed(fitMerging[*IDFModel](ctx, data, e))
}

// FitStage implements [pipeline.Estimator].
func (e *IDF) FitStage(ctx context.Context, data pipeline.Dataset) (pipeline.Transformer, error) {
	return asTransformer(fitMerging[*IDFModel](ctx, data, e))
}

// NewAccumulator implements [pipeline.MergingEstimator].
func (e *IDF) NewAccumulator(in pipeline.Schema) (pipeline.Accumulator, error) {
	plan, err := e.Plan(in)
	if err != nil {
		return nil, err
	}
	return &docFreqs{params: *e, column: plan.Inputs[0].Name}, nil
}

// An IDFModel multiplies each feature by its inverse document frequency.
type IDFModel struct {
	params  IDF
	idf     []float64
	docFreq []int64
	numDocs int64
	whole   bool // docFreq has the counts under MinDocFreq too
}

// NewIDFModel returns the model of weights learned elsewhere. docFreq is nil,
// as in models of Spark 2, or as long as idf. The model keeps both slices.
func NewIDFModel(params IDF, idf []float64, docFreq []int64, numDocs int64) (*IDFModel, error) {
	if docFreq != nil && len(docFreq) != len(idf) {
		return nil, fmt.Errorf("feature: %d IDF weights but %d document frequencies", len(idf), len(docFreq))
	}
	if numDocs < 0 || slices.ContainsFunc(docFreq, func(df int64) bool { return df < 0 || df > numDocs }) {
		return nil, fmt.Errorf("feature: the document frequencies do not fit %d documents", numDocs)
	}
	return &IDFModel{params, idf, docFreq, numDocs, docFreq != nil && numDocs > 0 && params.MinDocFreq <= 1}, nil
}

func fittedIDF(params IDF, docFreq []int64, numDocs int64) *IDFModel {
	weight := func(df int64) float64 {
		if df < int64(params.MinDocFreq) {
			return 0
		}
		return math.Log((float64(numDocs) + 1) / (float64(df) + 1))
	}
	idf, unseen := make([]float64, len(docFreq)), weight(0)
	for i, df := range docFreq {
		if idf[i] = unseen; df > 0 {
			idf[i] = weight(df)
		}
	}
	return &IDFModel{params, idf, docFreq, numDocs, true}
}

// Params returns the parameters that the model was fitted with.
func (m *IDFModel) Params() IDF { return m.params }

// IDF returns a copy of the weights.
func (m *IDFModel) IDF() []float64 { return slices.Clone(m.idf) }

// DocFreq returns a copy of each feature's number of documents. As in Spark,
// it is 0 where that is under MinDocFreq.
func (m *IDFModel) DocFreq() []int64 {
	out := make([]int64, len(m.idf))
	for i, df := range m.docFreq {
		if df >= int64(m.params.MinDocFreq) {
			out[i] = df
		}
	}
	return out
}

// NumDocs returns the number of documents that the model was fitted on.
func (m *IDFModel) NumDocs() int64 { return m.numDocs }

// Merge returns the model, with m's parameters, that one fit on the documents
// of both would give. A saved model lacks the counts for this if Spark 2 wrote
// it or its MinDocFreq is above 1; keep a [pipeline.Accumulator] for those.
func (m *IDFModel) Merge(other *IDFModel) (*IDFModel, error) {
	if other == nil || !m.whole || !other.whole {
		return nil, errors.New("feature: cannot merge an IDF model that lacks some document frequencies")
	}
	sum := docFreqs{counts: slices.Clone(m.docFreq), docs: m.numDocs}
	if err := sum.Merge(&docFreqs{counts: other.docFreq, docs: other.numDocs}); err != nil {
		return nil, fmt.Errorf("feature: %w", err)
	}
	return fittedIDF(m.params, sum.counts, sum.docs), nil
}

// Plan implements [pipeline.Stage].
func (m *IDFModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil {
		return pipeline.Plan{}, param.ErrNilStage
	}
	plan, err := unary(in, m.params.InputCol, pipeline.TypeVector, vectorField(m.params.OutputCol, len(m.idf)), "tfidf")
	if err == nil && plan.Inputs[0].Size != 0 {
		err = m.checkSize(plan.Inputs[0].Name, plan.Inputs[0].Size)
	}
	return plan, err
}

func (m *IDFModel) checkSize(column string, size int) error {
	if size != len(m.idf) {
		return fmt.Errorf("column %q has vectors of size %d, but the model was fitted on size %d", column, size, len(m.idf))
	}
	return nil
}

// NewKernel implements [pipeline.Transformer].
func (m *IDFModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	var out linalg.Builder
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		if err := m.checkSize(p.Inputs[0].Name, b.In[0].Vectors().Row(0).Len()); err != nil {
			return err
		}
		b.Out[0], err = rescale(b.In[0], &out, m.weigh)
		return err
	}, nil
}

func (m *IDFModel) weigh(v linalg.Vector, values []float64) {
	idf := m.idf
	if v.IsDense() {
		for i := range values {
			values[i] *= idf[i]
		}
	}
	for k, i := range v.Indices() {
		values[k] *= idf[i]
	}
}
