package predictor_test

import (
	"fmt"

	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
)

// votes is a classifier whose raw scores are the features themselves.
type votes struct{}

func (votes) Score(raw []float64, v linalg.Vector) error {
	copy(raw, v.Dense())
	return nil
}

func (votes) Probability(probability, raw []float64) { predictor.Shares(probability, raw) }

func Example() {
	type params struct {
		FeaturesCol   string    `param:"featuresCol,input"`
		PredictionCol string    `param:"predictionCol,output"`
		Thresholds    []float64 `param:"thresholds"`
	}
	m := predictor.Model{Features: 2, Classes: 2, Scorer: votes{}}
	fmt.Println(m.Init(&params{Thresholds: []float64{0.9, 0.1}}))
	fmt.Println(m.Predict(linalg.NewDense([]float64{3, 1})))
	// Output:
	// <nil>
	// 1 [0.75 0.25] <nil>
}
