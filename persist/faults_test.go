package persist_test

import (
	"errors"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

const lfsPointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 4096\n"

// dataFile returns the name of the data file of the stage whose folder has the given text.
func dataFile(t *testing.T, files fstest.MapFS, stage string) string {
	names := slices.Sorted(maps.Keys(files))
	i := slices.IndexFunc(names,
		func(name string) bool { return strings.Contains(name, stage) && strings.Contains(name, "/data/") })
	require.GreaterOrEqual(t, i, 0)
	return names[i]
}

func requireFaults(t *testing.T, err error, want ...string) {
	t.Helper()
	list, ok := err.(interface{ Unwrap() []error }) //nolint:errorlint // the outermost error is the list
	require.True(t, ok, err)
	require.Len(t, list.Unwrap(), len(want), err)
	for i, fault := range list.Unwrap() {
		assert.Regexp(t, `^persist: load \.: .*`+want[i], fault.Error())
	}
}

func TestEveryFaultIsListed(t *testing.T) {
	files := inMemory(t, fixture)
	edit(t, files, "0_RegexTokenizer", `\\w+`, `(`)
	edit(t, files, "2_NGram", "feature.NGram", "feature.DCT")
	edit(t, files, "4_IDFModel", `"paramMap":{`, `"paramMap":{"smooth":1,`)
	files[dataFile(t, files, "4_IDFModel")].Data = []byte(lfsPointer)
	delete(files, dataFile(t, files, "04_Word2Vec"))
	_, err := persist.LoadFS(files, ".")
	requireFaults(t, err, `Word2Vec.*part file is missing`, `RegexTokenizer.*unclosed group`, `NGram.*feature\.DCT`,
		`IDFModel.*Git LFS pointer`, `IDFModel.*parameter smooth`)
	unknown, ok := errors.AsType[*persist.UnknownStageError](err)
	require.True(t, ok)
	assert.Equal(t, "org.apache.spark.ml.feature.DCT", unknown.Class)
	assert.ErrorAs(t, err, new(*pipeline.ParamError))
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func TestEveryBadParameterIsListedOnce(t *testing.T) {
	files := inMemory(t, saved(t, pipeline.NewModel(
		&feature.RegexTokenizer{InputCol: "text", Pattern: "one"}, &feature.RegexTokenizer{InputCol: "text", Pattern: "two"})))
	for _, stage := range []string{"0_", "1_"} {
		edit(t, files, stage, `"pattern":"`, `"pattern":"(`)
		edit(t, files, stage, "textmlChecksum", "other")
	}
	_, err := persist.LoadFS(files, ".")
	requireFaults(t, err, `stage 0 .*\(one`, `stage 1 .*\(two`)
}

func TestAnUnknownStageIsStillCheckedForItsFiles(t *testing.T) {
	files := stageFiles[oldIDF]("recommendation.ALSModel", "3.5.1", "")
	files["data/part-00000"] = &fstest.MapFile{Data: []byte(lfsPointer)}
	_, err := persist.LoadFS(files, ".")
	requireFaults(t, err, "ALSModel", "Git LFS pointer")
}

func TestWhatIsNoWholeModelIsNamed(t *testing.T) {
	const mllib = `{"class":"org.apache.spark.mllib.classification.NaiveBayesModel","version":"2.0","numFeatures":3}`
	for _, c := range []struct{ file, content, open, want string }{
		{"metadata/part-00000", mllib, ".", "RDD-based mllib"},
		{"metadata/part-00000", lfsPointer, ".", "Git LFS pointer"},
		{"model.zip", lfsPointer, "model.zip", "Git LFS pointer"},
		{"metadata/_SUCCESS", "", ".", "part file is missing"},
	} {
		_, err := persist.LoadFS(fstest.MapFS{c.file: {Data: []byte(c.content)}}, c.open)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestAChecksumFileShowsALostPart(t *testing.T) {
	files := inMemory(t, fixture)
	dir := path.Dir(dataFile(t, files, "04_Word2Vec"))
	files[dir+"/.part-00000.snappy.parquet.crc"], files[dir+"/.part-00001-earlier.snappy.parquet.crc"] = &fstest.MapFile{}, &fstest.MapFile{}
	_, err := persist.LoadFS(files, ".")
	require.NoError(t, err)
	files[dir+"/.part-00001.snappy.parquet.crc"] = &fstest.MapFile{}
	_, err = persist.LoadFS(files, ".")
	assert.ErrorContains(t, err, "part-00001.snappy.parquet: a part file is missing")
}

func TestTheListOfFaultsIsBounded(t *testing.T) {
	files := stageFiles[oldIDF]("PipelineModel", "3.0.0", `"stageUids":[`+strings.Repeat(`"u",`, 5000)+`"u"]`)
	_, err := persist.LoadFS(files, ".")
	requireFaults(t, err, slices.Repeat([]string{"no saved model or stage"}, 100)...)
}
