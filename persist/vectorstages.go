package persist

import (
	"textml.example/textml/feature"
	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/pipeline"
)

func saveSelection[M interface{ SelectedFeatures() []int }](m M, w *Writer) {
	type row struct {
		Selected []int32 `parquet:"selectedFeatures,list"`
	}
	saveRow(w, func() row { return row{convert[int32](m.SelectedFeatures())} })
}

func loadSelection[T, M any](build func(T, []int) (M, error)) func(T, *table) (M, error) {
	return func(params T, t *table) (model M, err error) {
		selected := convert[int](list[int32](t, "selectedFeatures"))
		if t.err != nil {
			return model, t.err
		}
		return build(params, selected)
	}
}

func saveScaler(m *feature.StandardScalerModel, w *Writer) {
	type row struct {
		Std  modeldata.Vector `parquet:"std"`
		Mean modeldata.Vector `parquet:"mean"`
	}
	saveRow(w, func() row { return row{denseVector(m.Std()), denseVector(m.Mean())} })
}

func loadScaler(params feature.StandardScaler, t *table) (*feature.StandardScalerModel, error) {
	mean, std := t.vector("mean"), t.vector("std")
	if t.err != nil {
		return nil, t.err
	}
	return feature.NewStandardScalerModel(params, mean, std)
}

func savePCA(m *feature.PCAModel, w *Writer) {
	type row struct {
		PC                modeldata.Matrix `parquet:"pc"`
		ExplainedVariance modeldata.Vector `parquet:"explainedVariance"`
	}
	saveRow(w, func() row { return row{denseMatrix(m.PC()), denseVector(m.ExplainedVariance())} })
}

func loadPCA(params feature.PCA, t *table) (*feature.PCAModel, error) {
	features, k := t.shape("pc")
	pc, explained := t.denseMatrix("pc", features, k), t.vector("explainedVariance")
	if t.err != nil {
		return nil, t.err
	}
	return feature.NewPCAModel(params, pc, explained)
}

// oneHotEncoderCodec is that of the estimator. In Spark 2 the same class was a
// transformer, which took its sizes from the labels of its input.
func oneHotEncoderCodec() Codec {
	codec := paramsCodec[feature.OneHotEncoder](sparkFeature + "OneHotEncoder")
	codec.load = func(r *Reader) (pipeline.Stage, error) {
		params, err := loadParams[feature.OneHotEncoder](r, false)
		if err != nil || r.meta.major() >= 3 {
			return &params, err
		}
		return feature.NewOneHotEncoderModel(params, nil)
	}
	return codec
}

func saveCategorySizes(m *feature.OneHotEncoderModel, w *Writer) {
	type row struct {
		Sizes []int32 `parquet:"categorySizes,list"`
	}
	sizes := m.CategorySizes()
	for _, f := range w.plan.Inputs[len(sizes):] {
		sizes = append(sizes, len(f.Labels))
	}
	saveRow(w, func() row { return row{convert[int32](sizes)} })
}

func loadCategorySizes(params feature.OneHotEncoder, t *table) (*feature.OneHotEncoderModel, error) {
	sizes := convert[int](list[int32](t, "categorySizes"))
	if t.err != nil {
		return nil, t.err
	}
	return feature.NewOneHotEncoderModel(params, sizes)
}
