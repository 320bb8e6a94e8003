package feature_test

import (
	"context"
	"fmt"

	"textml.example/textml/feature"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// show prints what a stage makes of one value.
func show[T pipeline.Value](stage pipeline.Transformer, value T) {
	column, _ := pipeline.NewColumn(value)
	in, _ := new(pipeline.Frame).With("in", column)
	out, err := pipeline.NewModel(stage).Transform(context.Background(), in)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(out.Row(0).Vector(out.Schema().Default()))
}

func ExampleChiSqSelectorModel() {
	selector, _ := feature.NewChiSqSelectorModel(feature.ChiSqSelector{}, []int{3, 1})
	show(selector, linalg.NewDense([]float64{10, 11, 12, 13}))
	// Output: [11.0,13.0] <nil>
}

func ExampleStandardScalerModel() {
	scaler, _ := feature.NewStandardScalerModel(feature.StandardScaler{WithMean: true}, []float64{1, 5},
		[]float64{2, 0})
	show(scaler, linalg.NewDense([]float64{4, 6}))
	// Output: [1.5,0.0] <nil>
}

func ExampleOneHotEncoderModel() {
	encoder, _ := feature.NewOneHotEncoderModel(feature.OneHotEncoder{}, []int{3})
	show(encoder, 1.0)
	show(encoder, 2.0) // the last category
	show(encoder, 3.0)
	// Output:
	// (2,[1],[1.0]) <nil>
	// (2,[],[]) <nil>
	// pipeline: stage 0 (OneHotEncoderModel): row 0: column "in" has 3, and its categories are 0 to 2; HandleInvalid can keep such rows
}

func ExampleVectorSizeHint() {
	show(&feature.VectorSizeHint{Size: 3}, linalg.NewDense([]float64{1, 2}))
	// Output: pipeline: stage 0 (VectorSizeHint): column "in" has vectors of size 2, not 3
}
