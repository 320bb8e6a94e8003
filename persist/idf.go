package persist

import (
	"fmt"
	"io"
	"math"
	"slices"

	"textml.example/textml/feature"
	"textml.example/textml/internal/parquet/modeldata"
)

// These are limits of package feature: the most features that IDF takes, and the most for which a model spells out all
// its weights.
const (
	maxIDFFeatures  = 1 << 27
	maxDenseWeights = 1 << 20
)

// saveIDF writes Spark's two dense lists without ever holding them, since most features of a wide model are alike.
func saveIDF(m *feature.IDFModel, w *Writer) {
	type row struct {
		IDF     modeldata.Vector `parquet:"idf"`
		DocFreq []int64          `parquet:"docFreq,list"`
		NumDocs int64            `parquet:"numDocs"`
	}
	w.files["data/part-00000.snappy.parquet"] = func(out io.Writer) error {
		var idf modeldata.RunList[float64]
		var docFreq modeldata.RunList[int64]
		for run := range m.Runs() {
			idf.Add(run.IDF, run.Len)
			docFreq.Add(run.DocFreq, run.Len)
		}
		lists := map[string]modeldata.LongList{"idf.values": &idf, "docFreq": &docFreq}
		return modeldata.WriteRuns(out, row{denseVector(nil), []int64{}, m.NumDocs()}, lists)
	}
}

func loadIDF(params feature.IDF, t *table) (*feature.IDFModel, error) {
	idf := idfWeights(t)
	if i := slices.IndexFunc(idf.Values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }); i >= 0 {
		t.failf("IDF weight %d is %v", idf.Ends[i]-1, idf.Values[i])
	}
	var docFreq modeldata.RunList[int64]
	var numDocs int64
	if t.has("docFreq") { // since Spark 3.0
		docFreq, numDocs = runList[int64](t, "docFreq"), scalar[int64](t, "numDocs")
	} else {
		docFreq.Add(0, idf.Len())
	}
	if idf.Len() != docFreq.Len() {
		t.failf("%d IDF weights but %d document frequencies", idf.Len(), docFreq.Len())
	}
	if idf.Len() <= maxDenseWeights {
		t.spend(int64(idf.Len()-len(idf.Values)), 8)
	}
	if t.err != nil {
		return nil, t.err
	}
	return feature.NewIDFModelFromRuns(params, func(yield func(feature.IDFRun) bool) {
		for i, k, start := 0, 0, int32(0); i < len(idf.Ends); {
			end := min(idf.Ends[i], docFreq.Ends[k])
			if !yield(feature.IDFRun{Len: int(end - start), IDF: idf.Values[i], DocFreq: docFreq.Values[k]}) {
				return
			}
			if start = end; idf.Ends[i] == end {
				i++
			}
			if docFreq.Ends[k] == end {
				k++
			}
		}
	}, numDocs)
}

func idfWeights(t *table) (idf modeldata.RunList[float64]) {
	if t.isDense("idf") {
		return runList[float64](t, "idf.values")
	}
	v := t.storedVector("idf")
	if v.Len() > maxIDFFeatures {
		t.failf("%d IDF weights: %w", v.Len(), modeldata.ErrTooLarge)
	}
	for i, x := range v.All() {
		idf.Add(0, i-idf.Len())
		idf.Add(x, 1)
	}
	idf.Add(0, v.Len()-idf.Len())
	return idf
}

// runList is list for the long lists of an IDF model.
func runList[T int64 | float64](t *table, name string) (l modeldata.RunList[T]) {
	if t.wantOneRow(); t.err != nil {
		return l
	}
	if err := l.Read(t.files[0], name, maxIDFFeatures, t.budget); err != nil {
		t.err = fmt.Errorf("%s: %w", t.names[0], err)
	}
	return l
}
