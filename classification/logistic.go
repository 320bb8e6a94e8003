package classification

import (
	"math"

	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/pipeline"
)

// A Family says how many sets of coefficients a model has. Its values are Spark's.
type Family string

// The families. The empty Family is Auto.
const (
	Auto        Family = "auto"        // Binomial for up to two classes, else Multinomial
	Binomial    Family = "binomial"    // one set, for class 1 against class 0
	Multinomial Family = "multinomial" // a set for each class
)

// LogisticRegression learns a linear classifier. It minimises Spark's objective,
//
//	weighted mean log loss + RegParam * (a*|w|₁ + (1-a)/2*|w|₂²)
//
// where a is ElasticNetParam, and w is the coefficients of the features scaled
// to a standard deviation of 1. Intercepts are not penalised, and a feature
// that never varies gets the coefficient 0.
type LogisticRegression struct {
	// FeaturesCol is a vector column. The default is the one that the stage
	// before wrote or, if that is no vector, "features" or else the last vector column.
	FeaturesCol string `param:"featuresCol,input" default:"features"`
	// LabelCol is a float column of class numbers 0, 1, 2...; default "label".
	LabelCol string `param:"labelCol,training" default:"label" zero:"label"`
	// WeightCol is a float column of row weights; by default each row weighs 1.
	WeightCol string `param:"weightCol,optional"`

	// RawPredictionCol is each class's margin; default "rawPrediction".
	RawPredictionCol string `param:"rawPredictionCol,output" unless:"NoRawPrediction"`
	// ProbabilityCol is each class's probability; default "probability".
	ProbabilityCol string `param:"probabilityCol,output" unless:"NoProbability"`
	// PredictionCol is the class chosen; default "prediction".
	PredictionCol string `param:"predictionCol,output" unless:"NoPrediction"`

	// These leave an output column out, as an empty name does in Spark.
	NoRawPrediction, NoProbability, NoPrediction bool

	Family Family `param:"family" default:"auto" zero:"auto" oneof:"auto binomial multinomial"`
	// RegParam is the strength of the penalty.
	RegParam float64 `param:"regParam" range:"[0,inf)"`
	// ElasticNetParam goes from 0 for an L2 penalty to 1 for an L1 penalty.
	ElasticNetParam float64 `param:"elasticNetParam" range:"[0,1]"`

	// NoStandardization penalises the coefficients of the features as they
	// are. On TF-IDF vectors this usually predicts better.
	NoStandardization bool `param:"standardization,negated"`
	// NoIntercept keeps the intercepts at 0.
	NoIntercept bool `param:"fitIntercept,negated"`

	// MaxIter is the most steps of the optimiser; default 100.
	MaxIter int `param:"maxIter,training" default:"100" range:"[1,inf]"`
	// Tol ends the fit at a step that promises less than this share of the objective; default 1e-6.
	Tol *float64 `param:"tol" default:"1e-6" range:"[0,inf]"`

	// Threshold is the probability of class 1 above which a binomial model
	// predicts it, such as new(0.4); default 0.5. A multinomial model ignores it.
	Threshold *float64 `param:"threshold,explicit" default:"0.5" range:"[0,1]"`
	// Thresholds has a number t for each class, at most one of them 0. The
	// class with the largest probability/t is predicted.
	Thresholds []float64 `param:"thresholds" range:"[0,inf]"`
}

// threshold returns the probability above which a binomial model predicts class 1.
func (e *LogisticRegression) threshold() float64 {
	if len(e.Thresholds) == 2 {
		return 1 / (1 + e.Thresholds[0]/e.Thresholds[1])
	}
	t, _ := param.Get[*float64](e, "threshold")
	return *t
}

func (e *LogisticRegression) check() error {
	if err := predictor.Check(e); err != nil {
		return err
	}
	if e.Threshold != nil && len(e.Thresholds) > 0 &&
		(len(e.Thresholds) != 2 || math.Abs(e.threshold()-*e.Threshold) >= 1e-5) {
		return param.Errorf("Threshold", "the Threshold and the Thresholds disagree: set only one of them")
	}
	return nil
}

func (e *LogisticRegression) checkClasses(classes int, multinomial bool) error {
	n := len(e.Thresholds)
	switch {
	case !multinomial && classes > 2:
		return param.Errorf("Family", "the binomial family takes 1 or 2 classes, not %d", classes)
	case n > 0 && n != classes:
		return param.Errorf("Thresholds", "%d Thresholds for %d classes", n, classes)
	case n > 0 && n != 2 && !multinomial:
		return param.Errorf("Thresholds", "the binomial family takes 2 Thresholds, not %d", n)
	}
	return nil
}

// Plan implements [pipeline.Stage]. Its inputs are the features, the label and any weight.
func (e *LogisticRegression) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := e.check(); err != nil {
		return pipeline.Plan{}, err
	}
	return predictor.PlanFit(e, in)
}
