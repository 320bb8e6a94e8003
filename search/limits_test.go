package search_test

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

func repeatedTitles(t *testing.T, docs int) *pipeline.Frame {
	ids := make([]string, docs)
	for i := range ids {
		ids[i] = strconv.Itoa(i)
	}
	f, err := pipeline.NewFrame(pipeline.NewSchema(
		pipeline.Field{Name: "id", Type: pipeline.TypeString}, pipeline.Field{Name: "title", Type: pipeline.TypeString},
		pipeline.Field{Name: "text", Type: pipeline.TypeString}), pipeline.StringColumn(ids),
		pipeline.StringColumn(slices.Repeat([]string{strings.Repeat("a", 100_000)}, docs)),
		pipeline.StringColumn(slices.Repeat([]string{"ferry"}, docs)))
	require.NoError(t, err)
	return f
}

func TestTitlesThatCompressVeryWellStayWithinTheReadersBound(t *testing.T) {
	index, err := search.Build(t.Context(), repeatedTitles(t, 3), search.General())
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "index")
	require.NoError(t, index.Save(path))
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Greater(t, info.Size(), int64(300_000/64))
	index, err = search.Open(path)
	require.NoError(t, err)
	result, err := index.Search(t.Context(), "ferry")
	require.NoError(t, err)
	assert.Len(t, result.Hits[2].Title, 100_000)
}

func TestASearchsFilterDoesNotLiftTheIndexs(t *testing.T) {
	without := func(id string) search.Option { return search.Filter(func(other string) bool { return other != id }) }
	index, err := search.Build(t.Context(), repeatedTitles(t, 3), search.General(), without("0"))
	require.NoError(t, err)
	result, err := index.Search(t.Context(), "ferry", without("1"))
	require.NoError(t, err)
	require.Len(t, result.Hits, 1)
	assert.Equal(t, "2", result.Hits[0].ID)
}
