package persist_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/linalg"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

const fixture = "testdata/formats/1"

// edit replaces text in the metadata of the stage whose folder starts with prefix.
func edit(t testing.TB, files fstest.MapFS, prefix, from, to string) {
	t.Helper()
	for name, f := range files {
		dir, ok := strings.CutSuffix("/"+name, "/metadata/part-00000")
		if base := dir[strings.LastIndexByte(dir, '/')+1:]; ok && strings.HasPrefix(base, prefix) && (prefix != "" || dir == "") {
			require.Contains(t, string(f.Data), from)
			f.Data = bytes.Replace(f.Data, []byte(from), []byte(to), 1)
			return
		}
	}
	t.Fatalf("no stage %q", prefix)
}

// stageFiles returns a single stage of a class below org.apache.spark.ml, with a part file for each row.
func stageFiles[Row any](class, version, params string, rows ...Row) fstest.MapFS {
	meta := fmt.Sprintf(`{"class":"org.apache.spark.ml.%s","sparkVersion":%q,"uid":"u","paramMap":{%s}}`, class, version, params)
	files := fstest.MapFS{"metadata/part-00000": {Data: []byte(meta)}}
	for i := range rows {
		var data bytes.Buffer
		must(0, modeldata.Write(&data, slices.Values(rows[i:i+1])))
		files[fmt.Sprintf("data/part-%05d", i)] = &fstest.MapFile{Data: data.Bytes()}
	}
	return files
}

type oldIDF struct {
	IDF modeldata.Vector `parquet:"idf"`
}

type logisticRow struct {
	NumClasses    int32            `parquet:"numClasses"`
	NumFeatures   int32            `parquet:"numFeatures"`
	Intercepts    modeldata.Vector `parquet:"interceptVector"`
	Coefficients  modeldata.Matrix `parquet:"coefficientMatrix"`
	IsMultinomial bool             `parquet:"isMultinomial"`
}

func zeros(size int32) modeldata.Vector {
	return modeldata.Vector{Size: &size, Indices: []int32{}, Values: []float64{}}
}

func logisticFiles(m modeldata.Matrix) fstest.MapFS {
	return stageFiles("classification.LogisticRegressionModel", "2.4.8", "", logisticRow{m.NumRows, m.NumCols, zeros(m.NumRows), m, true})
}

func TestLayoutsOfSpark2(t *testing.T) {
	files := stageFiles("feature.IDFModel", "2.4.8", `"inputCol":"tf"`, oldIDF{modeldata.Vector{Type: 1, Values: []float64{0.5, 2}}})
	idf, err := persist.LoadStageFS[*feature.IDFModel](files, ".")
	require.NoError(t, err)
	assert.Equal(t, feature.IDF{InputCol: "tf", OutputCol: "u__output"}, idf.Params())
	assert.Equal(t, []float64{0.5, 2}, must(persist.LoadStage[*feature.IDFModel](saved(t, idf))).IDF())

	type oldLabels struct {
		Labels []string `parquet:"labels,list"`
	}
	files = stageFiles("feature.StringIndexerModel", "2.4.0-cdh6.3.2", `"inputCol":"topic"`, oldLabels{[]string{"b", "", "a"}})
	assert.Equal(t, []string{"b", "", "a"}, must(persist.LoadStageFS[*feature.StringIndexerModel](files, ".")).Labels())
}

func TestEveryMatrixLayout(t *testing.T) {
	for _, m := range []modeldata.Matrix{
		{Type: 1, Values: []float64{1, 0, 2, 0, 3, 4}, IsTransposed: true},
		{Type: 1, Values: []float64{1, 0, 0, 3, 2, 4}},
		{ColPtrs: []int32{0, 2, 4}, RowIndices: []int32{0, 2, 1, 2}, Values: []float64{1, 2, 3, 4}, IsTransposed: true},
		{ColPtrs: []int32{0, 1, 2, 4}, RowIndices: []int32{0, 1, 0, 1}, Values: []float64{1, 3, 2, 4}},
	} {
		m.NumRows, m.NumCols = 2, 3
		model, err := persist.LoadStageFS[*classification.LogisticRegressionModel](logisticFiles(m), ".")
		require.NoError(t, err)
		got := model.Coefficients()
		assert.Equal(t, [][]float64{{1, 0, 2}, {0, 3, 4}}, [][]float64{got.Row(0).Dense(), got.Row(1).Dense()})

		m.Values = m.Values[1:]
		_, err = persist.LoadFS(logisticFiles(m), ".")
		assert.ErrorContains(t, err, "does not hold 2 rows of 3")
	}
}

func TestAModelInsideAFolderOrAZip(t *testing.T) {
	files := fstest.MapFS{"__MACOSX/x/._model": {}, "README.txt": {}, "export/model/metadata/Thumbs.db": {Data: []byte("x")}}
	for name, f := range inMemory(t, fixture) {
		files["export/model/"+name] = f
	}
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	require.NoError(t, w.AddFS(files))
	require.NoError(t, w.Close())
	files["model.zip"], files["cut.zip"] = &fstest.MapFile{Data: archive.Bytes()}, &fstest.MapFile{Data: archive.Bytes()[:1000]}
	for _, name := range []string{".", "export", "export/model/", "model.zip"} {
		_, err := persist.LoadFS(files, name)
		assert.NoError(t, err, name)
	}
	_, err := persist.LoadFS(files, "cut.zip")
	assert.ErrorContains(t, err, "nor a whole zip file")
}

func TestAZipBombIsNotExpanded(t *testing.T) {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	require.NoError(t, w.AddFS(stageFiles[oldIDF]("feature.IDFModel", "3.5.1", "")))
	must(w.CreateRaw(&zip.FileHeader{Name: "data/part-0", Method: zip.Deflate, UncompressedSize64: 900 << 20}))
	require.NoError(t, w.Close())
	_, err := persist.LoadFS(fstest.MapFS{"model.zip": {Data: archive.Bytes()}}, "model.zip")
	assert.ErrorContains(t, err, "data/part-0 would expand")
}

func TestMetadataThatCannotBeHonoured(t *testing.T) {
	for _, c := range []struct{ stage, from, to, want string }{
		{"2_NGram", "feature.NGram", "feature.DCT", `"org.apache.spark.ml.feature.DCT"`},
		{"2_NGram", `"n":2`, `"n":2,"skip":1`, "cannot honour the parameter skip"},
		{"2_NGram", `"n":2`, `"n":0`, "parameter n with the value 0"},
		{"2_NGram", `"n":2`, `"n":null`, "parameter n is null"},
		{"2_NGram", `"n":2`, `"n":"two"`, `parameter n is "two"`},
		{"2_NGram", `"3.5.0"`, `"1.6.3"`, "sparkVersion"},
		{"3_HashingTF", `"numFeatures":16`, `"numFeatures":17`, "fitted on size 16"},
		{"0_RegexTokenizer", `\\w+`, `(`, "RegexTokenizer"},
		{"4_IDFModel", "feature.IDFModel", "feature.IDF", "unfitted IDF in"},
		{"04_Word2Vec", `"vectorSize":2`, `"vectorSize":3`, "word vectors of size 3"},
		{"", `["Tokenizer`, `["x/../../../Tokenizer`, "leads outside"},
		{"", `["Tokenizer`, `["x\\..\\Tokenizer`, "leads outside"},
		{"", `["Tokenizer`, `["Other`, "no saved model or stage"},
		{"", "stageUids", "stages", "lacks stageUids"},
	} {
		files := inMemory(t, fixture)
		edit(t, files, c.stage, c.from, c.to)
		_, err := persist.LoadFS(files, ".")
		assert.ErrorContains(t, err, c.want)
	}
	bounded := stageFiles[oldIDF]("classification.LogisticRegression", "4.0.0", `"lowerBoundsOnIntercepts":{"type":1,"values":[0]}`)
	_, err := persist.LoadStageFS[pipeline.Stage](bounded, ".")
	assert.ErrorContains(t, err, "cannot honour the parameter lowerBoundsOnIntercepts")
}

func TestMissingTruncatedAndDoubledFiles(t *testing.T) {
	whole := inMemory(t, fixture)
	for name, f := range whole {
		for _, damage := range []func(fstest.MapFS){
			func(files fstest.MapFS) { delete(files, name) },
			func(files fstest.MapFS) { files[name] = &fstest.MapFile{} },
			func(files fstest.MapFS) { files[name] = &fstest.MapFile{Data: f.Data[:len(f.Data)-2]} },
			func(files fstest.MapFS) { files[name+"-copy"] = f },
		} {
			files := maps.Clone(whole)
			damage(files)
			_, err := persist.LoadFS(files, ".")
			assert.Error(t, err, name)
		}
	}
}

// diagonal returns a matrix that is small as it is saved, and uses every feature.
func diagonal(n int32) modeldata.Matrix {
	m := modeldata.Matrix{NumRows: n, NumCols: n, ColPtrs: []int32{0}}
	for i := range n {
		m.ColPtrs, m.RowIndices, m.Values = append(m.ColPtrs, i+1), append(m.RowIndices, i), append(m.Values, 1)
	}
	return m
}

func TestSparseCoefficientsAreNotCountedAsDense(t *testing.T) {
	const classes, used = 520, 600
	indices := make([]int32, used)
	for i := range indices {
		indices[i] = int32(i) * 400
	}
	row := must(linalg.NewSparse(1<<18, indices, slices.Repeat([]float64{0.5}, used)))
	model := must(classification.NewLogisticRegressionModel(classification.LogisticRegression{},
		must(linalg.NewMatrix(slices.Repeat([]linalg.Vector{row}, classes)...)), make([]float64,
			classes), classes, true))
	_, err := persist.Load(saved(t, model), persist.MaxBytes(8<<20))
	assert.NoError(t, err)
}

func TestEveryFlippedBitInMetadataIsNoticedOrHarmless(t *testing.T) {
	stage := &feature.RegexTokenizer{InputCol: "text", OutputCol: "words", Pattern: `[a-z]+é`}
	files := inMemory(t, saved(t, stage))
	want, line := must(persist.LoadStageFS[*feature.RegexTokenizer](files, ".")), files["metadata/part-00000"].Data
	for bit := range 8 * len(line) {
		line[bit/8] ^= 1 << (bit % 8)
		if got, err := persist.LoadStageFS[*feature.RegexTokenizer](files, "."); err == nil {
			require.Equal(t, want, got, "%s", line)
		}
		line[bit/8] ^= 1 << (bit % 8)
	}
	edit(t, files, "", `{"class"`, "{\r\n  \"\\u0063lass\" ")
	_, err := persist.LoadFS(files, ".")
	require.NoError(t, err, "only the spelling has changed")
	edit(t, files, "", "a-z", "a-y")
	_, err = persist.LoadFS(files, ".")
	assert.ErrorContains(t, err, "does not match its checksum")
}

func TestErrorsThatCallersCanTestFor(t *testing.T) {
	_, err := persist.LoadFS(stageFiles[oldIDF]("recommendation.ALSModel", "3.5.1", ""), ".")
	unknown, ok := errors.AsType[*persist.UnknownStageError](err)
	require.True(t, ok)
	assert.Equal(t, "org.apache.spark.ml.recommendation.ALSModel", unknown.Class)
	for _, params := range []string{`"n":-1`, `"n":0`, `"n":"two"`} {
		_, err = persist.LoadFS(stageFiles[oldIDF]("feature.NGram", "3.5.1", params), ".")
		bad, ok := errors.AsType[*pipeline.ParamError](err)
		require.True(t, ok, params)
		assert.Equal(t, "N", bad.Field)
	}
}

func TestOversizedModelsAllocateLittle(t *testing.T) {
	huge := int32(math.MaxInt32)
	for _, files := range []fstest.MapFS{
		stageFiles("feature.IDFModel", "2.4.8", "", oldIDF{zeros(huge)}),
		logisticFiles(modeldata.Matrix{NumRows: huge, NumCols: 1, Values: []float64{}}),
		logisticFiles(diagonal(1 << 14)),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := persist.LoadFS(files, ".")
		runtime.ReadMemStats(&after)
		assert.ErrorIs(t, err, persist.ErrTooLarge)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(8<<20))
	}
	_, err := persist.Load(fixture, persist.MaxBytes(1000))
	assert.ErrorContains(t, err, "over the size limit of 1000 bytes")
}

func TestNestingIsBounded(t *testing.T) {
	files := fstest.MapFS{}
	for depth := range 40 {
		files[strings.Repeat("stages/0_u/", depth)+"metadata/part-00000"] = stageFiles[oldIDF]("PipelineModel", "3.0.0", `"stageUids":["u"]`)["metadata/part-00000"]
	}
	_, err := persist.LoadFS(files, ".")
	assert.ErrorContains(t, err, "nested more than")
}

// FuzzLoad replaces one file of a model. Whatever loads must run without a panic.
func FuzzLoad(f *testing.F) {
	whole := inMemory(f, fixture)
	names := slices.Sorted(maps.Keys(whole))
	for i, name := range names {
		f.Add(uint8(i), whole[name].Data)
	}
	f.Fuzz(func(t *testing.T, i uint8, data []byte) {
		files := maps.Clone(whole)
		files[names[int(i)%len(names)]] = &fstest.MapFile{Data: data}
		model, err := persist.LoadFS(files, ".", persist.MaxBytes(1<<20))
		if err == nil {
			_, err = model.TransformText(t.Context(), "rain and the goal")
		}
		assert.NotContains(t, fmt.Sprint(err), "panic: ")
	})
}

func BenchmarkLoad(b *testing.B) {
	weights, counts := make([]float64, 1<<18), make([]int64, 1<<18)
	for i := range weights {
		weights[i], counts[i] = math.Log(float64(1+i%97)), int64(i%97)
	}
	dir := saved(b, must(feature.NewIDFModel(feature.IDF{}, weights, counts, 100)))
	for b.Loop() {
		must(persist.Load(dir))
	}
}
