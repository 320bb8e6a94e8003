package predictor

import (
	"context"
	"errors"
	"fmt"
	"math"

	"textml.example/textml/internal/param"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// A Scorer is what a classifier has learned. It may also be a [Forker], a
// [Probabilistic] or a [Chooser].
type Scorer interface {
	// Score fills raw, which has a place for each class, for a vector of the model's size.
	Score(raw []float64, v linalg.Vector) error
}

// A Forker is a Scorer that needs scratch memory. Each goroutine scores with a fork.
type Forker interface {
	Fork() Scorer
}

// A Probabilistic is a Scorer that has probabilities.
type Probabilistic interface {
	Probability(probability, raw []float64)
}

// A Chooser is a Scorer that does not always choose the class that is [Best].
type Chooser interface {
	Choose(raw, probability []float64, basis Basis, thresholds []float64) int
}

// A TreeScorer tells which leaf of each tree the last vector reached.
type TreeScorer interface {
	Leaves() []float64
}

// A Basis is what Spark chooses the class from: the first column that it writes.
// The three agree but for rounding, and for thresholds that some models ignore.
type Basis int

// The bases.
const (
	FromRaw Basis = iota
	FromProbability
	FromFeatures
)

// A Model is a classifier as this package runs it. Its maker fills in the
// exported fields and calls Init.
type Model struct {
	Features int // the size of the input vectors
	Classes  int
	Width    int // the size of the output vectors, if that is not Classes
	Trees    int // for the leaf column: their number, or OneTree
	Scorer   Scorer

	params     any
	thresholds []float64
	writes     [3]bool // the raw scores, the probabilities, the class
}

// Init checks the parameters, a pointer to a struct that nobody changes, and keeps them.
func (m *Model) Init(params any) error {
	if err := Check(params); err != nil {
		return err
	}
	m.params = params
	m.thresholds, _ = param.Get[[]float64](params, "thresholds")
	for i, name := range []string{"rawPredictionCol", "probabilityCol", "predictionCol"} {
		m.writes[i] = !param.IsLeftOut(params, name)
	}
	if m.Width == 0 {
		m.Width = m.Classes
	}
	switch n := len(m.thresholds); {
	case m.Classes < 1 || m.Classes > maxClasses:
		return fmt.Errorf("a model has 1 to %d classes, not %d", maxClasses, m.Classes)
	case m.Features < 0 || m.Features > math.MaxInt32:
		return fmt.Errorf("a model has 0 to %d features, not %d", math.MaxInt32, m.Features)
	case n > 0 && n != m.Classes:
		return param.Errorf("Thresholds", "%d Thresholds for %d classes", n, m.Classes)
	}
	return nil
}

// ErrNotFitted is the error of a model that is nil or zero.
var ErrNotFitted = errors.New("the model was not fitted")

// LoadsOnly returns the error from fitting a stage that only Spark can fit.
func LoadsOnly(stage string) error {
	return fmt.Errorf("%w: textml runs a %s that Spark has fitted, and cannot fit one", errors.ErrUnsupported, stage)
}

// Fitted reports whether Init was called.
func (m *Model) Fitted() bool { return m != nil && m.params != nil }

// Plan is the Plan of a model, which needs no label.
func (m *Model) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if !m.Fitted() {
		return pipeline.Plan{}, ErrNotFitted
	}
	plan, err := planScoring(m.params, in, m.Width, m.Trees)
	if err == nil && plan.Inputs[0].Size != 0 {
		err = m.checkSize(plan.Inputs[0].Name, plan.Inputs[0].Size)
	}
	return plan, err
}

func (m *Model) checkSize(column string, size int) error {
	if size != m.Features {
		return fmt.Errorf("column %q has vectors of size %d, but the model was fitted on size %d",
			column, size, m.Features)
	}
	return nil
}

// NewScorer returns a Scorer for one goroutine.
func (m *Model) NewScorer() Scorer {
	if s, ok := m.Scorer.(Forker); ok {
		return s.Fork()
	}
	return m.Scorer
}

// Predict returns the class of one vector, and each class's probability or, if
// the model has none, its raw score.
func (m *Model) Predict(v linalg.Vector) (class int, scores []float64, err error) {
	if !m.Fitted() {
		return 0, nil, ErrNotFitted
	}
	if v.Len() != m.Features {
		return 0, nil, fmt.Errorf("the vector has size %d, but the model was fitted on size %d", v.Len(), m.Features)
	}
	raw, probability := make([]float64, m.Width), make([]float64, m.Width)
	if err := m.NewScorer().Score(raw, v); err != nil {
		return 0, nil, err
	}
	class = m.classify(raw, probability)
	if _, ok := m.Scorer.(Probabilistic); !ok {
		return class, raw, nil
	}
	return class, probability, nil
}

// classify fills probability, and returns the class.
func (m *Model) classify(raw, probability []float64) int {
	if s, ok := m.Scorer.(Probabilistic); ok {
		s.Probability(probability, raw)
	}
	basis := FromFeatures
	if m.writes[0] {
		basis = FromRaw
	} else if m.writes[1] {
		basis = FromProbability
	}
	if s, ok := m.Scorer.(Chooser); ok {
		return s.Choose(raw, probability, basis, m.thresholds)
	}
	return Best(raw, probability, basis, m.thresholds)
}

// Best is Spark's usual choice: the class with the highest score or, given
// thresholds, with the highest probability over its threshold. The first wins a tie.
func Best(raw, probability []float64, basis Basis, thresholds []float64) int {
	switch {
	case len(thresholds) > 0:
		best, highest := 0, math.Inf(-1)
		for k, t := range thresholds {
			if scaled := probability[k] / t; scaled > highest {
				best, highest = k, scaled
			}
		}
		return best
	case basis == FromProbability:
		return Argmax(probability)
	}
	return Argmax(raw)
}

// NewKernel is the NewKernel of a model.
func (m *Model) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if !m.Fitted() {
		return nil, ErrNotFitted
	}
	k := &kernel{model: m, plan: p, scorer: m.NewScorer()}
	k.raw, k.probability = make([]float64, m.Width), make([]float64, m.Width)
	if column(m.params, "leafCol") != "" {
		k.trees = k.scorer.(TreeScorer)
	}
	return k.run, nil
}

type kernel struct {
	model  *Model
	plan   pipeline.Plan
	scorer Scorer
	trees  TreeScorer // nil without a leaf column

	raw, probability            []float64
	raws, probabilities, leaves linalg.Builder
	classes, leaf               []float64
}

func (k *kernel) run(ctx context.Context, b *pipeline.Batch) error {
	in := b.In[0].Vectors()
	if err := k.model.checkSize(k.plan.Inputs[0].Name, in.Row(0).Len()); err != nil {
		return err
	}
	k.raws.Reset()
	k.probabilities.Reset()
	k.leaves.Reset()
	k.classes, k.leaf = k.classes[:0], k.leaf[:0]
	for row, v := range in.All() {
		if row%64 == 63 && ctx.Err() != nil { // a large network takes long over a batch
			return ctx.Err()
		}
		if err := k.scorer.Score(k.raw, v); err != nil {
			return &pipeline.RowError{Row: row, Err: fmt.Errorf("column %q: %w", k.plan.Inputs[0].Name, err)}
		}
		k.classes = append(k.classes, float64(k.model.classify(k.raw, k.probability)))
		k.raws.Append(linalg.NewDense(k.raw))
		k.probabilities.Append(linalg.NewDense(k.probability))
		if k.trees != nil {
			k.leaf = append(k.leaf, k.leaves.Append(linalg.NewDense(k.trees.Leaves()))[0])
		}
	}
	out := b.Out[:0]
	if k.model.writes[0] {
		out = append(out, vectorColumn(&k.raws))
	}
	if k.model.writes[1] {
		out = append(out, vectorColumn(&k.probabilities))
	}
	if k.model.writes[2] {
		out = append(out, pipeline.FloatColumn(k.classes))
	}
	if k.trees != nil && k.model.Trees == OneTree {
		b.Out[len(out)] = pipeline.FloatColumn(k.leaf)
	} else if k.trees != nil {
		b.Out[len(out)] = vectorColumn(&k.leaves)
	}
	return nil
}

func vectorColumn(b *linalg.Builder) pipeline.Column {
	rows, _ := b.Matrix() // the rows have one size
	return pipeline.VectorColumn(rows)
}
