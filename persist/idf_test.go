package persist_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/persist"
)

func TestTheWidestIDFModelLoadsUnderASmallLimit(t *testing.T) {
	runs := []feature.IDFRun{{Len: 1, IDF: 0.5, DocFreq: 3}, {Len: 1<<27 - 3, IDF: 2}, {Len: 1, DocFreq: 9}, {Len: 1, DocFreq: 8}}
	model := must(feature.NewIDFModelFromRuns(feature.IDF{}, slices.Values(runs), 9))
	for _, name := range []string{"model", "model.zip"} {
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, persist.Save(path, model))
		loaded, err := persist.LoadStage[*feature.IDFModel](path, persist.MaxBytes(1<<16))
		require.NoError(t, err)
		require.Equal(t, runs, slices.Collect(loaded.Runs()))
	}
}
