package dataset_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

func TestLongValuesAreWrittenWholeAndInOrder(t *testing.T) {
	long := strings.Repeat("é\"😀 a ", 110_000) // 11 bytes a time, so that pieces end inside characters
	texts := []string{"first", long, "between", "b" + long, "last"}
	out, err := pipeline.NewModel(&feature.RegexTokenizer{}).Stream(dataset.FromStrings(texts))
	require.NoError(t, err)
	ctx := pipeline.WithWorkers(t.Context(), 2)
	var lines, table bytes.Buffer
	require.NoError(t, dataset.WriteJSONLines(ctx, &lines, out))
	require.NoError(t, dataset.WriteCSV(ctx, &table, out))
	cells, err := csv.NewReader(&table).ReadAll()
	require.NoError(t, err)
	rows := strings.Split(lines.String(), "\n")
	require.Len(t, rows, len(texts)+1)
	for i, text := range texts {
		quoted, _ := json.Marshal(text)
		tokens, _ := json.Marshal(strings.Fields(text))
		require.True(t, rows[i] == `{"text":`+string(quoted)+`,"tokens":`+string(tokens)+"}", "line %d", i)
		require.True(t, slices.Equal(cells[i+1], []string{text, string(tokens)}), "row %d", i)
	}

	r, closed := io.Pipe()
	full := errors.New("the disk is full")
	require.NoError(t, r.CloseWithError(full))
	require.ErrorIs(t, dataset.WriteJSONLines(ctx, closed, dataset.FromStrings(texts[1:])), full)
}
