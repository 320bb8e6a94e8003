package persist

import (
	"strings"

	"textml.example/textml/classification"
	"textml.example/textml/internal/parquet/modeldata"
)

func bindLogistic(b *binder, s *classification.LogisticRegression) {
	bindLogisticColumns(b, s)
	direct(b, "family", &s.Family, classification.Auto)
	s.Family = classification.Family(strings.ToLower(string(s.Family)))
	direct(b, "regParam", (*double)(&s.RegParam), 0)
	direct(b, "elasticNetParam", (*double)(&s.ElasticNetParam), 0)
	b.negated("standardization", &s.NoStandardization)
	b.negated("fitIntercept", &s.NoIntercept)
	training(b, "maxIter", &s.MaxIter, 100)
	pointer(b, "tol", &s.Tol, 1e-6)
	bindThresholds(b, s)
	b.ignore("aggregationDepth", "maxBlockSizeInMB")
	if b.fitted {
		b.ignore("lowerBoundsOnCoefficients", "upperBoundsOnCoefficients", "lowerBoundsOnIntercepts", "upperBoundsOnIntercepts")
	}
}

func bindLogisticColumns(b *binder, s *classification.LogisticRegression) {
	s.FeaturesCol = "features" // Spark's default, which saving replaces
	b.input("featuresCol", &s.FeaturesCol)
	direct(b, "labelCol", &s.LabelCol, "label")
	optional(b, "weightCol", &s.WeightCol)
	written := 0
	output := func(name string, column *string, leftOut *bool) {
		var planned string // Spark leaves out a column with no name
		if b.w != nil && !*leftOut {
			planned = b.w.plan.Outputs[written].Name
			written++
		}
		convert(b, name, planned, func(v string) { *column, *leftOut = v, v == "" })
	}
	output("rawPredictionCol", &s.RawPredictionCol, &s.NoRawPrediction)
	output("probabilityCol", &s.ProbabilityCol, &s.NoProbability)
	output("predictionCol", &s.PredictionCol, &s.NoPrediction)
}

// bindThresholds keeps an unset threshold unset: Spark checks that a threshold
// agrees with the thresholds only if both are set.
func bindThresholds(b *binder, s *classification.LogisticRegression) {
	var thresholds []double
	for _, t := range s.Thresholds {
		thresholds = append(thresholds, double(t))
	}
	optional(b, "thresholds", &thresholds)
	s.Thresholds = nil
	for _, t := range thresholds {
		s.Thresholds = append(s.Thresholds, float64(t))
	}
	if s.Threshold != nil || b.r != nil && b.r.meta.Params["threshold"] != nil {
		pointer(b, "threshold", &s.Threshold, 0.5)
	}
}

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
	intercepts, multinomial := t.vector("interceptVector"), scalar[bool](t, "isMultinomial")
	coefficients := t.matrix("coefficientMatrix", len(intercepts), int(features))
	if t.err != nil {
		return nil, t.err
	}
	return classification.NewLogisticRegressionModel(params, coefficients, intercepts, int(classes), multinomial)
}
