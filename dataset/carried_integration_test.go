//go:build integration

package dataset_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/testenv"
)

func TestPyArrowFindsCarriedColumnsUnchanged(t *testing.T) {
	dir, script := t.TempDir(), filepath.Join("testdata", "carried.py")
	testenv.RunPython(t, testenv.Spark4, script, "write", dir)
	inputs, err := os.ReadDir(filepath.Join(dir, "in"))
	require.NoError(t, err)
	require.NotEmpty(t, inputs)
	require.NoError(t, os.Mkdir(filepath.Join(dir, "out"), 0o750))
	for _, input := range inputs {
		docs := open(t, filepath.Join(dir, "in", input.Name()))
		require.NoError(t, docs.ScanFields(t.Context()), input.Name())
		saved := written(t, dataset.WriteParquet, withoutDropped(t, docs))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "out", input.Name()), []byte(saved), 0o600))
	}
	testenv.RunPython(t, testenv.Spark4, script, "check", dir)
}
