//go:build integration

package persist_test

import (
	"encoding/json"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/linalg"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// publicInput returns the rows that a published model is tried on.
func publicInput(t *testing.T, rows []record) *pipeline.Frame {
	f := new(pipeline.Frame)
	for _, name := range slices.Sorted(maps.Keys(rows[0])) {
		var c pipeline.Column
		switch rows[0][name].(type) {
		case record:
			c = columnOf[linalg.Vector](t, rows, name)
		case []any:
			c = columnOf[[]string](t, rows, name)
		default:
			c = must(frameOf(rows, name).Column(name))
		}
		f = must(f.With(name, c))
	}
	return f
}

func columnOf[T pipeline.Value](t *testing.T, rows []record, name string) pipeline.Column {
	values := make([]T, len(rows))
	for i, row := range rows {
		require.NoError(t, json.Unmarshal(must(json.Marshal(row[name])), &values[i]))
	}
	return must(pipeline.NewColumn(values...))
}

func TestModelsThatPeoplePublished(t *testing.T) {
	files := must(filepath.Glob(filepath.Join(testenv.Shared(t, "spark/public"), "*.expected.jsonl")))
	require.NotEmpty(t, files)
	for _, file := range files {
		dir := strings.TrimSuffix(file, ".expected.jsonl")
		t.Run(filepath.Base(dir), func(t *testing.T) {
			model, err := persist.Load(dir)
			if unknown, ok := errors.AsType[*persist.UnknownStageError](err); ok &&
				strings.Contains(unknown.Class, ".clustering.") {
				t.Skip("there is no stage for ", unknown.Class)
			}
			require.NoError(t, err)
			want, input := readRecords(t, file), publicInput(t, readRecords(t, dir+".input.jsonl"))
			again, err := persist.Load(saved(t, model))
			require.NoError(t, err)
			got := transform(t, model, input)
			requireRecords(t, got, transform(t, again, input), 0)
			require.Len(t, got, len(want))
			for i := range got { // the widest columns were not recorded
				maps.DeleteFunc(got[i], func(name string, _ any) bool { _, ok := want[i][name]; return !ok })
			}
			requireRecords(t, want, got, 1e-9)
		})
	}
}
