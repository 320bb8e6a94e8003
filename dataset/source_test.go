package dataset_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

// numbered returns n records of about 100 bytes, with the lines in swap replaced.
func numbered(n int, swap map[int]string) string {
	var b strings.Builder
	for line := 1; line <= n; line++ {
		if text, ok := swap[line]; ok {
			b.WriteString(text + "\n")
		} else {
			fmt.Fprintf(&b, "{\"text\":\"%090d\"}\n", line)
		}
	}
	return b.String()
}

func TestDroppedRowsAndTheLimit(t *testing.T) {
	content := `{"text":null}` + "\n" + `{"text":""}` + "\n{}\n" + `{"text":"b"}` + "\n"
	var last dataset.Stats
	docs := open(t, file(t, "d.jsonl", content), dataset.Progress(func(s dataset.Stats) { last = s }))
	assert.Equal(t, []string{"", "b"}, column(t, docs, ""))
	size := int64(len(content))
	assert.Equal(t, dataset.Stats{Rows: 2, Dropped: 2, Bytes: size, TotalBytes: size}, docs.Stats())
	assert.Equal(t, docs.Stats(), last)

	assert.Equal(t, []string{"", "b"}, column(t, open(t, file(t, "d.jsonl", content+"malformed\n"), dataset.Limit(2)), ""))
	long := gzipped(numbered(9000, nil))
	assert.Len(t, column(t, open(t, file(t, "d", long[:len(long)-100]), dataset.Limit(3000)), ""), 3000)
}

func TestALimitDoesNotWaitForAPipe(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	go func() { _, _ = io.WriteString(w, cleanJSON) }()
	docs, err := dataset.OpenReader(r, dataset.Limit(3))
	require.NoError(t, err)
	defer docs.Close()
	assert.Equal(t, cleanTexts, column(t, docs, ""))
}

func TestCancellation(t *testing.T) {
	docs := open(t, file(t, "d.jsonl", cleanJSON))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := pipeline.Collect(ctx, docs)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestEmptyInput(t *testing.T) {
	for _, path := range []string{file(t, "d.jsonl", ""), file(t, "d.json", " [ ]\n"), file(t, "d.csv", "id,text\n"), file(t, "d", gzipped("\n")), t.TempDir()} {
		assert.Empty(t, column(t, open(t, path), "text"), path)
		assert.Empty(t, column(t, open(t, path, dataset.Spell("id")), "id"), path)
		assert.Empty(t, column(t, open(t, path, dataset.Articles(5)), "id"), path)
	}
}

func TestOtherFieldsPassThroughIntact(t *testing.T) {
	content := `{"id":12345678901234567890123,"text":"a","v":1.10}
{"id":"x","text":"b","v":{"k": [1, "a b"]},"":true}
`
	assert.Equal(t, `{"id":12345678901234567890123,"text":"a","v":1.10,"_c0":null}
{"id":"x","text":"b","v":{"k":[1,"a b"]},"_c0":true}
`, jsonLines(t, open(t, file(t, "d.jsonl", content))))
}

func TestLateFields(t *testing.T) {
	path := file(t, "d.jsonl", numbered(5000, map[int]string{5000: `{"Text":"z","late":7}`}))
	docs := open(t, path)
	assert.Equal(t, "z", column(t, docs, "")[4999])
	assert.Equal(t, []string{"late"}, docs.Stats().Unlisted)
	require.NoError(t, docs.ScanFields(t.Context()))
	assert.Equal(t, []string{"null", "7"}, column(t, docs, "late")[4998:])
	assert.Empty(t, docs.Stats().Unlisted)
	assert.Equal(t, []string{"7"}, column(t, open(t, path, dataset.TextField("late")), ""))
}

func TestDeclaredColumns(t *testing.T) {
	content := `{"m":{"y":3},"w":["a","\u00e9"],"v":null,"x":"2.5"}
{"m":{"y":"b"},"w":["c",1],"v":[1,2],"x":1}
{"m":null,"w":[],"v":{"size":2,"indices":[1],"values":[4]}}
{"v":"(3,[0],[1.0])"}
`
	docs := open(t, file(t, "d.jsonl", content), dataset.NoText(), dataset.SkipBad(), dataset.Column("m", "m.y", pipeline.TypeString),
		dataset.Column("w", "w", pipeline.TypeTokens), dataset.Column("v", "v", pipeline.TypeVector), dataset.Column("x", "X", pipeline.TypeFloat))
	assert.Equal(t, `{"m":"3","w":["a","é"],"v":null,"x":2.5}
{"m":null,"w":[],"v":{"size":2,"indices":[1],"values":[4.0]},"x":null}
`, jsonLines(t, docs))
	assert.Len(t, column(t, docs, "m"), 2, "a pass skips the same rows whatever it reads")
	bad := docs.Stats().Bad
	require.Len(t, bad, 2)
	assert.ErrorContains(t, bad[0], `line 2: field "w" is a list, not a list of strings`)
	assert.ErrorContains(t, bad[1], `line 4: field "v" is a vector of size 3, and those before it have size 2`)
}

func TestErrorsComeInFileOrder(t *testing.T) {
	path := file(t, "d.jsonl", numbered(9000, map[int]string{4000: `{"text":"a",}`, 4001: "\xff", 8000: "[]"}))
	for _, workers := range []int{1, 2, 8} {
		ctx := pipeline.WithWorkers(t.Context(), workers)
		_, err := pipeline.Collect(ctx, open(t, path))
		place, ok := errors.AsType[*dataset.RecordError](err)
		require.True(t, ok, err)
		assert.Equal(t, []any{path, 4000}, []any{place.Path, place.Line})

		docs := open(t, path, dataset.SkipBad())
		_, err = pipeline.Collect(ctx, docs)
		require.NoError(t, err)
		stats := docs.Stats()
		assert.Equal(t, []int{8997, 3, 4000, 4001, 8000}, []int{stats.Rows, stats.Skipped, stats.Bad[0].Line, stats.Bad[1].Line, stats.Bad[2].Line})
	}
}

func TestMessages(t *testing.T) {
	long := gzipped(numbered(3000, nil))
	for _, c := range []struct {
		name, content, want string
		opts                options
	}{
		{"d.jsonl", `{"id":1,"meta":{"body":"a"}}`, `d.jsonl: no field "text"; the fields are ["id" "meta" "meta.body"]`, nil},
		{"d.jsonl", cleanJSON, `no field "label"; the fields are ["id" "text"]`, options{dataset.Column("y", "label", pipeline.TypeString)}},
		{"d.jsonl", cleanJSON + `{"text":"cut`, "line 4: byte 13: the JSON ends where it needs a closing quote", nil},
		{"d.jsonl", `{"text":"a"}{"text":"b"}`, "line 1: byte 13: there is more on the line", nil},
		{"d.jsonl", `{"text":["a"]}`, `line 1: field "text" is a list, not text`, nil},
		{"d.jsonl", `{"Text":"a","TEXT":"b"}`, `both "Text" and "TEXT" could be the field "text"`, nil},
		{"d", "A title\n" + cleanJSON, "line 1: the record is not a JSON object", nil},
		{"d.json", "[\n{\"text\":\"a\"},\n{\"text\":\n nope}]", "line 4: record 1: the JSON has 'n' where it needs a value", nil},
		{"d.json", "[{\"text\":\"a\"},\n", "line 2: the file ends before its JSON array does", nil},
		{"d.jsonl", `{"text":"a","b":` + strings.Repeat("[", 1000), "values nest more than 1000 deep; the MaxDepth option", nil},
		{"d.jsonl", cleanJSON, "line 1: the record is over 30 bytes; the MaxRecordBytes option", options{dataset.MaxRecordBytes(30)}},
		{"d.gz", long[:len(long)-3], "d.gz: line 3001: the gzip data is truncated", options{dataset.SkipBad()}},
		{"d.gz", long[:len(long)-5] + "wrong", "gzip: invalid checksum", nil},
		{"d.xlsx", "PK\x03\x04 and so on", "d.xlsx: it is a workbook", nil},
		{"d.csv", "id,body\n1,a\n", `no field "text"; the fields are ["id" "body"]`, nil},
		{"d.csv", cleanCSV, "no column 0; they count from 1 to 2", options{dataset.TextField("0")}},
		{"d.csv", "text,text\na,b\n", `two columns are named "text"`, nil},
		{"d.csv", cleanCSV + "d,e,f\n", "line 6: the row has 3 fields, not 2", nil},
		{"d.csv", cleanCSV + "d\n", "line 6: the row has 1 fields, not 2", nil},
		{"d.csv", cleanCSV + "d,\"e\nf,g\n", "line 6: a quoted field opens here and is not closed", nil},
		{"d.csv", cleanCSV + "d,\"e\"f\n", "line 6: there is more in a field after its closing quote", nil},
		{"d.csv", "a,b;c\nd,e;f\n", "both ',' and ';' split its rows evenly; choose with the Delimiter option", options{dataset.TextField("2")}},
		{"d.csv", "k,v\na,b c\nd,e f\ng,h i\n", `line 1: "v" could be a column's name or the first document`, options{dataset.TextField("2")}},
		{"d", "id,body\n1,a\n2,b\n", "its lines could be documents, or rows of 2 fields", nil},
		{"d.txt", "a\n", `no format "xml"`, options{dataset.As("xml")}},
		{"d.txt", "a\n", `no encoding "ebcdic-9"`, options{dataset.Encoding("ebcdic-9")}},
		{"d.txt", "a\n", "the limit -1 is negative", options{dataset.Limit(-1)}},
	} {
		err := failure(t, file(t, c.name, c.content), c.opts...)
		assert.ErrorContains(t, err, c.want)
		assert.True(t, strings.HasPrefix(err.Error(), "dataset: "), err)
	}
	for _, name := range []string{"absent.jsonl", "*.absent"} {
		err := failure(t, filepath.Join(t.TempDir(), name))
		assert.ErrorIs(t, err, fs.ErrNotExist)
		assert.ErrorContains(t, err, name)
	}
	assert.ErrorContains(t, failure(t, folder(t, "README.md", "a", "d.jsonl", cleanJSON)), "holds both files of records, such as d.jsonl, and others, such as README.md")
}

// An endless reader gives one byte for ever, and counts.
type endless struct{ n int }

func (e *endless) Read(b []byte) (int, error) {
	for i := range b {
		b[i] = 'x'
	}
	e.n += len(b)
	return len(b), nil
}

func TestARecordOverTheLimit(t *testing.T) {
	for _, start := range []string{`{"text":"`, `[{"text":"`, "id,text\n1,\"", "<DOC>", "plain "} {
		rest := new(endless)
		_, err := dataset.OpenReader(io.MultiReader(strings.NewReader(start), rest), dataset.MaxRecordBytes(300_000))
		assert.ErrorContains(t, err, "the record is over 300000 bytes", start)
		assert.Less(t, rest.n, 1_000_000, start)
	}
	docs := open(t, file(t, "d.jsonl", `{"text":"`+strings.Repeat("x", 1<<20)+"\"}\nbad\n"+cleanJSON), dataset.MaxRecordBytes(1000), dataset.SkipBad())
	assert.Equal(t, cleanTexts, column(t, docs, ""))
	bad := docs.Stats().Bad
	assert.Equal(t, []int{2, 1, 2}, []int{len(bad), bad[0].Line, bad[1].Line})
}

func TestLargeAndManyDocuments(t *testing.T) { readsLargeAndMany(t, 1_000_000, 30_000) }

// readsLargeAndMany reads one document of size bytes, followed by so many empty rows.
func readsLargeAndMany(t *testing.T, size, rows int) {
	text := strings.Repeat("a long document ", size/16)
	for name, content := range map[string]string{
		"d.jsonl": `{"text":"` + text + "\"}\n" + strings.Repeat(`{"text":""}`+"\n", rows),
		"d.json":  `[{"text":"` + text + `"}` + strings.Repeat(`,{"text":""}`, rows) + "]",
		"d.csv":   "id,text\n0,\"" + text + "\"\n" + strings.Repeat("1,\n", rows),
	} {
		got := column(t, open(t, file(t, name, content)), "")
		assert.Equal(t, rows+1, len(got), name)
		assert.True(t, got[0] == text && strings.Join(got[1:], "") == "", name)
	}
}

func TestANumberedTextColumnKeepsTheFirstRow(t *testing.T) {
	docs := open(t, file(t, "docs.csv", "1,first text\n2,second text\n"), dataset.TextColumn("2"))
	assert.Equal(t, []string{"first text", "second text"}, column(t, docs, ""))
}

func TestASourceThatWasNotOpened(t *testing.T) {
	for _, s := range []*dataset.Source{nil, {}} {
		require.Error(t, dataset.WriteJSONLines(t.Context(), io.Discard, s))
		require.ErrorContains(t, s.ScanFields(t.Context()), "not from Open")
		assert.Zero(t, s.Stats())
		assert.NoError(t, s.Close())
	}
}

func TestANilWriter(t *testing.T) {
	docs := dataset.FromStrings([]string{"a"})
	assert.ErrorContains(t, dataset.WriteJSONLines(t.Context(), nil, docs), "is nil")
	assert.ErrorContains(t, dataset.WriteLIBSVM(t.Context(), nil, docs), "is nil")
	assert.ErrorContains(t, dataset.WriteParquet(t.Context(), nil, docs), "is nil")
}
