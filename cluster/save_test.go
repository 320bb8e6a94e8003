package cluster

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

// parquetTypes returns the Parquet type of a column in each file of a folder.
func parquetTypes(t *testing.T, pattern, column string) (types []string) {
	files, err := filepath.Glob(pattern)
	require.NoError(t, err)
	for _, file := range files {
		docs, err := dataset.Open(file)
		require.NoError(t, err)
		typ, known := docs.Schema().OriginalType(column)
		require.True(t, known)
		types = append(types, typ)
	}
	return types
}

func parquetOf(t *testing.T, data pipeline.Dataset) string {
	var out strings.Builder
	require.NoError(t, dataset.WriteParquet(t.Context(), &out, data))
	return out.String()
}

// oneSchema saves parts which, each by itself, would get different types.
func oneSchema(t *testing.T, s *Session, _ string) {
	cases, in := filepath.Join("..", "dataset", "testdata", "carried"), t.TempDir()
	for name, n := range map[string]string{"a": "null", "b": "1", "c": "2.5"} {
		writeFile(t, in, name+".jsonl", `{"text":"a","parent":`+n+"}\n")
	}
	for _, path := range []string{in, filepath.Join(cases, "typed")} {
		remote, local := openBoth(t, s, path)
		var err error
		remote.parts, err = remote.source.Parts(30) // each file is a part
		require.NoError(t, err)
		out := filepath.Join(t.TempDir(), "out")
		require.NoError(t, remote.Save(t.Context(), out, Parquet))
		types := parquetTypes(t, filepath.Join(out, "part-*"), "parent")
		require.Greater(t, len(types), 1)
		whole := writeFile(t, t.TempDir(), "whole.parquet", parquetOf(t, local))
		for _, typ := range types {
			assert.Equal(t, parquetTypes(t, whole, "parent")[0], typ)
		}
	}

	remote, local := openBoth(t, s, filepath.Join(cases, "types"))
	want, out := parquetOf(t, local), filepath.Join(t.TempDir(), "out")
	require.NoError(t, remote.Save(t.Context(), out, Parquet))
	assert.Equal(t, want, joinParts(t, out), "written by an executor")
	assert.Equal(t, want, parquetOf(t, remote), "brought to the driver")
}

func TestTablesHaveNamesInEachFile(t *testing.T) {
	remote, _ := openBoth(t, startFake(t), writeFile(t, t.TempDir(), "d.jsonl", `{"text":"=1","n":2}`))
	for format, want := range map[Format]string{CSV: "text,n\n'=1,2\n", VerbatimTSV: "text\tn\n=1\t2\n"} {
		out := filepath.Join(t.TempDir(), "out")
		require.NoError(t, remote.Save(t.Context(), out, format))
		assert.Equal(t, want, joinParts(t, out))
	}
}
