package classification

import (
	"fmt"

	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// A Model is any fitted classifier of this package. Pass the type to
// [pipeline.Find] to get the classifier of a loaded pipeline, whichever it is.
type Model interface {
	pipeline.Transformer
	// NumClasses returns the number of classes.
	NumClasses() int
	// NumFeatures returns the size of the vectors that the model takes.
	NumFeatures() int
	// Predict returns the class of one vector, and each class's probability or,
	// if the model has no probabilities, its raw score.
	Predict(features linalg.Vector) (class int, scores []float64, err error)

	core() *predictor.Model
}

// base is the part of a model that package predictor runs.
type base struct{ predictor predictor.Model }

func (b *base) core() *predictor.Model { return &b.predictor }

// NumClasses returns the number of classes.
func (b *base) NumClasses() int { return b.predictor.Classes }

// NumFeatures returns the size of the vectors that the model takes.
func (b *base) NumFeatures() int { return b.predictor.Features }

// coreOf is core for a model that may be nil, on which a promoted method would panic.
func coreOf(m Model) *predictor.Model {
	if nilcheck.IsNil(m) {
		return nil
	}
	return m.core()
}

func predict(m Model, features linalg.Vector) (class int, scores []float64, err error) {
	class, scores, err = coreOf(m).Predict(features)
	return class, scores, fail(err)
}

func fail(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("classification: %w", err)
}

// built is the result of a constructor or a Fit, which names the package in its error.
func built[M any](m *M, err error) (*M, error) {
	if err != nil {
		return nil, fail(err)
	}
	return m, nil
}

// unthresholded is the Chooser of the models that, in Spark, ignore their
// thresholds when they write neither raw scores nor probabilities.
type unthresholded struct{}

func (unthresholded) Choose(raw, probability []float64, basis predictor.Basis, thresholds []float64) int {
	if basis == predictor.FromFeatures {
		thresholds = nil
	}
	return predictor.Best(raw, probability, basis, thresholds)
}
