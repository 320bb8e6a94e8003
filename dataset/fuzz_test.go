package dataset_test

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

var toLF = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// withoutNaN takes out what encoding/json has no answer for. FuzzLayouts covers it.
var withoutNaN = strings.NewReplacer("NaN", "null", "Infinity", "1")

func readAll(t *testing.T, content string, opts ...dataset.Option) (*pipeline.Frame, error) {
	docs, err := dataset.OpenFS(fstest.MapFS{"d": {Data: []byte(content)}}, "d", opts...)
	if err != nil {
		return nil, err
	}
	return pipeline.Collect(pipeline.WithWorkers(t.Context(), 1), docs)
}

// padding returns a long first record, which puts the end of the first chunk
// so many bytes into what follows. For an odd number it returns a short one.
func padding(before, after string, into uint8) string {
	n := 1
	if into%2 == 0 {
		n = 128<<10 - len(before) - len(after) - int(into/2)
	}
	return before + strings.Repeat("x", n) + after
}

// standardTexts reads records as encoding/json does. skip is set for those that
// use the looser matching of names, which it does not have.
func standardTexts(records []json.RawMessage) (texts []string, ok, skip bool) {
	for _, record := range records {
		var fields map[string]json.RawMessage
		if !utf8.Valid(record) || json.Unmarshal(record, &fields) != nil || fields == nil {
			return nil, false, false
		}
		for name := range fields {
			if name != "text" && strings.EqualFold(strings.TrimSpace(name), "text") {
				return nil, false, true
			}
		}
		switch raw := fields["text"]; {
		case raw == nil || raw[0] == 'n':
		case raw[0] == '{' || raw[0] == '[':
			return nil, false, false
		case raw[0] == '"':
			var text string
			_ = json.Unmarshal(raw, &text)
			texts = append(texts, text)
		default:
			texts = append(texts, string(raw))
		}
	}
	return texts, true, false
}

func FuzzJSON(f *testing.F) {
	f.Add(cleanJSON, uint8(20))
	f.Add(`{"text":null},{"a":[1,{"b":-2e5}],"text":"\ud83d\ude00"} , {"text":true}`, uint8(62))
	f.Add(`{"text":1}`+"\r\n\n"+`{"text":{}}`, uint8(1))
	f.Fuzz(func(t *testing.T, data string, into uint8) {
		if strings.ContainsAny(data, "\x00\ufeff") {
			t.Skip("a sign of an encoding")
		}
		data = withoutNaN.Replace(data)
		agree := func(content string, records []json.RawMessage, valid bool) {
			want, ok, skip := standardTexts(records)
			got, err := readAll(t, content, dataset.As(dataset.JSON), dataset.MaxDepth(10000))
			if !skip {
				require.Equal(t, ok && valid, err == nil, "%v", err)
			}
			if !skip && err == nil {
				require.Equal(t, want, column(t, got, "text"))
			}
		}
		content := padding(`{"text":"`, "\"}\n", into) + data
		var lines, elements []json.RawMessage
		for line := range strings.Lines(toLF.Replace(content)) {
			if strings.Trim(line, " \t\n") != "" {
				lines = append(lines, json.RawMessage(line))
			}
		}
		agree(content, lines, true)

		content = padding(`[{"text":"`, `"},`, into) + data + "]"
		dec := json.NewDecoder(strings.NewReader(content))
		valid := dec.Decode(&elements) == nil
		if rest := strings.Trim(content[dec.InputOffset():], " \t\r\n"); !valid || !strings.HasPrefix(rest, "[") { // arrays may follow each other
			agree(content, elements, valid && rest == "")
		}
	})
}

func FuzzCSV(f *testing.F) {
	f.Add(strings.TrimPrefix(cleanCSV, "id,text\n"), uint8(40))
	f.Add("\"a\"\"\",\r\n,\n1,\"x\"y\n2,\"open", uint8(1))
	f.Fuzz(func(t *testing.T, data string, into uint8) {
		content := padding("id,text\n0,", "\n", into) + data
		got, err := readAll(t, content, dataset.As(dataset.CSV), dataset.Delimiter(','), dataset.Header(true))
		rows, standardErr := csv.NewReader(strings.NewReader(toLF.Replace(content))).ReadAll()
		if standardErr != nil || !utf8.ValidString(data) || strings.Contains(data, "\x00") || strings.Contains(data, `\"`) {
			return // the reader takes more than encoding/csv does, and must only not crash
		}
		require.NoError(t, err)
		if strings.Contains(data, "id,text") {
			return // a repeated header is no row here, and is one for encoding/csv
		}
		var want []string
		for _, row := range rows[1:] {
			if strings.TrimSpace(row[0]+row[1]) != "" {
				want = append(want, row[1])
			}
		}
		require.Equal(t, want, column(t, got, "text"))
	})
}

// FuzzArticles holds the reading of items to encoding/json, on lists of items
// whose names are exact and whose values are strings or null.
func FuzzArticles(f *testing.F) {
	f.Add(`{"content":"a","subtype":"paragraph"},{"content":"b","subtype":"paragraph"},null,{"content":"c","subtype":"x"},{"content":"d","subtype":"paragraph","content":"e"},{"content":"f","subtype":"paragraph"}`)
	f.Fuzz(func(t *testing.T, items string) {
		list := "[" + withoutNaN.Replace(items) + "]"
		if strings.ContainsAny(items, "\x00\r\n") || !utf8.ValidString(items) {
			t.Skip("not one line of UTF-8")
		}
		record := `{"contents":` + list + "}"
		got, err := readAll(t, `{"id":0}`+"\n"+record, dataset.Articles(3), dataset.As(dataset.JSON), dataset.MaxDepth(10000))
		if !json.Valid([]byte(record)) {
			require.Error(t, err)
		}
		var decoded []map[string]*string
		if json.Unmarshal([]byte(list), &decoded) != nil {
			return
		}
		require.NoError(t, err)
		var want []string
		for _, item := range decoded {
			for name := range item {
				if folded := strings.ToLower(strings.ToUpper(strings.TrimSpace(name))); folded != name && (folded == "content" || folded == "subtype") {
					return
				}
			}
			if subtype := item["subtype"]; subtype != nil && *subtype == "paragraph" && len(want) < 3 {
				want = append(want, *cmp.Or(item["content"], new("")))
			}
		}
		want = slices.DeleteFunc(want, func(s string) bool { return s == "" })
		require.Equal(t, strings.Join(want, " "), column(t, got, "text")[1])
	})
}

// FuzzAnyFile covers the detection of formats, dialects and headers, and articles.
func FuzzAnyFile(f *testing.F) {
	for i, seed := range []string{cleanJSON, cleanCSV, "Title\n1;\"a\"\n2;b\n", news, "a\tb\n\"c\td\n", gzipped(cleanCSV), `[{"m":{"b":["x"]},"v":[1,2]}]`} {
		f.Add(seed, uint8(i))
	}
	for _, seed := range []string{
		`{"text":{"0":"a","1":NaN},"n":{"1":-Infinity}}`, `{"a":{"text":"a"},"b":{"text":"b"}}`, `{"text":["a"],"n":[1]}`,
		`{"columns":["text"],"index":[3],"data":[["a"]]}`, `{"a":{"b":[{"text":"a"}],"c":1}}`, `[[1,"a"]]`,
		"id,text\n1,\"a\\\\\"\n2,\"\\\"\"", "1 2:0.5 3:1 # c\n", "@relation a\n@attribute b c\n",
	} {
		f.Add(seed, uint8(0))
	}
	choices := []options{
		{}, {dataset.NoText(), dataset.As(dataset.CSV)}, {dataset.TextField("2")}, {dataset.Articles(2)}, {dataset.TextField("1"), dataset.As(dataset.TSV)},
		{dataset.MaxRecordBytes(20), dataset.MaxDepth(2)},
		{dataset.NoText(), dataset.Column("t", "m.b", pipeline.TypeTokens), dataset.Column("v", "v", pipeline.TypeVector)},
	}
	f.Fuzz(func(t *testing.T, data string, choice uint8) {
		checkSkipping(t, data, choices[int(choice)%len(choices)])
	})
}

// checkSkipping requires that reading does not crash, gives valid text, and is
// the same with SkipBad when nothing is bad.
func checkSkipping(t *testing.T, data string, opts options) {
	skipping, skipErr := readAll(t, data, append(options{dataset.SkipBad()}, opts...)...)
	strict, err := readAll(t, data, opts...)
	for _, err := range []error{err, skipErr} {
		if err != nil {
			require.NotContains(t, err.Error(), "runtime error")
		}
	}
	if err == nil {
		require.NoError(t, skipErr)
		require.Equal(t, jsonLines(t, strict), jsonLines(t, skipping))
		for _, field := range strict.Schema().Fields() {
			c, _ := strict.Column(field.Name)
			require.True(t, utf8.ValidString(strings.Join(c.Strings(), " ")))
		}
	}
}

func FuzzTREC(f *testing.F) {
	f.Add(trecDocs)
	f.Add("<top><num>1</num><title>a</title></top>\n<top>\n<num> Number: 2 <title> b <desc>")
	f.Fuzz(func(t *testing.T, data string) {
		checkSkipping(t, data, options{dataset.As(dataset.TREC), dataset.Articles(5)})
		queries, _ := dataset.ReadQueries("-", dataset.Stdin(strings.NewReader(data)), dataset.As(dataset.TREC))
		for _, q := range queries {
			require.NotEmpty(t, q.ID)
			require.NotContains(t, q.Text, "\n")
		}
	})
}

func FuzzParquet(f *testing.F) {
	f.Add(written(f, dataset.WriteParquet, openResults(f, results)))
	type item struct {
		Names map[string]int32
		Grid  [][]float32 `parquet:",list"`
	}
	type row struct {
		Text  string `parquet:"text,dict"`
		Count int64  `parquet:"count,delta"`
		Items []item
	}
	var nested strings.Builder
	require.NoError(f, parquet.Write(&nested, []row{{"a", 1, []item{{map[string]int32{"k": 1}, [][]float32{{1}, {}}}, {}}}, {Text: "b"}}))
	f.Add(nested.String())
	f.Fuzz(func(t *testing.T, data string) {
		checkSkipping(t, data, options{dataset.As(dataset.Parquet), dataset.NoText(), dataset.Limit(1000), dataset.MaxRecordBytes(1 << 16)})
	})
}
