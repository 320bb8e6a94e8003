package dataset_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
)

// FuzzLayouts saves some texts in each JSON layout and CSV dialect, and requires them back.
func FuzzLayouts(f *testing.F) {
	f.Add(`a "b"|c\|\"|NaN|x,y`+"\nz", uint8(1))
	f.Add(`\\|{"text":"a"}]}`, uint8(64))
	f.Fuzz(func(t *testing.T, joined string, into uint8) {
		if !utf8.ValidString(joined) || strings.ContainsAny(joined, "\r\x00") {
			t.Skip("it does not read as it is written")
		}
		texts := append([]string{"first"}, strings.Split(joined, "|")...)
		if into%32 == 0 { // now and then, as it is slow, the first chunk ends among the texts
			texts[0] = strings.Repeat("x", 128<<10-int(into)/4)
		}
		each := func(format string) string {
			var items []string
			for i, text := range texts {
				quoted, err := json.Marshal(text)
				require.NoError(t, err)
				items = append(items, strings.NewReplacer("#", fmt.Sprint(i), "$", string(quoted)).Replace(format))
			}
			return strings.Join(items, ",")
		}
		check := func(content string, want []string, opts ...dataset.Option) {
			got, err := readAll(t, content, opts...)
			require.NoError(t, err)
			require.Equal(t, want, column(t, got, "text"))
			for row := range strings.Lines(jsonLines(t, got)) {
				require.True(t, json.Valid([]byte(row)), row)
			}
		}
		for _, content := range []string{
			"[" + each(`{"text":$,"x":[-Infinity,$,NaN]}`) + "]",
			`{"a":{"b":[` + each(`{"text":$,"x":NaN}`) + `],"c":Infinity}}`,
			`{"text":{` + each(`"#":$`) + `},"x":{` + each(`"#":NaN`) + `}}`,
			`{` + each(`"#":{"text":$}`) + `}`,
			`{"text":[` + each(`$`) + `],"n":[` + each(`#`) + `]}`,
			`{"columns":["n","text"],"data":[` + each(`[#,$]`) + `]}`,
		} {
			check(content, texts)
		}

		for escape, quote := range map[rune]*strings.Replacer{
			'"': strings.NewReplacer(`"`, `""`), '\\': strings.NewReplacer(`"`, `\"`, `\`, `\\`),
		} {
			content := "id,text\n"
			for _, text := range texts {
				content += `1,"` + quote.Replace(text) + "\"\n"
			}
			check(content, texts, dataset.As(dataset.CSV), dataset.Delimiter(','), dataset.Escape(escape))
			// With no option the dialect may be in doubt, but never whether the file is sound.
			_, err := readAll(t, content, dataset.As(dataset.CSV), dataset.Delimiter(','))
			require.NoError(t, err)
		}
	})
}

// FuzzFolder covers the names of files and folders, globs, and a streaming job's log.
func FuzzFolder(f *testing.F) {
	f.Add("a=1/b=%41/part-00000\na=1.5/b=2024-01-02/000000_0\n_temporary/x", "", "*/{b*,c}")
	f.Add("k=1e3/part-00000\nk=0x1p3/part-00001", streamLog("k=1e3/part-00000"), "k=*")
	f.Add("t/_delta_log/0\nt/a.parquet\nmetadata/v1.metadata.json", "", "t/*")
	f.Fuzz(func(t *testing.T, names, log, pattern string) {
		fsys := fstest.MapFS{}
		for name := range strings.SplitSeq(names, "\n") {
			if fs.ValidPath(name) && name != "." {
				fsys[name] = &fstest.MapFile{Data: []byte(`{"body":"a"}`)}
			}
		}
		if log != "" {
			fsys["_spark_metadata/0"] = &fstest.MapFile{Data: []byte(log)}
		}
		for _, path := range []string{".", pattern} {
			docs, err := dataset.OpenFS(fsys, path, dataset.As(dataset.JSON), dataset.NoText())
			if err != nil || docs.ScanFields(t.Context()) != nil {
				continue
			}
			rows := jsonLines(t, docs)
			for row := range strings.Lines(rows) {
				require.True(t, json.Valid([]byte(row)), row)
			}
			if path != "." {
				continue
			}
			for _, name := range docs.Paths() {
				require.NotContains(t, "/"+name+"/", "/_temporary/")
				require.NotContains(t, name+"/", "._COPYING_/")
			}
			parts, err := docs.Parts(1 << 20)
			require.NoError(t, err)
			data, err := parts[0].MarshalBinary()
			require.NoError(t, err)
			var part dataset.Part
			require.NoError(t, part.UnmarshalBinary(data))
			again, err := part.Open(fsys)
			require.NoError(t, err)
			require.True(t, strings.HasPrefix(rows, jsonLines(t, again)))
		}
	})
}
