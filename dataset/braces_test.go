package dataset_test

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
)

func TestBracesOfSeveralLevelsLeaveOutTheSameFiles(t *testing.T) {
	row := &fstest.MapFile{Data: []byte(`{"text":"a"}`)}
	fsys := fstest.MapFS{"a/x/part-0": row, "a/_temporary/part-0": row, "b/part-0": row, "b/_hidden": row}
	docs, err := dataset.OpenFS(fsys, "{a/*/part-0,b/*}")
	require.NoError(t, err)
	assert.Equal(t, []string{"a/x/part-0", "b/part-0"}, docs.Paths())
}
