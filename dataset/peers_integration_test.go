//go:build integration

package dataset_test

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/pipeline"
)

func TestPeersReadOursAndWeReadTheirs(t *testing.T) {
	testenv.Python(t, testenv.Spark4)
	dir := folder(t, "ours.parquet", written(t, dataset.WriteParquet, openResults(t, results)),
		"ours.libsvm", written(t, dataset.WriteLIBSVM, openResults(t, results, dataset.Limit(3))),
		"ours.csv", written(t, writeCSV, openResults(t, results)),
		"carried.parquet", written(t, dataset.WriteParquet, open(t, carriedCase("types"))))
	var seen map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(testenv.RunPython(t, testenv.Spark4, filepath.Join("testdata", "peers.py"), dir), &seen))
	t.Run("folders", func(t *testing.T) { checkFoldersAgainstSpark(t, filepath.Join(dir, "folders")) })
	for name, want := range map[string]string{
		"types": `[["id","bigint"],["text","string"],["label","double"],["tokens","array<string>"],["features","vector"],["url","string"],["ok","boolean"],["mixed","string"]]`,
		"unit":  `[[0.25,0,0.75],[0,1,0],[0,0,0]]`,
		"x":     `[[1,0,3],[0,2,0],[0,0,0]]`,
		"y":     `[1,0.5,2]`,
	} {
		assert.JSONEq(t, want, string(seen[name]), name)
	}
	assert.Equal(t, "[9007199254740993, 2, 3, 4]", string(seen["arrow"]))
	assert.Contains(t, string(seen["rows"]), `"['a', '\u00e9']", "SparseVector(3, {0: 1.0, 2: 3.0})", "'u'", "True"`)
	assert.Contains(t, string(seen["rows"]), `"[]", "DenseVector([0.0, 2.0, 0.0])", "None", "None"`)

	in := func(name string, opts ...dataset.Option) *dataset.Source {
		return open(t, filepath.Join(dir, name), opts...)
	}
	ours, kept := openResults(t, results), []string{"id", "text", "label", "tokens", "features", "url", "ok"}
	for _, name := range []string{"spark", "spark-zstd", "spark-lz4"} {
		assert.Equal(t, written(t, dataset.WriteJSONLines, ours, kept...), written(t, dataset.WriteJSONLines, in(name), kept...))
	}
	assert.Equal(t, `a "b", c\`, column(t, in("spark-csv"), "text")[0])
	assert.Equal(t, written(t, dataset.WriteJSONLines, ours, "id", "features"),
		jsonLines(t, in("spark-json", dataset.NoText(), dataset.Column("features", "features", pipeline.TypeVector))))
	assert.Equal(t, `{"text":"a","t":"2020-01-02T03:04:05.5Z","d":-1.50,"m":{"k":[1,null]},"meta":{"body":"b"}}`+"\n", jsonLines(t, in("spark-types")))
	assert.Equal(t, []string{"b"}, column(t, in("spark-types", dataset.TextField("meta.body")), ""))
	for _, name := range []string{"arrow.parquet", "arrow-v2.parquet"} {
		const pair = `{"text":"a","n":18446744073709551615,"day":"2020-01-02","at":"1970-01-01T00:00:01.5","d":-0.05,"raw":"/w==","contents":[{"subtype":"paragraph","content":"p"},null],"grid":[[1.5],[],null]}
{"text":"c","n":null,"day":null,"at":null,"d":null,"raw":"ok","contents":[],"grid":[["NaN"]]}
`
		docs := in(name)
		got := jsonLines(t, docs)
		assert.Equal(t, pair, got[:len(pair)])
		assert.True(t, strings.Repeat(pair, 2000) == got)
		assert.Equal(t, 2000, docs.Stats().Dropped)
		assert.Equal(t, []string{"p", "", ""}, column(t, in(name, dataset.Articles(5), dataset.Limit(3)), "text"))
	}
}
