package classification

import (
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
)

// A countScorer scores for BayesMultinomial and BayesComplement.
type countScorer struct {
	multinomialScorer
	complement bool
}

func newCountScorer(pi []float64, theta *linalg.Matrix, complement bool) (predictor.Scorer, error) {
	weights, err := predictor.NewWeights(theta)
	if complement {
		pi = nil
	}
	return &countScorer{multinomialScorer{linear{weights, pi}}, complement}, err
}

func (s *countScorer) Score(raw []float64, v linalg.Vector) error {
	for i, x := range v.All() {
		if !(x >= 0) {
			return fmt.Errorf("feature %d is %v, and this naive Bayes model takes only numbers of at least 0", i, x)
		}
	}
	s.weights.Multiply(raw, v, s.intercepts)
	if s.complement { // the scores become logarithms of probabilities
		top, sum := slices.Max(raw), 0.0
		for _, x := range raw {
			sum += math.Exp(x - top)
		}
		for k := range raw {
			raw[k] -= top + math.Log(sum)
		}
	}
	return nil
}

// A bernoulliScorer starts from the score of a vector of zeros, and adds the log
// odds of each feature that is 1.
type bernoulliScorer struct{ multinomialScorer }

func newBernoulliScorer(pi []float64, theta *linalg.Matrix) (predictor.Scorer, error) {
	var odds linalg.Builder
	intercepts := make([]float64, len(pi))
	for k, row := range theta.All() {
		values := odds.Append(linalg.NewDense(row.Dense()))
		for i, present := range values {
			absent := math.Log1p(-math.Exp(present))
			values[i], intercepts[k] = present-absent, intercepts[k]+absent
		}
		intercepts[k] += pi[k]
	}
	rows, _ := odds.Matrix() // they have theta's size
	weights, err := predictor.NewWeights(rows)
	return &bernoulliScorer{multinomialScorer{linear{weights, intercepts}}}, err
}

func (s *bernoulliScorer) Score(raw []float64, v linalg.Vector) error {
	for i, x := range v.All() {
		if x != 0 && x != 1 {
			return fmt.Errorf("feature %d is %v, and a Bernoulli naive Bayes model takes only 0 and 1", i, x)
		}
	}
	return s.linear.Score(raw, v)
}

// A gaussianScorer visits every feature, as a zero counts too. Starting from the
// score of a vector of zeros would cancel badly where a variance is tiny.
type gaussianScorer struct {
	pi, logVariances []float64
	means, variances [][]float64
	dense            []float64 // of a fork
}

func newGaussianScorer(pi []float64, theta, sigma *linalg.Matrix) (predictor.Scorer, error) {
	classes, size := theta.Dims()
	if rows, cols := sigma.Dims(); rows != classes || cols != size {
		return nil, fmt.Errorf("sigma has %d rows of %d, and theta %d of %d", rows, cols, classes, size)
	}
	s := &gaussianScorer{pi: pi, logVariances: make([]float64, classes)}
	for k := range classes {
		s.means, s.variances = append(s.means, theta.Row(k).Dense()), append(s.variances, sigma.Row(k).Dense())
		for i, variance := range s.variances[k] {
			if variance < 0 {
				return nil, fmt.Errorf("variance %d of class %d is %v", i, k, variance)
			}
			s.logVariances[k] += math.Log(variance)
		}
	}
	return s, nil
}

func (s *gaussianScorer) Fork() predictor.Scorer {
	fork := *s
	fork.dense = make([]float64, len(s.means[0]))
	return &fork
}

func (s *gaussianScorer) Score(raw []float64, v linalg.Vector) error {
	clear(s.dense)
	for i, x := range v.All() {
		s.dense[i] = x
	}
	for k := range raw {
		var sum float64
		for i, x := range s.dense {
			d := x - s.means[k][i]
			sum += d * d / s.variances[k][i]
		}
		raw[k] = s.pi[k] - (sum+s.logVariances[k])/2
	}
	return nil
}

func (*gaussianScorer) Probability(probability, raw []float64) { predictor.Softmax(probability, raw) }
