package persist

import (
	"cmp"
	"fmt"

	"textml.example/textml/classification"
	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

func saveNaiveBayes(m *classification.NaiveBayesModel, w *Writer) {
	type row struct {
		Pi    modeldata.Vector `parquet:"pi"`
		Theta modeldata.Matrix `parquet:"theta"`
		Sigma modeldata.Matrix `parquet:"sigma"`
	}
	saveRow(w, func() row { return row{denseVector(m.Pi()), denseMatrix(m.Theta()), denseMatrix(m.Sigma())} })
}

func loadNaiveBayes(params classification.NaiveBayes, t *table) (*classification.NaiveBayesModel, error) {
	pi := t.vector("pi")
	_, features := t.shape("theta")
	theta := t.denseMatrix("theta", len(pi), features)
	var sigma *linalg.Matrix
	if params.ModelType == classification.BayesGaussian {
		sigma = t.denseMatrix("sigma", len(pi), features)
	}
	if t.err != nil {
		return nil, t.err
	}
	return classification.NewNaiveBayesModel(params, pi, theta, sigma)
}

func saveLinearSVC(m *classification.LinearSVCModel, w *Writer) {
	type row struct {
		Coefficients modeldata.Vector `parquet:"coefficients"`
		Intercept    float64          `parquet:"intercept"`
	}
	saveRow(w, func() row { return row{sparseVector(m.Coefficients()), m.Intercept()} })
}

func loadLinearSVC(params classification.LinearSVC, t *table) (*classification.LinearSVCModel, error) {
	coefficients, intercept := t.storedVector("coefficients"), scalar[float64](t, "intercept")
	if t.err != nil {
		return nil, t.err
	}
	return classification.NewLinearSVCModel(params, coefficients, intercept)
}

func savePerceptron(m *classification.MultilayerPerceptronClassificationModel, w *Writer) {
	type row struct {
		Weights modeldata.Vector `parquet:"weights"`
	}
	saveRow(w, func() row { return row{denseVector(m.Weights())} })
}

func loadPerceptron(
	params classification.MultilayerPerceptronClassifier, t *table,
) (*classification.MultilayerPerceptronClassificationModel, error) {
	if t.has("layers") { // before Spark 3.0
		params.Layers = convert[int](list[int32](t, "layers"))
	}
	weights := t.vector("weights")
	if t.err != nil {
		return nil, t.err
	}
	return classification.NewMultilayerPerceptronClassificationModel(params, weights)
}

func saveOneVsRest(e *classification.OneVsRest, w *Writer) error {
	return cmp.Or(saveParams(w, *e, false), w.saveAlone("classifier", e.Classifier))
}

func loadOneVsRest(r *Reader) (*classification.OneVsRest, error) {
	e, err := loadParams[classification.OneVsRest](r, r.inModel)
	if err == nil {
		e.Classifier, err = loadPart[pipeline.Estimator](r, "classifier", "an unfitted classifier", r.inModel)
	}
	return &e, err
}

func saveOneVsRestModel(m *classification.OneVsRestModel, w *Writer) error {
	params := m.Params()
	err := saveOneVsRest(&params, w)
	w.setMember("numClasses", m.NumClasses())
	w.setMember("labelMetadata", fmt.Sprintf(`{"ml_attr":{"type":"nominal","num_vals":%d}}`, m.NumClasses()))
	for k, model := range m.Models() {
		err = cmp.Or(err, w.saveAlone(fmt.Sprint("model_", k), model))
	}
	return err
}

func loadOneVsRestModel(r *Reader) (*classification.OneVsRestModel, error) {
	var classes int
	r.inModel = true
	params, err := loadOneVsRest(r)
	if err = cmp.Or(err, r.member("numClasses", &classes)); err != nil {
		return nil, err
	}
	var models []classification.Model
	var all faults
	for k := range classes {
		model, err := loadPart[classification.Model](r, fmt.Sprint("model_", k), "a fitted classifier", false)
		if models = append(models, model); !all.add(err) {
			break
		}
	}
	if all != nil {
		return nil, all.err()
	}
	return classification.NewOneVsRestModel(*params, models...)
}
