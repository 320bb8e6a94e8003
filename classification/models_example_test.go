package classification_test

import (
	"fmt"
	"math"

	"textml.example/textml/classification"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// A pipeline that Spark saved ends in some classifier. Model is any of them.
func ExampleModel() {
	svc := must(classification.NewLinearSVCModel(classification.LinearSVC{}, linalg.NewDense([]float64{2, -1}), 0.5))
	loaded := pipeline.NewModel(svc) // or persist.Load
	classifier, _ := pipeline.Find[classification.Model](loaded)
	fmt.Println(classifier.NumClasses(), "classes of", classifier.NumFeatures(), "features")
	fmt.Println(classifier.Predict(linalg.NewDense([]float64{1, 1})))
	// Output:
	// 2 classes of 2 features
	// 1 [-1.5 1.5] <nil>
}

func ExampleNaiveBayesModel() {
	logs := func(p float64) linalg.Vector { return linalg.NewDense([]float64{math.Log(p), math.Log(1 - p)}) }
	theta := must(linalg.NewMatrix(logs(0.8), logs(0.2)))
	model := must(classification.NewNaiveBayesModel(classification.NaiveBayes{}, logs(0.5).Values(), theta, nil))
	class, probability, _ := model.Predict(linalg.NewDense([]float64{0, 1}))
	fmt.Printf("%d %.2f\n", class, probability)
	_, _, err := model.Predict(linalg.NewDense([]float64{-1, 1}))
	fmt.Println(err)
	// Output:
	// 1 [0.20 0.80]
	// classification: feature 0 is -1, and this naive Bayes model takes only numbers of at least 0
}

func ExampleRandomForestClassificationModel() {
	stump := func(feature int) classification.Tree {
		return classification.Tree{
			{Left: 1, Right: 2, Feature: feature, Threshold: 0.5, Stats: []float64{4, 4}},
			{Stats: []float64{3, 1}},
			{Stats: []float64{1, 3}, Prediction: 1},
		}
	}
	trees := []classification.Tree{stump(0), stump(1), stump(1), stump(1)}
	forest := must(classification.NewRandomForestClassificationModel(classification.RandomForestClassifier{}, trees, 2,
		2))
	fmt.Println(forest.Predict(linalg.NewDense([]float64{0, 1})))
	// Output: 1 [0.375 0.625] <nil>
}

func ExampleOneVsRestModel() {
	var models []classification.Model
	for _, weights := range [][]float64{{1, 0}, {0, 1}, {-1, -1}} {
		models = append(models,
			must(classification.NewLinearSVCModel(classification.LinearSVC{}, linalg.NewDense(weights), 0)))
	}
	model := must(classification.NewOneVsRestModel(classification.OneVsRest{Classifier: &classification.LinearSVC{}},
		models...))
	fmt.Println(model.Predict(linalg.NewDense([]float64{1, 2})))
	// Output: 1 [1 2 -3] <nil>
}
