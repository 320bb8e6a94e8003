package dataset_test

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

// results has every type of column, as WriteJSONLines writes it.
const results = `{"id":9007199254740993,"text":"a \"b\", c\\","label":1.0,"tokens":["a","é"],"features":{"size":3,"indices":[0,2],"values":[1.0,3.0]},"url":"u","ok":true,"mixed":1}
{"id":2,"text":"\u001b[2J\u009b\t","label":0.5,"tokens":[],"features":[0.0,2.0,0.0],"url":null,"ok":null,"mixed":"1"}
{"id":3,"text":"d","label":2.0,"tokens":null,"features":{"size":3,"indices":[],"values":[]},"url":"w","ok":false,"mixed":{"k":[1]}}
{"id":4,"text":"e","label":null,"tokens":["z"],"features":null,"url":"x","ok":true,"mixed":null}
`

func openResults(t testing.TB, content string, opts ...dataset.Option) *dataset.Source {
	return open(t, file(t, "d.jsonl", content), append(opts, dataset.Column("label", "label", pipeline.TypeFloat),
		dataset.Column("tokens", "tokens", pipeline.TypeTokens), dataset.Column("features", "features", pipeline.TypeVector))...)
}

type writer = func(context.Context, io.Writer, pipeline.Dataset) error

func written(t testing.TB, write writer, data pipeline.Dataset, columns ...string) string {
	t.Helper()
	data, err := pipeline.NewModel().Stream(data, columns...)
	require.NoError(t, err)
	var out strings.Builder
	require.NoError(t, write(t.Context(), &out, data))
	return out.String()
}

func TestJSONLinesKeepEveryValue(t *testing.T) {
	assert.Equal(t, results, jsonLines(t, openResults(t, results)))

	f, err := new(pipeline.Frame).With("j", pipeline.JSONColumn([]string{"[1,\n \"\u009b\"]", "{"}))
	require.NoError(t, err)
	assert.Equal(t, `{"j":[1,"\u009b"]}`+"\n", jsonLines(t, f.Slice(0, 1)))
	for _, write := range []writer{dataset.WriteJSONLines, dataset.WriteParquet} {
		assert.ErrorContains(t, write(t.Context(), io.Discard, f), `row 1: column "j" holds "{", which is not JSON`)
	}
}

func TestLIBSVM(t *testing.T) {
	docs := openResults(t, results, dataset.Limit(3))
	assert.Equal(t, "1 1:1 3:3\n0.5 2:2\n2\n", written(t, dataset.WriteLIBSVM, docs, "features", "label"))
	assert.Equal(t, "0 1:1 3:3 # {\"url\":\"u\"}\n0 2:2 # {\"url\":null}\n0 # {\"url\":\"w\"}\n", written(t, dataset.WriteLIBSVM, docs, "url", "tokens", "features"))
	assert.ErrorContains(t, dataset.WriteLIBSVM(t.Context(), io.Discard, openResults(t, results)), `row 3: LIBSVM needs a number for a label`)
	assert.ErrorContains(t, dataset.WriteLIBSVM(t.Context(), io.Discard, dataset.FromStrings(nil)), `LIBSVM needs a vector column; the columns are ["text"]`)
}

func TestParquetKeepsEveryValue(t *testing.T) {
	many := strings.Repeat(results, 700)
	saved := written(t, dataset.WriteParquet, openResults(t, many))
	for name, content := range map[string]string{"plain": saved, "gzipped": gzipped(saved)} {
		assert.True(t, many == jsonLines(t, open(t, file(t, name, content))), name)
		docs, err := dataset.OpenReader(strings.NewReader(content), dataset.Limit(4))
		require.NoError(t, err)
		assert.Equal(t, results, jsonLines(t, docs), name)
	}
	assert.Empty(t, column(t, open(t, file(t, "d", written(t, dataset.WriteParquet, dataset.FromStrings(nil)))), "text"))
	assert.ErrorContains(t, failure(t, file(t, "d", saved[:len(saved)/2])), "d: it does not end as Parquet does: it is truncated")
	assert.ErrorContains(t, failure(t, file(t, "d", saved[:60]+"damage"+saved[66:])), "d: row 0: the Parquet data is damaged")
	assert.ErrorContains(t, failure(t, file(t, "d", saved), dataset.TextField("body")), `no field "body"; the fields are ["id" "text"`)
}

type fullDisk struct{}

var errFull = errors.New("no space")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWritersReportAFailedWrite(t *testing.T) {
	for _, write := range []writer{dataset.WriteJSONLines, dataset.WriteLIBSVM, dataset.WriteParquet} {
		assert.ErrorIs(t, write(t.Context(), fullDisk{}, openResults(t, results, dataset.Limit(3))), errFull)
	}
}
