package feature

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"

	"textml.example/textml/internal/param"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// maxIDFSize keeps each list of a model within 1 GiB where it is dense: in Spark, and in what IDF and DocFreq return.
const maxIDFSize = 1 << 27

// IDF learns to weigh each feature by how rare it is: ln((m+1)/(df+1)) for m
// documents, df of which have a value above zero there. It takes vectors of at
// most 2^27 features, and its memory follows those that occur.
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
	table   idfTable
	numDocs int64
	whole   bool // the table has the counts under MinDocFreq too
}

// NewIDFModel returns the model of weights learned elsewhere. docFreq is nil,
// as in models of Spark 2, or as long as idf.
func NewIDFModel(params IDF, idf []float64, docFreq []int64, numDocs int64) (*IDFModel, error) {
	if docFreq != nil && len(docFreq) != len(idf) {
		return nil, fmt.Errorf("feature: %d IDF weights but %d document frequencies", len(idf), len(docFreq))
	}
	m, err := NewIDFModelFromRuns(params, func(yield func(IDFRun) bool) {
		for i, weight := range idf {
			run := IDFRun{Len: 1, IDF: weight}
			if docFreq != nil {
				run.DocFreq = docFreq[i]
			}
			if !yield(run) {
				return
			}
		}
	}, numDocs)
	if err == nil && docFreq == nil {
		m.whole = false
	}
	return m, err
}

// NewIDFModelFromRuns is [NewIDFModel] for weights in the form of
// [IDFModel.Runs]. If their document frequencies are not known, numDocs is 0.
func NewIDFModelFromRuns(params IDF, runs iter.Seq[IDFRun], numDocs int64) (*IDFModel, error) {
	if runs == nil {
		return nil, errors.New("feature: the runs of the IDF model are nil")
	}
	m := &IDFModel{params: params, numDocs: numDocs, whole: numDocs > 0 && params.MinDocFreq <= 1}
	fits := numDocs >= 0
	for run := range runs {
		if run.Len < 0 || run.Len > math.MaxInt32-m.table.size() {
			return nil, fmt.Errorf("feature: a run of %d IDF weights cannot follow %d", run.Len, m.table.size())
		}
		fits = fits && run.DocFreq >= 0 && run.DocFreq <= numDocs
		m.table.add(run)
	}
	if !fits {
		return nil, fmt.Errorf("feature: the document frequencies do not fit %d documents", numDocs)
	}
	m.table.finish()
	return m, nil
}

// Params returns the parameters that the model was fitted with.
func (m *IDFModel) Params() IDF { return m.params }

// IDF returns a copy of the weights.
func (m *IDFModel) IDF() []float64 { return m.table.weights() }

// DocFreq returns a copy of each feature's number of documents. As in Spark,
// it is 0 where that is under MinDocFreq.
func (m *IDFModel) DocFreq() []int64 {
	return expand(m.table.ends, func(run int) int64 { return m.reported(m.table.docFreq[run]) })
}

func (m *IDFModel) reported(docFreq int64) int64 {
	if docFreq < int64(m.params.MinDocFreq) {
		return 0
	}
	return docFreq
}

// Runs yields what IDF and DocFreq return, in order, with like neighbours
// taken together. Unlike those, it costs nothing for the features of a wide
// model that no document had.
func (m *IDFModel) Runs() iter.Seq[IDFRun] {
	return func(yield func(IDFRun) bool) {
		for _, run := range m.table.all() {
			if run.DocFreq = m.reported(run.DocFreq); !yield(run) {
				return
			}
		}
	}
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
	sum := docFreqs{params: m.params}
	for _, part := range []*IDFModel{m, other} {
		if err := sum.resize(part.table.size()); err != nil {
			return nil, fmt.Errorf("feature: %w", err)
		}
		for start, run := range part.table.all() {
			for i := 0; i < run.Len && run.DocFreq > 0; i++ {
				sum.count(start+i, run.DocFreq)
			}
		}
		sum.docs += part.numDocs
	}
	return sum.model(), nil
}

// Plan implements [pipeline.Stage].
func (m *IDFModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil {
		return pipeline.Plan{}, param.ErrNilStage
	}
	size := m.table.size()
	return planSized(in, m.params.InputCol, size, vectorField(m.params.OutputCol, size), "tfidf")
}

// NewKernel implements [pipeline.Transformer].
func (m *IDFModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	var out linalg.Builder
	return func(_ context.Context, b *pipeline.Batch) (err error) {
		if err := checkSize(p.Inputs[0].Name, b.In[0].Vectors().Row(0).Len(), m.table.size()); err != nil {
			return err
		}
		b.Out[0], err = rescale(b.In[0], &out, m.weigh)
		return err
	}, nil
}

func (m *IDFModel) weigh(v linalg.Vector, values []float64) {
	switch idf := m.table.dense; {
	case idf == nil:
		k := 0
		for i := range v.All() {
			values[k] *= m.table.search(int32(i))
			k++
		}
	case v.IsDense():
		for i := range values {
			values[i] *= idf[i]
		}
	default:
		for k, i := range v.Indices() {
			values[k] *= idf[i]
		}
	}
}
