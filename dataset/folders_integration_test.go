//go:build integration

package dataset_test

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
)

// checkFoldersAgainstSpark reads the paths for which testdata/folders.py recorded Spark's rows.
func checkFoldersAgainstSpark(t *testing.T, dir string) {
	data, err := os.ReadFile(filepath.Join(dir, "answers.json"))
	require.NoError(t, err)
	var answers map[string][]string
	require.NoError(t, json.Unmarshal(data, &answers))
	require.NotEmpty(t, answers)
	for path, want := range answers {
		docs := open(t, filepath.Join(dir, path))
		require.NoError(t, docs.ScanFields(t.Context()))
		require.NotEmpty(t, want, path)
		got := slices.Collect(strings.Lines(jsonLines(t, docs)))
		assert.Equal(t, comparableRows(t, want), comparableRows(t, got), path)
	}
	assert.ErrorContains(t, failure(t, filepath.Join(dir, "orc")), "it is an ORC file")
}

// comparableRows sorts rows and their fields, and leaves out nulls as Spark does. Numbers keep their spelling.
func comparableRows(t *testing.T, rows []string) (sorted []string) {
	for _, row := range rows {
		var fields map[string]any
		d := json.NewDecoder(strings.NewReader(row))
		d.UseNumber()
		require.NoError(t, d.Decode(&fields))
		maps.DeleteFunc(fields, func(_ string, v any) bool { return v == nil })
		text, err := json.Marshal(fields)
		require.NoError(t, err)
		sorted = append(sorted, string(text))
	}
	slices.Sort(sorted)
	return sorted
}

func TestAWindowOfTwoGibibytes(t *testing.T) {
	if strconv.IntSize < 64 {
		t.Skip("it needs a 64-bit address space")
	}
	texts := column(t, open(t, sample("long31.jsonl.zst"), dataset.MaxWindowBytes(1<<31)), "")
	require.Len(t, texts, 3000)
	assert.Equal(t, "doc 3000", texts[2999])
}
