package dataset_test

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
)

// sample returns the path of a file or a folder as Spark, Hive, pandas or Excel left it.
func sample(name string) string { return filepath.Join("testdata", "files", filepath.FromSlash(name)) }

func TestFilesFromOtherTools(t *testing.T) {
	for name, want := range map[string]string{
		"temp":    `{"text":"a","year":2024}` + "\n",
		"glob/*":  `{"text":"a"}` + "\n",
		"copying": `{"text":"a"}` + "\n",
		"hive": `{"text":"one doc","year":2024}` + "\n" + `{"text":"two doc","year":2024}` + "\n" +
			`{"text":"three doc","year":2024}` + "\n",
		"csv2": `{"id":"5","text":""}` + "\n" + `{"id":"7","text":"a\\b,c"}` + "\n",
		"nan.jsonl": `{"text":"a b","score":"NaN","k":null}` + "\n" +
			"{\"text\":\"\ufffd x\",\"score\":null,\"k\":1}\n",
		"columns.json": `{"text":"red apple","label":"a"}` + "\n" + `{"text":"green pear","label":"b"}` + "\n",
		"wrapped.json": `{"text":"red apple"}` + "\n" + `{"text":"green pear"}` + "\n",
	} {
		assert.Equal(t, want, jsonLines(t, open(t, sample(name))), name)
	}
	assert.Equal(t, strings.Fields("2023 2023 2023 2024 2024 2024"), column(t, open(t, sample("stream")), "year"))

	var greetings, docs []string
	for i := range 3000 {
		docs = append(docs, "doc "+strconv.Itoa(i+1))
	}
	for i := range 6 {
		greetings = append(greetings, "hello world number "+strconv.Itoa(i)+[]string{" even", " odd"}[i%2])
	}
	assert.Equal(t, greetings, column(t, open(t, sample("json_snappy")), ""))
	assert.Equal(t, greetings, column(t, open(t, sample("txt_deflate")), ""))
	assert.Equal(t, docs, column(t, open(t, sample("padded.jsonl.gz")), ""))

	late := column(t, open(t, sample("late_escape.csv")), "")
	require.Len(t, late, 1201)
	assert.Equal(t, []string{"plain, text 1199", `he said "hi" ok`}, late[1199:])
	assert.Equal(t, late, column(t, open(t, sample("late_escape.csv"), dataset.Escape('\\')), ""))
	assert.ErrorContains(t, failure(t, sample("late_escape.csv"), dataset.Escape('"')),
		"line 1202: there is more in a field")
}

func TestFilesThatAreRefused(t *testing.T) {
	const export = `is a Delta table, whose files also hold deleted and rewritten rows; ` +
		`export it with Spark, as spark.read.format("delta")`
	for name, want := range map[string]string{
		"delta": export, "delta_part": export, "delta_part/year=2024": export,
		"delta/*.parquet": export, "delta*": export,
		"delta/*": export, "delta_part/*/*": export, ".": export,
		"delta/part-00000-87665f6a-9dfa-4e3a-8b86-d0d4b7f9776a-c000.snappy.parquet": export,
		"sheet.xlsx": "sheet.xlsx: it is a workbook; save it as CSV",
		"long31.jsonl.zst": "needs 2147483648 bytes of memory, so its window is over the limit of 536870912; " +
			"the MaxWindowBytes option",
	} {
		assert.ErrorContains(t, failure(t, sample(name)), want, name)
	}
}
