package classification

import (
	"math"

	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
)

// linear scores each class by a row of weights and an intercept.
type linear struct {
	weights    *predictor.Weights
	intercepts []float64
}

func (l *linear) Score(raw []float64, v linalg.Vector) error {
	l.weights.Multiply(raw, v, l.intercepts)
	return nil
}

// A multinomialScorer takes linear scores for the logarithms of probabilities.
type multinomialScorer struct{ linear }

func (*multinomialScorer) Probability(probability, raw []float64) {
	predictor.Softmax(probability, raw)
}

// margin scores two classes by one row of weights, which speaks for class 1.
type margin struct{ linear }

func (m *margin) Score(raw []float64, v linalg.Vector) error {
	m.weights.Multiply(raw, v, m.intercepts)
	raw[0], raw[1] = -raw[0], raw[0]
	return nil
}

// sigmoid writes the probabilities of two classes, from the log odds of class 1.
func sigmoid(probability []float64, logOdds float64) {
	probability[0] = 1 / (1 + math.Exp(logOdds))
	probability[1] = 1 - probability[0]
}

func oneIf(positive bool) int {
	if positive {
		return 1
	}
	return 0
}
