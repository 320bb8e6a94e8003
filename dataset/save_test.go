package dataset_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/pipeline"
)

func writeCSV(ctx context.Context, w io.Writer, data pipeline.Dataset) error {
	return dataset.WriteCSV(ctx, w, data)
}

func TestCSVHasEveryTypeOfColumn(t *testing.T) {
	assert.Equal(t, `id,text,label,tokens,features,url,ok,mixed
9007199254740993,"a ""b"", c\",1.0,"[""a"",""é""]","(3,[0,2],[1.0,3.0])",u,true,1
2,"`+"\x1b[2J\u009b\t"+`",0.5,[],"[0.0,2.0,0.0]",,,1
3,d,2.0,,"(3,[],[])",w,false,"{""k"":[1]}"
4,e,,"[""z""]",,x,true,
`, written(t, writeCSV, openResults(t, results)))
	assert.Equal(t, "url\nu\n\"\"\nw\nx\n", written(t, writeCSV, openResults(t, results), "url"))
	assert.ErrorIs(t, writeCSV(t.Context(), fullDisk{}, openResults(t, results)), errFull)
}

func TestFormulasStayText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+49 30": "'+49 30", "-2+3": "'-2+3", "@SUM(A1)": "'@SUM(A1)", "＝1": "'＝1", "'=1": "''=1",
		" =1": `"' =1"`, "\t1": "\"'\t1\"", "\n=1": "\"'\n=1\"", "a;=1": `"a;=1"`,
		"-5": "-5", "-1.5E-3": "-1.5E-3", "'tis": "'tis", "a=b": "a=b", "": `""`,
	} {
		assert.Equal(t, "text\n"+want+"\n", written(t, writeCSV, dataset.FromStrings([]string{text})))
	}
	docs := open(t, file(t, "d.jsonl", `{"text":"a","=name":"=value"}`))
	assert.Equal(t, "text,'=name\na,'=value\n", written(t, writeCSV, docs))
}

func TestTablesGiveTheTextBack(t *testing.T) {
	marked := regexp.MustCompile(`^'('*(\t|\s*[-=]))`)
	testenv.Check(t, func(rt *rapid.T) {
		texts := rapid.SliceOf(rapid.StringOf(rapid.RuneFrom([]rune("a é,;\t\n\"'\\=-")))).Draw(rt, "texts")
		verbatim, write, comma := rapid.Bool().Draw(rt, "verbatim"), dataset.WriteCSV, ','
		if rapid.Bool().Draw(rt, "tabs") {
			write, comma = dataset.WriteTSV, '\t'
		}
		var opt dataset.WriteOption
		if verbatim {
			opt = dataset.Verbatim()
		}
		var out strings.Builder
		require.NoError(rt, write(t.Context(), &out, dataset.FromStrings(texts), opt))
		r := csv.NewReader(strings.NewReader(out.String()))
		r.Comma = comma
		rows, err := r.ReadAll()
		require.NoError(rt, err)
		require.Len(rt, rows, len(texts)+1)
		for i, row := range rows[1:] {
			if !verbatim {
				assert.NotRegexp(rt, `^\s*[-=]`, row[0])
				row[0] = marked.ReplaceAllString(row[0], "$1")
			}
			assert.Equal(rt, texts[i], row[0])
		}
	})
}

func TestSaveKeepsThePromiseOfTheName(t *testing.T) {
	dir, texts := t.TempDir(), []string{"plain", `a "b", c`, "two\nlines", `"q" \"`, "a\tb", `"whole"`}
	docs, err := dataset.FromStrings(texts).With("n", pipeline.FloatColumn(make([]float64, len(texts))))
	require.NoError(t, err)
	for name, start := range map[string]string{
		"a.jsonl": "{", "a.json": "{", "a": "{", "a.CSV": "text,n", "a.tsv": "text\tn", "a.parquet": "PAR1",
		"a.csv.gz": "\x1f\x8b", "a.jsonl.zst": "\x28\xb5",
	} {
		path := filepath.Join(dir, name)
		require.NoError(t, dataset.Save(t.Context(), path, docs))
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, start, string(content[:len(start)]), name)
		assert.Equal(t, texts, column(t, open(t, path), "text"), name)
	}
	for _, name := range []string{"a.xlsx", "a.orc", "a.jsonl.bz2", "a.xz", "a.tar.gz", "a.zip", "a.gz.gz"} {
		assert.ErrorContains(t, dataset.Save(t.Context(), filepath.Join(dir, name), docs), "cannot be written", name)
		assert.NoFileExists(t, filepath.Join(dir, name))
	}
}

func TestSaveRefusesToReplaceAnInput(t *testing.T) {
	const content = `{"text":"a","n":1}` + "\n"
	dir := folder(t, "a.jsonl", content)
	link := filepath.Join(t.TempDir(), "link.jsonl")
	require.NoError(t, os.Link(filepath.Join(dir, "a.jsonl"), link))
	texts, err := pipeline.NewModel().Stream(open(t, dir), "text")
	require.NoError(t, err)
	for _, path := range []string{filepath.Join(dir, "a.jsonl"), link} {
		assert.ErrorContains(t, dataset.Save(t.Context(), path, texts), "a.jsonl is an input")
		assert.Equal(t, content, jsonLines(t, open(t, path)))
	}
}

func ExampleSave() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	docs := dataset.FromStrings([]string{"tea, green"})
	fmt.Println(dataset.Save(context.Background(), filepath.Join(dir, "docs.csv.gz"), docs))
	// Output: <nil>
}

func ExampleWriteCSV() {
	docs := dataset.FromStrings([]string{"tea, green", "=1+1"})
	if err := dataset.WriteCSV(context.Background(), os.Stdout, docs); err != nil {
		log.Fatal(err)
	}
	// Output:
	// text
	// "tea, green"
	// '=1+1
}
