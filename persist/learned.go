package persist

import (
	"slices"

	"textml.example/textml/feature"
)

func saveVocabulary(m *feature.CountVectorizerModel, w *Writer) {
	type row struct {
		Vocabulary []string `parquet:"vocabulary,list"`
	}
	saveRow(w, func() row { return row{m.Vocabulary()} })
}

func loadVocabulary(params feature.CountVectorizer, t *table) (*feature.CountVectorizerModel, error) {
	vocabulary := list[string](t, "vocabulary")
	if t.err != nil {
		return nil, t.err
	}
	return feature.NewCountVectorizerModel(params, vocabulary)
}

func saveLabels(m *feature.StringIndexerModel, w *Writer) {
	type row struct {
		LabelsArray [][]string `parquet:"labelsArray,list" parquet-element:",list"`
	}
	saveRow(w, func() row { return row{m.LabelsArray()} })
}

func loadLabels(params feature.StringIndexer, t *table) (*feature.StringIndexerModel, error) {
	name := "labelsArray"
	if !t.has(name) && t.has("labels") { // before Spark 3.0
		name = "labels"
	}
	t.wantOneRow()
	c := column[string](t, name)
	if t.err != nil {
		return nil, t.err
	}
	return feature.NewStringIndexerModel(params, splitLists(c)...)
}

func saveWordVectors(m *feature.Word2VecModel, w *Writer) {
	type row struct {
		Word   string    `parquet:"word"`
		Vector []float32 `parquet:"vector,list"`
	}
	saveRows(w, func(yield func(row) bool) {
		vectors, size := m.Vectors(), m.Params().VectorSize
		for i, word := range m.Words() {
			if !yield(row{word, vectors[i*size:][:size]}) {
				return
			}
		}
	})
}

func loadWordVectors(params feature.Word2Vec, t *table) (*feature.Word2VecModel, error) {
	words, vectors := column[string](t, "word").Values, column[float32](t, "vector")
	if len(words) != len(vectors.Lengths) {
		t.failf("%d words but %d vectors", len(words), len(vectors.Lengths))
	}
	if i := slices.IndexFunc(vectors.Lengths, func(n int) bool { return n != vectors.Lengths[0] }); i >= 0 {
		t.failf("vector %d has size %d, and the first %d", i, vectors.Lengths[i], vectors.Lengths[0])
	}
	if t.err != nil {
		return nil, t.err
	}
	return feature.NewWord2VecModel(params, words, vectors.Values)
}
