package dataset_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/pipeline"
)

func TestNaNAndInfinity(t *testing.T) {
	records := []string{`{"text":"NaN","x":-Infinity,"l":[NaN,"NaN\"",{"i":Infinity}]}`,
		`{"text":NaN,"x":1}`, `{"text":"b","x":NaN}`}
	for _, content := range []string{strings.Join(records, "\n"), "[" + strings.Join(records, ",\n") + "]"} {
		path := file(t, "d.json", content)
		docs := open(t, path)
		assert.Equal(t, `{"text":"NaN","x":"-Infinity","l":["NaN","NaN\"",{"i":"Infinity"}]}`+"\n"+
			`{"text":"b","x":"NaN","l":null}`+"\n",
			jsonLines(t, docs))
		assert.Equal(t, 1, docs.Stats().Dropped)
		f, err := pipeline.Collect(t.Context(), open(t, path, dataset.Column("x", "x", pipeline.TypeFloat)))
		require.NoError(t, err)
		x, err := f.Floats("x")
		require.NoError(t, err)
		assert.Equal(t, "[-Inf NaN]", fmt.Sprint(x))
	}
	assert.ErrorContains(t, failure(t, file(t, "d.jsonl", `{"text":"a","x":NaNo}`)), "line 1")
}

func TestJSONLayouts(t *testing.T) {
	const rows = `{"id":1,"text":"a"},{"id":2,"text":null},{"id":3,"text":"c"}`
	for about, content := range map[string]string{
		"columns": `{"id":{"0":1,"1":2,"2":3},"text":{"2":"c","0":"a"}}`,
		"index":   `{"0":{"id":1,"text":"a"},"1":{"id":2,"text":NaN},"2":{"id":3,"text":"c"}}`,
		"split":   `{"columns":["id","text"],"index":[0,1,2],"data":[[1,"a"],[2,null],[3,"c"]]}`,
		"table":   `{"schema":{"fields":[{"name":"text","type":"string"}]},"data":[` + rows + `]}`,
		"lists":   `{"id":[1,2,3],"text":["a",null,"c"]}`,
		"wrapped": `{"version":2,"tags":["x"],"items":[` + rows + `],"next":null}`,
		"deeper":  `{"status":{"ok":true},"response":{"found":3,"docs":[` + rows + `]}}`,
	} {
		for _, content := range []string{content,
			strings.NewReplacer("{", "{\n", "[", "[\n", ",", ",\n ").Replace(content) + "\n"} {
			for saving, content := range savings(t, content) {
				docs, err := dataset.OpenReader(strings.NewReader(content))
				require.NoError(t, err, "%s, %s", about, saving)
				assert.Equal(t, `{"id":1,"text":"a"}`+"\n"+`{"id":3,"text":"c"}`+"\n",
					jsonLines(t, docs), "%s, %s", about, saving)
			}
			assert.Equal(t, []string{"a", "", "c"},
				column(t, open(t, file(t, "d.json", content), dataset.Articles(1)), "text"), about)
		}
	}
	assert.Equal(t, []string{"a", "b"},
		column(t, open(t, file(t, "d.json", `[[1,"a"],[2,"b"]]`), dataset.TextField("2")), ""))
	for content, want := range map[string][]string{
		`{"text":{"7":"a","x":"b"}}`:                                {`"7"`, `"x"`},
		`{"d1":{"text":"a"},"d2":{"text":"b"}}`:                     {`"d1"`, `"d2"`},
		`{"columns":["text"],"index":[7,"x"],"data":[["a"],["b"]]}`: {`7`, `"x"`},
	} {
		assert.Equal(t, want, column(t, open(t, file(t, "d.json", content)), "index"))
	}
}

func TestARecordIsNotTakenForAWrapper(t *testing.T) {
	const post, bare = `{"replies":[{"text":"no"}],"text":"a"}`, `{"replies":[{"text":"no"}]}`
	for _, path := range []string{
		file(t, "d.json", post), file(t, "d.json", bare+"\n"+post), folder(t, "1.json", post, "2.json", bare),
		folder(t, "1.json", bare, "2.json", post), folder(t, "part-00000.json", bare, "part-00001.json", post+"\n{}"),
	} {
		assert.Equal(t, []string{"a"}, column(t, open(t, path), ""), path)
	}
	assert.Equal(t, []string{"a"},
		column(t, open(t, file(t, "d.json", `{"text":{"en":"a","fr":"b"}}`), dataset.TextField("text.en")), ""))
}

func TestFaultsInJSONLayouts(t *testing.T) {
	many := strings.Repeat(`{"text":"some words"},`, 10_000) + `{"text":"end"}`
	small := dataset.MaxRecordBytes(1000)
	assert.Len(t, column(t, open(t, file(t, "d.json", `{"a":{"b":[`+many+`],"n":1}}`), small), ""), 10_001)
	for content, want := range map[string]string{
		`{"train":[{"text":"a"}],"test":[{"text":"b"}]}`:     `it has records under both "train" and "test"`,
		`{"train":[` + many + `],"test":[{"text":"b"}]}`:     `it has records under both "train" and "test"`,
		`{"data":[` + many + `]`:                             "malformed after its array of records",
		`{"data":[` + many + "]}\n{}":                        "malformed after its array of records",
		"{\"data\":[\n{\"text\":\"a\"},\n{\"text\":b}]}":     "line 3: record 1: the JSON has 'b'",
		`{"text":{"0":"a","1":["b"]}}`:                       `row 1: field "text" is a list`,
		`{"text":{"0":"a","0":"b"}}`:                         `two rows labelled "0"`,
		`{"text":{"0":"a","1":"b`:                            "line 1: the JSON ends where it needs a closing quote",
		`{"text":{"0":"` + strings.Repeat("a", 2000) + `"}}`: "it is a table of over 1000 bytes",
		`{"id":[1],"text":["a","b"]}`:                        `"id" has 1 values and "text" has 2`,
		`{"columns":["text"],"data":[["a"],["b","c"]]}`:      `row 1 of "data" is not a list of 1 values`,
		"{\"text\":{\"0\":\"\x95\\\x8c\"}}":                  "byte 0x95 is not UTF-8",
		"[{\"text\":\"\x95\\\x8c\"}]":                        "byte 0x95 is not UTF-8",
		`{"meta":{"text":"a"}}`:                              `no field "text"`,
	} {
		assert.ErrorContains(t, failure(t, file(t, "d.json", content), small), want)
	}
}

func TestEscapesWhereverTheyFirstAppear(t *testing.T) {
	pieces := rapid.SliceOfN(rapid.SampledFrom([]string{"a", " ", `\`, `"`, ",", "\n"}), 0, 5)
	filler := strings.Repeat("0,\"x,y\"\n", 1001)
	testenv.Check(t, func(t *rapid.T) {
		// The last row shows the dialect, and those before it may or may not.
		texts := []string{}
		for _, p := range rapid.SliceOfN(pieces, 0, 3).Draw(t, "texts") {
			texts = append(texts, "x"+strings.Join(p, ""))
		}
		texts = append(texts, `say "a\" b`)
		escape := strings.NewReplacer(`"`, `""`)
		if rapid.Bool().Draw(t, "backslash") {
			escape = strings.NewReplacer(`"`, `\"`, `\`, `\\`)
		}
		content := "id,text\n" + filler
		for _, text := range texts {
			content += `1,"` + escape.Replace(text) + "\"\n"
		}
		docs, err := dataset.OpenReader(strings.NewReader(content), dataset.As(dataset.CSV), dataset.Delimiter(','))
		require.NoError(t, err)
		f, err := pipeline.Collect(t.Context(), docs)
		require.NoError(t, err)
		got, err := f.Strings("text")
		require.NoError(t, err)
		require.Equal(t, texts, got[1001:])
	})
}

func TestEscapesThatNoRowShows(t *testing.T) {
	const spark, share = "part-00000-5b84-c000.csv", "id,text\n1,\"\\\\host,x\"\n"
	for _, c := range []struct {
		name, content, want string
		opts                options
	}{
		{"d.csv", share, `\\host,x`, nil},
		{"d.csv", share, `\host,x`, options{dataset.Escape('\\')}},
		{"d.csv", share + strings.Repeat("2,filler\n", 30_000) + `3,"\"q\""`, `\host,x`, nil},
		{spark, share, `\host,x`, nil},
		{spark, share, `\\host,x`, options{dataset.Escape('"')}},
		{spark, share + `2,"a ""b"""`, `\\host,x`, nil},
		{spark, share + `2,"a\b,c"`, `\\host,x`, nil},
	} {
		assert.Equal(t, c.want, column(t, open(t, file(t, c.name, c.content), c.opts...), "")[0], c.name)
	}
	inches := "id,text\n1,\"5\\\"\nlong\"\n"
	assert.Equal(t, []string{"5\"\nlong"}, column(t, open(t, file(t, "d.csv", inches)), ""))
	tabs := "id\ttext\n" + strings.Repeat("1\tplain\n", 2000) + "2\t\"a \\\"b\\\" c\"\n"
	assert.Equal(t, `a "b" c`, column(t, open(t, file(t, "d.tsv", tabs)), "")[2000])
}

func TestOtherFormatsAreNamed(t *testing.T) {
	noise := make([]byte, 2000)
	for i := range noise {
		noise[i] = byte(i * i * 31 >> 3)
	}
	for _, c := range [][3]string{
		{"part-00000.snappy.orc", "ORC\x11\x00\x00\x0a\x06\x12\x04", "an ORC file"},
		{"d", "Obj\x01\x04\x16avro.schema", "an Avro file"},
		{"d.xls", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00", "a workbook; save it as CSV"},
		{"d.csv", "PK\x03\x04....xl/workbook.xml", "a workbook; save it as CSV"},
		{"d.xls", "<?xml version=\"1.0\"?>\n<?mso-application progid=\"Excel.Sheet\"?>\n", "a workbook"},
		{"d.ods", "PK\x03\x04", "a workbook"}, {"d.docx", "PK\x03\x04", "a word processor's document"},
		{"d.zip", "PK\x03\x04", "a zip archive"},
		{"d.txt", "1 3:0.5 7:1e-3\n-1\n0 qid:2 1:1 # {\"id\":7}\n", "a LIBSVM file"},
		{"d.libsvm.gz", gzipped("1.0 1:2.0\n"), "a LIBSVM file"},
		{"d", "0" + strings.Repeat(" 123:0.25", 30_000), "a LIBSVM file"},
		{"d", "% c\n@RELATION r\n\n@attribute text string\n", "a Weka ARFF file"},
		{"d.db", "SQLite format 3\x00", "an SQLite database"}, {"d.pdf", "%PDF-1.7\n", "a PDF document"},
		{"d.pkl", "\x80\x04\x95\x10\x00\x00\x00\x00", "a Python pickle"},
		{"d.txt", "\xe9" + string(noise), "binary data"}, {"d.csv", "\xe9" + string(noise), "binary data"},
	} {
		for _, opts := range []options{nil, {dataset.Encoding("latin1")}} {
			assert.ErrorContains(t, failure(t, file(t, c[0], c[1]), opts...), c[0]+": it is "+c[2])
			if c[0] != "d.txt" { // in a folder, that name makes it a document
				assert.ErrorContains(t, failure(t, folder(t, c[0], c[1]), opts...), c[0]+": it is "+c[2])
			}
		}
	}
	for _, line := range []string{"ORCHIDS are plants", "PAREnts", "12 10:30", "1 2 3",
		"x\x01hive\x01row", "x^2", "42"} {
		assert.Equal(t, []string{line}, column(t, open(t, file(t, "d", line)), ""))
	}
	assert.Equal(t, []string{"1 1:2 3:4"}, column(t, open(t, file(t, "d", "1 1:2 3:4"), dataset.As(dataset.Lines)), ""))

	docs := open(t, folder(t, "a.png", "\x89PNG\r\n\x1a\n", "b.txt", "b"), dataset.SkipBad())
	assert.Equal(t, []string{"b"}, column(t, docs, ""))
	assert.ErrorContains(t, docs.Stats().Bad[0], "it is a PNG image")
}
