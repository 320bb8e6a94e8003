package classification

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/pipeline"
)

// The optimiser keeps several tables of classes times features in use, and two
// of classes times rows. These limits keep either kind within a few GiB.
const (
	maxUnknowns = 1 << 26
	maxMargins  = 1<<28 - 1
)

// Fit reads data once, keeps its vectors in memory, and learns on all cores.
// The model has the same bits for any number of workers and size of batch.
//
// The number of classes is that of the label column's Labels, or else the
// largest label plus 1. Rows of weight 0 have no effect. No rows, a null, a
// value that is not finite, a negative weight and a label that is no class
// number are errors. If all rows have one class, the model always predicts it.
//
// A job that would not fit in a few GiB is refused before the optimiser starts,
// and so is a large one whose labels are really ids, with under two rows a class.
func (e *LogisticRegression) Fit(ctx context.Context, data pipeline.Dataset) (*LogisticRegressionModel, error) {
	return built(e.fit(ctx, data))
}

// FitStage implements [pipeline.Estimator].
func (e *LogisticRegression) FitStage(ctx context.Context, data pipeline.Dataset) (pipeline.Transformer, error) {
	m, err := e.fit(ctx, data)
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (e *LogisticRegression) fit(ctx context.Context, data pipeline.Dataset) (*LogisticRegressionModel, error) {
	if nilcheck.IsNil(data) {
		return nil, errors.New("the dataset is nil")
	}
	plan, err := e.Plan(data.Schema())
	if err != nil {
		return nil, err
	}
	held := *e
	held.FeaturesCol, e = predictor.FeaturesCol(e, data.Schema(), plan), &held
	x, err := predictor.ReadExamples(ctx, data, plan.Inputs)
	if err != nil {
		return nil, err
	}
	histogram := x.Histogram(len(plan.Inputs[1].Labels))
	if !predictor.Finite(predictor.Sum(histogram)) {
		return nil, fmt.Errorf("the sum of the weights in column %q overflows", e.WeightCol)
	}
	classes := len(histogram)
	multinomial := e.Family == Multinomial || e.Family != Binomial && classes > 2
	if err := e.checkClasses(classes, multinomial); err != nil {
		return nil, err
	}
	intercepts := make([]float64, coefficientSets(classes, multinomial))
	oneClass := slices.Min(x.Labels) == slices.Max(x.Labels)
	if oneClass && !e.NoIntercept {
		return e.certainModel(x, intercepts, classes, multinomial)
	}
	if !e.NoIntercept {
		priorIntercepts(intercepts, histogram, multinomial)
	}
	return e.train(ctx, x, intercepts, classes, multinomial)
}

// certainModel returns the model of rows that all have one class.
func (e *LogisticRegression) certainModel(
	x *predictor.Examples, intercepts []float64, classes int, multinomial bool,
) (*LogisticRegressionModel, error) {
	if class := int(x.Labels[0]); multinomial {
		intercepts[class] = math.Inf(1)
	} else {
		intercepts[0] = math.Inf(2*class - 1)
	}
	m, err := newLogisticModel(*e, predictor.SparseRows(x.Size, nil, nil, len(intercepts)), intercepts, classes,
		multinomial)
	if err == nil {
		m.summary = Summary{ObjectiveHistory: []float64{0}, Converged: true}
	}
	return m, err
}

// priorIntercepts sets Spark's starting point, which predicts the shares of the classes.
func priorIntercepts(intercepts, histogram []float64, multinomial bool) {
	if !multinomial {
		intercepts[0] = math.Log(histogram[1]) - math.Log(histogram[0])
		return
	}
	for k, weight := range histogram {
		intercepts[k] = math.Log1p(weight)
	}
	centre(intercepts)
}

func centre(values []float64) {
	mean := predictor.Sum(values) / float64(len(values))
	for k := range values {
		values[k] -= mean
	}
}

// train minimises the objective from the given intercepts, which it overwrites.
func (e *LogisticRegression) train(
	ctx context.Context, x *predictor.Examples, intercepts []float64, classes int, multinomial bool,
) (*LogisticRegressionModel, error) {
	sets, rows := len(intercepts), len(x.Labels)
	used, columns := takeColumns(x)
	occurring := len(slices.DeleteFunc(x.Histogram(0), func(weight float64) bool { return weight == 0 }))
	if err := predictor.RefuseIDs(occurring, rows, len(used.Indices)); err != nil && sets > 1 {
		return nil, err
	}
	if len(used.Indices) > maxUnknowns/sets || rows > maxMargins/sets {
		return nil, fmt.Errorf("%d classes are too many for %d rows with %d features in use: "+
			"the limits are %d for classes times features and %d for classes times rows",
			classes, rows, len(used.Indices), maxUnknowns, maxMargins)
	}
	total := normalize(x.Weights)
	variables := e.chooseVariables(columns, x.Weights, total)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	columns = scaleColumns(columns, variables, rows, !e.NoIntercept)
	solution := make([]float64, columns.lines()*sets)
	copy(solution[len(variables)*sets:], intercepts)
	objective := newObjective(x, columns, variables, sets, multinomial, pipeline.Workers(ctx))
	params, _ := param.Resolve(e) // Plan has checked them
	summary, err := minimize(ctx, objective, solution, params.MaxIter, *params.Tol)
	if err != nil {
		return nil, err
	}

	copy(intercepts, solution[len(variables)*sets:])
	table := make([]float64, len(used.Indices)*sets)
	for j, v := range variables {
		coefficients := table[v.feature*sets:][:sets]
		for k := range coefficients {
			coefficients[k] = solution[j*sets+k] / v.std
		}
		// Adding one number to every class changes no probability. Where no
		// penalty decides that number, Spark makes the mean 0.
		if multinomial && e.RegParam == 0 {
			centre(coefficients)
		}
		for k, c := range coefficients {
			intercepts[k] -= v.shift * c
		}
	}
	if multinomial {
		centre(intercepts)
	}
	m, err := newLogisticModel(*e, predictor.SparseRows(x.Size, used.Indices, table, sets), intercepts, classes,
		multinomial)
	if err == nil {
		m.summary = summary
	}
	return m, err
}

// normalize scales weights to sum to 1, and returns the sum that rounding leaves.
func normalize(weights []float64) float64 {
	total := predictor.Sum(weights)
	for i := range weights {
		weights[i] /= total
	}
	return predictor.Sum(weights)
}
