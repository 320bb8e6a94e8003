package persist_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// A record is a row as package encoding/json decodes it.
type record = map[string]any

// must is for values whose making is not what a test is about.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readRecords(t testing.TB, name string) (rows []record) {
	t.Helper()
	data, err := os.ReadFile(name)
	require.NoError(t, err)
	for line := range bytes.Lines(data) {
		var r record
		require.NoError(t, json.Unmarshal(line, &r))
		rows = append(rows, r)
	}
	return rows
}

// frameOf returns the named string and float columns of rows.
func frameOf(rows []record, names ...string) *pipeline.Frame {
	f := new(pipeline.Frame)
	for _, name := range names {
		texts, floats, nulls := make([]string, len(rows)), make([]float64, len(rows)), make([]bool, len(rows))
		c := pipeline.StringColumn(texts)
		for i, r := range rows {
			switch v := r[name].(type) {
			case string:
				texts[i] = v
			case float64:
				floats[i], c = v, pipeline.FloatColumn(floats)
			default:
				nulls[i] = true
			}
		}
		f = must(f.With(name, c.WithNulls(nulls)))
	}
	return f
}

// transform returns every column that model computes on data.
func transform(t testing.TB, model *pipeline.PipelineModel, data *pipeline.Frame) []record {
	t.Helper()
	out, err := model.Transform(t.Context(), data)
	require.NoError(t, err)
	rows := make([]record, out.Len())
	for i := range rows {
		rows[i] = record{}
		for _, name := range out.Schema().Names() {
			var value any
			switch c := must(out.Column(name)); {
			case c.IsNull(i):
			case c.Type() == pipeline.TypeFloat:
				value = c.Floats()[i]
			case c.Type() == pipeline.TypeTokens:
				value = c.Tokens().Row(i)
			case c.Type() == pipeline.TypeVector:
				value = c.Vectors().Row(i)
			default:
				value = c.Strings()[i]
			}
			require.NoError(t, json.Unmarshal(must(json.Marshal(value)), &value))
			rows[i][name] = value
		}
	}
	return rows
}

// requireRecords wants the same columns, layouts and strings, and numbers within tolerance.
func requireRecords(t testing.TB, want, got []record, tolerance float64) {
	t.Helper()
	require.Empty(t, testenv.Difference(want, got, tolerance))
}

// saved saves a stage in a new folder, and returns its path.
func saved(t testing.TB, stage pipeline.Stage, opts ...persist.Option) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "model")
	require.NoError(t, persist.Save(dir, stage, opts...))
	return dir
}

// inMemory copies the files of a folder that go:embed would take.
func inMemory(t testing.TB, dir string) fstest.MapFS {
	t.Helper()
	files := fstest.MapFS{}
	require.NoError(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() && !strings.ContainsAny(path.Base(name)[:1], "_.") {
			files[name] = &fstest.MapFile{Data: must(os.ReadFile(filepath.Join(dir, name)))}
		}
		return err
	}))
	return files
}
