package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

func searchCase(name string) string { return filepath.Join("testdata", "search", name) }

// searchBothWays searches a file and then an index of it, and returns the ids
// and the messages of the first. The hits must be the same.
func searchBothWays(t *testing.T, path string, reading []string, ranking ...string) (ids []string, stderr string) {
	t.Helper()
	args := append([]string{"search", "--format", "tsv"}, ranking...)
	o := textml(t, "", append(append(args, path), reading...)...)
	require.Zero(t, o.status, o.stderr)
	assert.Equal(t, o.stdout, succeed(t, append(args, "--index", savedIndex(t, append([]string{path}, reading...)...))...))
	for _, row := range hitRows(o.stdout) {
		ids = append(ids, row[2])
	}
	return ids, o.stderr
}

func TestCollectionsAsTheyCome(t *testing.T) {
	const general = "--preset general"
	for _, c := range []struct{ file, reading, query, scorer, ids, message string }{
		{file: "beir-blank-title.jsonl", query: "ferry", ids: "d1"},
		{file: "beir-id.jsonl", query: "ferry", ids: "1"},
		{file: "docid.jsonl", query: "ferry", ids: "1"},
		{file: "collection.tsv", reading: "--text-field 2", query: "ferry", ids: "101"},
		{file: "collection.tsv", query: "ferry", ids: "101"},
		{file: "collection.tsv", reading: "--id-field 1", query: "ferry", ids: "101"},
		{file: "beir-id.jsonl", reading: "--id-field title", query: "ferry", ids: "Boats"},
		{file: "smart.all", reading: general, query: "boats harbour", ids: "1"},
		{file: "lt.trec", query: "eacute"},
		{file: "lt.trec", reading: general, query: "café", ids: "a"},
		{file: "docs.trec", reading: general, query: "hyph blank"},
		{file: "titles-near.jsonl", query: "diabetes", ids: "k1", message: "1 hit hidden .* --title-distance 0 or " + general},
		{file: "titles-near.jsonl", reading: general, query: "diabetes", ids: "k1 k2"},
		{file: "chunks.jsonl", query: "brake", ids: "c1", message: "2 hits hidden"},
		{file: "chunks.jsonl", reading: general, query: "brake", ids: "c1 c2 c3"},
		{file: "oneword.jsonl", query: "ladder", message: "no score above zero; with " + general},
		{file: "oneword.jsonl", query: "ladder", scorer: "lucene", ids: "d9"},
		{file: "oneword.jsonl", reading: general, query: "ladder", ids: "d9"},
		{file: "numbers.jsonl", query: "48213", message: `^textml: no results .* drops all or part of "48213"; ` + general + ".*\n$"},
		{file: "numbers.jsonl", query: "Zürich", ids: "d3 d4", message: `drops all or part of "Zürich"; ` + general},
		{file: "numbers.jsonl", reading: general, query: "48213", ids: "d1"},
		{file: "numbers.jsonl", reading: general, query: "Zürich", ids: "d3"},
		{file: "numbers.jsonl", reading: general + " --stop-words none", query: "48213", ids: "d1"},
		{file: "numbers.jsonl", reading: general + " --tokenizer terrier", query: "48213", message: "--tokenizer unicode"},
		{file: "numbers.jsonl", query: "the", message: "only stop words; --stop-words none"},
		{file: "numbers.jsonl", query: "?!", message: "it has no words"},
		{file: "common.jsonl", query: "python tutorial", scorer: "bm25", message: "no score above zero; with " + general},
		{file: "common.jsonl", reading: general, query: "python tutorial", scorer: "bm25", ids: "d1 d2 d5 d6 d3 d4"},
	} {
		t.Run(strings.Join([]string{c.file, c.reading, c.query}, " "), func(t *testing.T) {
			ranking := []string{"--query", c.query}
			if c.scorer != "" {
				ranking = append(ranking, "--scorer", c.scorer)
			}
			ids, stderr := searchBothWays(t, searchCase(c.file), strings.Fields(c.reading), ranking...)
			assert.Equal(t, c.ids, strings.Join(ids, " "))
			if c.message == "" {
				assert.Empty(t, stderr)
			} else {
				assert.Regexp(t, c.message, stderr)
			}
		})
	}
	o := textml(t, "", "index", searchCase("smart.all"), "-o", filepath.Join(t.TempDir(), "index"))
	assert.Contains(t, o.stderr, "has 2 documents")
}

func TestQueriesKeepTheirIDs(t *testing.T) {
	args := []string{"search", searchCase("docs.jsonl"), "--format", "trec", "--queries"}
	for file, prefix := range map[string]string{"queries.jsonl": "q", "queries.tsv": "q", "queries.csv": "", "topics.xml": ""} {
		o := textml(t, "", append(args, searchCase(file), "--preset", "general")...)
		assert.Regexp(t, fmt.Sprintf(`^%s7 Q0 d1 1 \S+ textml\n%[1]s9 Q0 d4 1 \S+ textml\n$`, prefix), o.stdout, file)
		assert.Empty(t, o.stderr, file)
		assert.Regexp(t, "^"+prefix+"7 Q0 d1 ", succeed(t, append(args, searchCase(file))...))
		assert.Regexp(t, `^1 Q0 d1 .*\n2 Q0 d4 `, succeed(t, append(args, searchCase(file), "--number-queries")...))
	}

	o := textml(t, "ferry\nviolin\n", append(args, "-")...)
	assert.Regexp(t, `^1 Q0 d1 .*\n2 Q0 d4 `, o.stdout)
	assert.Contains(t, o.stderr, "their positions, from 1, stand in")
	assert.Regexp(t, `^1 Q0 d1 `, succeed(t, append(args, searchCase("queries.tsv"), "--queries-format", "lines")...))

	o = textml(t, "q1\tferry\nq1\tviolin\n", append(args, "-")...)
	assert.Equal(t, 1, o.status)
	assert.Contains(t, o.stderr, `two queries have the id "q1"`)
}

func TestOnlyNewsNeedsATitle(t *testing.T) {
	const body = `[{"subtype":"paragraph","content":"the ferry sails"}]`
	docs := tempFile(t, "mixed.jsonl", `{"id":"news","title":"Boats","contents":`+body+`}
{"id":"blank","title":"","contents":`+body+`}
{"id":"absent","contents":`+body+`}
{"id":"beir","title":" ","text":"the ferry sails"}
{"id":"plain","text":"the ferry sails"}
{"id":"anserini","contents":"the ferry sails"}
`)
	ranking := []string{"--query", "ferry", "--scorer", "lucene"}
	ids, stderr := searchBothWays(t, docs, nil, ranking...)
	assert.ElementsMatch(t, []string{"news", "beir", "plain", "anserini"}, ids)
	assert.Contains(t, stderr, "2 news articles hidden for having no title; --keep-untitled or --preset general")
	for _, way := range []string{"--keep-untitled", "--preset=general"} {
		ids, stderr = searchBothWays(t, docs, []string{way}, ranking...)
		assert.Len(t, ids, 6)
		assert.Empty(t, stderr)
	}
	assert.Len(t, foundIDs(t, append(ranking, "--index", savedIndex(t, docs), "--keep-untitled")...), 6)
}

func TestNewsWithoutATitleIsHiddenWhereverTheTitlesStart(t *testing.T) {
	const body = `"contents":[{"subtype":"paragraph","content":"the ferry sails"}]}` + "\n"
	untitled, titled := `{"id":"absent",`+body, `{"id":"news","title":"Boats",`+body
	filler := strings.Repeat(`{"id":"x","contents":[],"pad":"`+strings.Repeat("a", 10_000)+"\"}\n", 60)
	for content, want := range map[string]string{
		titled + filler + untitled: "news", untitled + filler + titled: "news", untitled + filler: "absent",
	} {
		ids, _ := searchBothWays(t, tempFile(t, "d.jsonl", content), nil, "--query", "ferry", "--scorer", "lucene")
		assert.Equal(t, []string{want}, ids)
	}
}

func TestRowNumbersAreSaidAloud(t *testing.T) {
	none := tempFile(t, "docs.jsonl", `{"key":"a","text":"oil"}`+"\n"+`{"key":"b","text":"gas"}`)
	some := tempFile(t, "docs.csv", "id,text\na,oil\n,gas\n")
	for path, want := range map[string]string{none: "row numbers, from 0; --id-field", some: "the ids of 1 of 2 documents"} {
		ids, stderr := searchBothWays(t, path, []string{"--preset", "general"}, "--query", "gas")
		assert.Equal(t, []string{"1"}, ids)
		assert.Contains(t, stderr, want)
		assert.Contains(t, textml(t, "", "index", path, "-o", path+".index").stderr, want)
	}
	o := textml(t, "", "search", none, "--query", "gas", "--id-field", "name")
	assert.Equal(t, 1, o.status)
	assert.Contains(t, o.stderr, `no field "name"; the fields are ["key" "text"]`)
}

func TestManyQueriesGetFewMessages(t *testing.T) {
	o := textml(t, strings.Repeat("brake\n", 25), "search", searchCase("chunks.jsonl"), "--queries", "-")
	assert.Equal(t, 11, strings.Count(o.stderr, "\n"))
	assert.Contains(t, o.stderr, "and 15 more of the queries")
}

// countingBackend counts the passes that read the documents to their end.
type countingBackend struct {
	localBackend
	passes *int
}

func (b countingBackend) open(_ context.Context, paths []string, opts []dataset.Option) (source, error) {
	return dataset.OpenAll(paths, append(opts, dataset.Progress(func(s dataset.Stats) {
		if s.Rows == manyDocs {
			*b.passes++
		}
	}))...)
}

const manyDocs = 500

func TestABatchSearchReadsItsFileOnce(t *testing.T) {
	docs := tempFile(t, "docs.jsonl", strings.Repeat(`{"id":"d","text":"oil`+strings.Repeat(" ", 1000)+"\"}\n", manyDocs))
	var out bytes.Buffer
	a, passes := &app{stdout: &out, stderr: &out}, 0
	a.backend = countingBackend{localBackend{a}, &passes}
	cmd := a.searchCommand()
	cmd.SetArgs([]string{docs, "--query", "oil", "--preset", "general"})
	require.NoError(t, cmd.ExecuteContext(pipeline.WithWorkers(t.Context(), 1)))
	assert.Equal(t, 1, passes)
}

func TestSearchWritesJSONLines(t *testing.T) {
	out := succeed(t, "search", searchCase("beir-id.jsonl"), "--queries", searchCase("queries.tsv"), "--format", "jsonl", "--explain")
	first, _, _ := strings.Cut(out, "\n")
	var hit struct{ Score float64 }
	require.NoError(t, json.Unmarshal([]byte(first), &hit))
	assert.JSONEq(t, fmt.Sprintf(`{"query_id":"q7","query":"ferry","rank":1,"id":"1","score":%v,"title":"Boats",
		"terms":[{"term":"ferri","score":%[1]v}]}`, hit.Score), first)
	assert.Equal(t, 2, strings.Count(out, "\n"))
}

func TestAnIndexKeepsItsPreset(t *testing.T) {
	general, news := savedIndex(t, searchCase("numbers.jsonl"), "--preset", "general"), savedIndex(t, searchCase("numbers.jsonl"))
	for _, flags := range [][]string{{"--preset", "general"}, {"--k1", "2"}, {"--preset", "general", "--language", "english"}} {
		assert.Equal(t, []string{"d1"}, foundIDs(t, append(flags, "--index", general, "--query", "48213")...))
	}
	for index, other := range map[string]string{general: "news", news: "general"} {
		o := textml(t, "", "search", "--index", index, "--query", "ferry", "--preset", other)
		assert.Equal(t, 1, o.status)
		assert.Contains(t, o.stderr, "build it again")
	}
	assert.Equal(t, 2, textml(t, "", "search", "--index", news, "--query", "ferry", "--k1", "2").status)
	assert.Contains(t, textml(t, "", "search", "--index", news, "--query", "48213").stderr, "an index built with --preset general")
}

func TestIndexUpdatesAndDeletes(t *testing.T) {
	line := func(id, text string) string { return fmt.Sprintf(`{"_id":%q,"text":%q}`+"\n", id, text) }
	index := savedIndex(t, tempFile(t, "a.jsonl", line("a", "oil")+line("b", "oil gas")+line("c", "gas")+line("d", "oil well")),
		"--preset", "general")
	equalsFresh := func(lines string) {
		t.Helper()
		query := []string{"search", "--query", "oil gas 48213", "--format", "tsv"}
		want := succeed(t, append(query, tempFile(t, "fresh.jsonl", lines), "--preset", "general")...)
		require.Equal(t, strings.Count(lines, "\n"), strings.Count(want, "\n"))
		assert.Equal(t, want, succeed(t, append(query, "--index", index)...))
	}
	changed := line("a", "invoice 48213") + line("e", "gas price")
	assert.Empty(t, succeed(t, "index", tempFile(t, "b.jsonl", changed), "--update", "-o", index))
	equalsFresh(line("b", "oil gas") + line("c", "gas") + line("d", "oil well") + changed)

	o := textml(t, "\ufeffb\r\n\r\nzz\r\n c \r\n", "index", "--delete", "-", "-o", index)
	assert.Zero(t, o.status)
	assert.Contains(t, o.stderr, `did not have 1 of the ids to delete, such as "zz"`)
	equalsFresh(line("d", "oil well") + changed)

	succeed(t, "index", tempFile(t, "c.jsonl", line("f", "oil")), "--update", "--delete", tempFile(t, "ids", "d"), "-o", index)
	equalsFresh(changed + line("f", "oil"))

	before, err := os.ReadFile(index)
	require.NoError(t, err)
	o = textml(t, `{"text":"oil"}`, "index", "-", "--update", "-o", index)
	assert.Equal(t, 1, o.status)
	assert.Contains(t, o.stderr, "--id-field")
	ids := tempFile(t, "ids", "a")
	for _, args := range [][]string{{}, {"--update"}, {"--delete", ids, "--update"}, {ids, "--delete", ids}, {ids, "--add", "--update"}, {"--delete", index}} {
		assert.Equal(t, 2, textml(t, "", append([]string{"index", "-o", index}, args...)...).status, args)
	}
	after, err := os.ReadFile(index)
	require.NoError(t, err)
	assert.Equal(t, before, after)

	assert.Contains(t, textml(t, "", "index", "--delete", ids, "-o", index+"x").stderr, "build the index first")
	assert.NoFileExists(t, index+"x")
}
