package classification

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/internal/topk"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// A LogisticRegressionModel classifies vectors. It is safe for concurrent use.
type LogisticRegressionModel struct {
	base
	params      LogisticRegression
	multinomial bool
	linear      linear
	summary     Summary
}

// A Summary says how a fit went.
type Summary struct {
	// ObjectiveHistory has the objective at the start and after each iteration.
	ObjectiveHistory []float64
	// Iterations is the number of steps that the optimiser took.
	Iterations int
	// Converged is false if the fit ended, as a rule at MaxIter, before it met Tol.
	Converged bool
}

// NewLogisticRegressionModel returns the model of coefficients learned
// elsewhere, which it copies. A multinomial model has a row of coefficients,
// sparse or dense, and an intercept for each class. A binomial model has one of
// each, and 1 or 2 classes.
func NewLogisticRegressionModel(
	params LogisticRegression, coefficients *linalg.Matrix, intercepts []float64, numClasses int, multinomial bool,
) (*LogisticRegressionModel, error) {
	return built(newLogisticModel(params, coefficients, intercepts, numClasses, multinomial))
}

func newLogisticModel(
	params LogisticRegression, coefficients *linalg.Matrix, intercepts []float64, classes int, multinomial bool,
) (*LogisticRegressionModel, error) {
	sets, size := coefficients.Dims()
	if want := coefficientSets(classes, multinomial); classes < 1 || sets != want || len(intercepts) != want {
		return nil, fmt.Errorf("%d rows of coefficients and %d intercepts do not fit %d classes",
			sets, len(intercepts), classes)
	}
	if slices.ContainsFunc(intercepts, math.IsNaN) {
		return nil, errors.New("an intercept is NaN")
	}
	weights, err := predictor.NewWeights(coefficients)
	if err = cmp.Or(predictor.CheckFinite(coefficients), err); err != nil {
		return nil, err
	}
	m := &LogisticRegressionModel{multinomial: multinomial, linear: linear{weights, slices.Clone(intercepts)}}
	return m, m.init(params, size, classes)
}

func (m *LogisticRegressionModel) init(params LogisticRegression, size, classes int) error {
	if err := cmp.Or(params.check(), params.checkClasses(classes, m.multinomial)); err != nil {
		return err
	}
	m.params = deepcopy.Of(params)
	m.predictor = predictor.Model{Features: size, Classes: classes, Scorer: &multinomialScorer{m.linear}}
	if !m.multinomial { // it has two scores even with one class
		m.predictor.Width, m.predictor.Scorer = 2, &binomialScorer{margin{m.linear}, params.threshold()}
	}
	return m.predictor.Init(&m.params)
}

func coefficientSets(classes int, multinomial bool) int {
	if multinomial {
		return classes
	}
	return 1
}

type binomialScorer struct {
	margin
	threshold float64
}

func (*binomialScorer) Probability(probability, raw []float64) { sigmoid(probability, raw[1]) }

// Choose compares with the threshold as Spark does, whose rounding depends on the basis.
func (s *binomialScorer) Choose(raw, probability []float64, basis predictor.Basis, _ []float64) int {
	switch basis {
	case predictor.FromRaw:
		return oneIf(raw[1] > math.Log(s.threshold/(1-s.threshold)))
	case predictor.FromProbability:
		return oneIf(probability[1] > s.threshold)
	}
	return oneIf(1/(1+math.Exp(raw[0])) > s.threshold)
}

// Params returns the parameters that the model was fitted with.
func (m *LogisticRegressionModel) Params() LogisticRegression { return deepcopy.Of(m.params) }

// WithParams returns a model with m's coefficients and other parameters. Use
// it to change the thresholds or the columns without fitting again.
func (m *LogisticRegressionModel) WithParams(params LogisticRegression) (*LogisticRegressionModel, error) {
	if !coreOf(m).Fitted() {
		return nil, fail(predictor.ErrNotFitted)
	}
	changed := *m
	return built(&changed, changed.init(params, m.NumFeatures(), m.NumClasses()))
}

// IsMultinomial reports whether the model has coefficients for each class.
func (m *LogisticRegressionModel) IsMultinomial() bool { return m.multinomial }

// Intercepts returns a copy of the intercepts, one for each row of Coefficients.
func (m *LogisticRegressionModel) Intercepts() []float64 { return slices.Clone(m.linear.intercepts) }

// Coefficients returns a new matrix with a sparse row for each class, or for
// class 1 alone if the model is binomial. They apply to the unscaled features.
func (m *LogisticRegressionModel) Coefficients() *linalg.Matrix {
	return m.linear.weights.Matrix()
}

// Summary returns how the fit went. As in Spark it is not saved: a loaded
// model has the zero Summary.
func (m *LogisticRegressionModel) Summary() Summary {
	s := m.summary
	s.ObjectiveHistory = slices.Clone(s.ObjectiveHistory)
	return s
}

// A Feature is a position in the vectors, and how much it speaks for a class.
type Feature struct {
	Index  int
	Name   string
	Weight float64
}

// TopFeatures returns the at most n features with the largest positive
// coefficients for a class, largest first. In a binomial model, class 0 has the
// negated coefficients of class 1.
//
// name gives the word at an index; pass the Term method of a
// feature.CountVectorizerModel or of feature.HashedTerms. If it is nil or has
// no word, the feature is named like "#42".
func (m *LogisticRegressionModel) TopFeatures(class, n int, name func(index int) string) ([]Feature, error) {
	if class < 0 || class >= m.NumClasses() {
		return nil, fmt.Errorf("classification: no class %d in a model of %d classes", class, m.NumClasses())
	}
	if n < 0 {
		return nil, fmt.Errorf("classification: the number of features %d is negative", n)
	}
	set, sign := class, 1.0
	if !m.multinomial {
		set, sign = 0, float64(2*class-1)
	}
	var best topk.Heap
	best.Reset(n)
	for index, w := range m.linear.weights.Row(set) {
		if sign*w > 0 {
			best.Offer(topk.Item{ID: index, Score: sign * w})
		}
	}
	var top []Feature
	for _, item := range best.Sorted() {
		f := Feature{Index: item.ID, Weight: item.Score}
		if name != nil {
			f.Name = name(f.Index)
		}
		f.Name = cmp.Or(f.Name, "#"+strconv.Itoa(f.Index))
		top = append(top, f)
	}
	return top, nil
}

// Plan implements [pipeline.Stage]. The model needs no label.
func (m *LogisticRegressionModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	return coreOf(m).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (m *LogisticRegressionModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return coreOf(m).NewKernel(p)
}

// Predict returns the class of one vector and each class's probability.
func (m *LogisticRegressionModel) Predict(features linalg.Vector) (class int, probability []float64, err error) {
	return predict(m, features)
}
