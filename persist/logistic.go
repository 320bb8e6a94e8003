package persist

import (
	"textml.example/textml/classification"
	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/linalg"
)

func saveLogistic(m *classification.LogisticRegressionModel, w *Writer) {
	type row struct {
		NumClasses    int32            `parquet:"numClasses"`
		NumFeatures   int32            `parquet:"numFeatures"`
		Intercepts    modeldata.Vector `parquet:"interceptVector"`
		Coefficients  modeldata.Matrix `parquet:"coefficientMatrix"`
		IsMultinomial bool             `parquet:"isMultinomial"`
	}
	saveRow(w, func() row {
		return row{int32(m.NumClasses()), int32(m.NumFeatures()), denseVector(m.Intercepts()), rowMajor(m.Coefficients()), m.IsMultinomial()}
	})
}

func loadLogistic(params classification.LogisticRegression, t *table) (*classification.LogisticRegressionModel, error) {
	classes, features := scalar[int32](t, "numClasses"), scalar[int32](t, "numFeatures")
	var coefficients *linalg.Matrix
	var intercepts []float64
	var multinomial bool
	if t.has("isMultinomial") {
		intercepts, multinomial = t.vector("interceptVector"), scalar[bool](t, "isMultinomial")
		coefficients = t.weights("coefficientMatrix", len(intercepts), int(features))
	} else { // Spark 2.0 had only the binomial model
		intercepts = []float64{scalar[float64](t, "intercept")}
		coefficients, _ = linalg.NewMatrix(t.storedVector("coefficients")) // one row has one size
	}
	if t.err != nil {
		return nil, t.err
	}
	return classification.NewLogisticRegressionModel(params, coefficients, intercepts, int(classes), multinomial)
}
