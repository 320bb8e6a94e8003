package persist

import (
	"encoding/json"
	"strings"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
)

// paramsCodec returns the codec of a stage that is all parameters.
func paramsCodec[T any, S interface {
	*T
	pipeline.Stage
}](class string) Codec {
	save := func(stage S, w *Writer) error { return saveParams(w, deepcopy.Of(*stage), false) }
	return NewCodec(class, save, func(r *Reader) (S, error) {
		params, err := loadParams[T](r, r.inModel)
		return &params, err
	})
}

// modelCodec returns the codec of a model whose estimator has type T, and which
// keeps what it learned in its data folder.
func modelCodec[T any, M interface {
	pipeline.Stage
	Params() T
}](class string, save func(M, *Writer), load func(T, *table) (M, error)) Codec {
	saveAll := func(model M, w *Writer) error {
		err := saveParams(w, model.Params(), true)
		save(model, w)
		return err
	}
	return NewCodec(class, saveAll, func(r *Reader) (model M, err error) {
		params, err := loadParams[T](r, true)
		if err != nil {
			return model, err
		}
		t, err := r.openTable("data")
		if err != nil {
			return model, err
		}
		return load(params, t)
	})
}

// saveParams records a stage's table of parameters, with every column named.
func saveParams[T any](w *Writer, params T, fitted bool) error {
	if err := adaptToSpark(&params, w); err != nil {
		return err
	}
	param.NameColumns(&params, w.plan)
	w.meta.Params, w.meta.Own = param.Encode(&params, fitted)
	return nil
}

// adaptToSpark restates what Spark has no parameter for, or takes in another form.
func adaptToSpark(params any, w *Writer) (err error) {
	switch s := params.(type) {
	case *feature.StopWordsRemover:
		if language, _ := param.Get[string](s, "language"); s.StopWords == nil {
			s.StopWords, err = feature.StopWords(language)
		}
		// Spark refuses a locale that its JVM does not list, and one with a
		// region lowercases as the default does.
		if s.Language, s.Locale = "", strings.ToLower(s.Locale); strings.ContainsAny(s.Locale, "_-") {
			s.Locale = ""
		}
	case *feature.HashingTF:
		if s.LegacyHash { // Spark goes by the version that saved the stage
			s.LegacyHash, w.meta.SparkVersion = false, legacyVersion
		}
	case *feature.IndexToString:
		if len(s.Labels) == 0 { // Spark's columns do not always carry them
			s.Labels = w.plan.Inputs[0].Labels
		}
	case *feature.StringIndexer:
		if len(w.plan.Inputs) < max(len(s.InputCols), 1) { // the model's plan skipped a column
			w.plan, err = s.Plan(pipeline.OpenSchema())
		}
	}
	return err
}

// loadParams reads a stage's table of parameters.
func loadParams[T any](r *Reader, fitted bool) (params T, err error) {
	// These tell Spark how to spread its work, and change no result.
	r.ignore("aggregationDepth", "blockSize", "cacheNodeIds", "checkpointInterval", "collectSubModels",
		"maxBlockSizeInMB", "maxMemoryInMB", "parallelism")
	if fitted { // and these only steer a fit, in ways that ours cannot follow
		r.ignore("initialWeights", "lowerBoundsOnCoefficients", "upperBoundsOnCoefficients",
			"lowerBoundsOnIntercepts", "upperBoundsOnIntercepts", "pruneTree")
	}
	err = param.Decode(&params, fitted, r.source)
	switch s := any(&params).(type) {
	case *feature.HashingTF:
		s.LegacyHash = r.meta.major() < 3
	case *classification.GBTClassifier:
		r.ignore("impurity") // it is always the variance, though Spark 2 saved "gini"
	}
	return params, err
}

// source is the param.Source of a saved stage.
func (r *Reader) source(name string, explicit bool) json.RawMessage {
	data := r.raw(name)
	switch {
	case explicit && r.meta.Params[name] == nil:
		return nil
	case data == nil && name == "outputCol": // Spark's default, which it did not always save
		data, _ = json.Marshal(r.meta.UID + "__output")
	}
	return data
}

// ignore accepts saved parameters without reading them.
func (r *Reader) ignore(names ...string) {
	for _, name := range names {
		delete(r.unread, name)
	}
}
