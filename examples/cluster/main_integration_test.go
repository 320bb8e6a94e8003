//go:build integration

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/testenv"
)

func TestNoArguments(t *testing.T) {
	python, program := testenv.Python(t, testenv.Spark3), filepath.Join(t.TempDir(), "cluster.exe")
	out, err := exec.CommandContext(t.Context(), "go", "build", "-o", program, ".").CombinedOutput()
	require.NoError(t, err, "%s", out)

	cmd := exec.CommandContext(t.Context(), program)
	cmd.Env = append(append(os.Environ(), testenv.SparkEnv(python)...),
		"SPARK_HOME=", "SPARK_SUBMIT_OPTS=-XX:TieredStopAtLevel=1", "PATH="+filepath.Dir(python)+string(os.PathListSeparator)+os.Getenv("PATH"))
	out, err = cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Contains(t, string(out), "fitted on 8 documents\n")
	assert.Regexp(t, `late":\n0\.\d+  row 1  "The 7 o'clock train`, string(out))
}
