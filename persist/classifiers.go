package persist

import (
	"cmp"
	"encoding/json"
	"errors"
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

// labelMetadata is what Spark attaches to the prediction column of a OneVsRestModel.
type labelMetadata struct {
	Attribute struct {
		Type    string   `json:"type"`
		Classes int      `json:"num_vals,omitempty"`
		Labels  []string `json:"vals,omitempty"`
	} `json:"ml_attr"`
}

// loadClassLabels returns the labels in a stage's labelMetadata. PySpark saves none.
func loadClassLabels(r *Reader) ([]string, error) {
	if r.meta.members["labelMetadata"] == nil {
		return nil, nil
	}
	var text string
	var about labelMetadata
	if err := r.member("labelMetadata", &text); err != nil {
		return nil, err
	}
	if json.Unmarshal([]byte(text), &about) != nil {
		return nil, errors.New("the metadata's labelMetadata is damaged")
	}
	return about.Attribute.Labels, nil
}

func saveOneVsRestModel(m *classification.OneVsRestModel, w *Writer) error {
	params := m.Params()
	err := saveOneVsRest(&params, w)
	w.setMember("numClasses", m.NumClasses())
	var about labelMetadata
	about.Attribute.Type = "nominal"
	if !params.NoPrediction {
		about.Attribute.Labels = w.plan.Outputs[len(w.plan.Outputs)-1].Labels
	}
	if len(about.Attribute.Labels) == 0 {
		about.Attribute.Classes = m.NumClasses()
	}
	text, _ := json.Marshal(about) // it has only strings and a number
	w.setMember("labelMetadata", string(text))
	for k, model := range m.Models() {
		err = cmp.Or(err, w.saveAlone(fmt.Sprint("model_", k), model))
	}
	return err
}

func loadOneVsRestModel(r *Reader) (*classification.OneVsRestModel, error) {
	var classes int
	r.inModel = true
	params, err := loadOneVsRest(r)
	labels, failure := loadClassLabels(r)
	if err = cmp.Or(err, failure, r.member("numClasses", &classes)); err != nil {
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
	model, err := classification.NewOneVsRestModel(*params, models...)
	return model.WithLabels(labels), err
}
