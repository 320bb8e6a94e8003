package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"textml.example/textml/cluster"
)

func TestWithoutSparkItSaysWhatIsMissing(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	t.Setenv("SPARK_HOME", "")
	assert.ErrorIs(t, run("local", nil, "", ""), cluster.ErrNoSpark)
}
