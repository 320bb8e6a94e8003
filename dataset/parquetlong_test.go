package dataset_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

func TestLongValuesComeBackFromParquet(t *testing.T) {
	many, one := strings.Repeat("é\"😀 "+strings.Repeat("a", 91)+" ", 43_000), strings.Repeat("z", 4<<20)
	texts := []string{"first", many, "between", one, "last"}
	out, err := pipeline.NewModel(&feature.RegexTokenizer{}).Stream(dataset.FromStrings(texts))
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, dataset.WriteParquet(pipeline.WithWorkers(t.Context(), 1), &file, out))

	type row struct {
		Text   string   `parquet:"text,optional"`
		Tokens []string `parquet:"tokens,optional,list" parquet-element:",optional"`
	}
	rows, err := parquet.Read[row](bytes.NewReader(file.Bytes()), int64(file.Len()))
	require.NoError(t, err)
	require.Len(t, rows, len(texts))
	for i, text := range texts {
		require.True(t, rows[i].Text == text, "text %d", i)
		require.True(t, slices.Equal(rows[i].Tokens, strings.Fields(text)), "tokens %d", i)
	}
}
