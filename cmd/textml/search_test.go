package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/testenv"
)

var newsSample = filepath.Join("..", "..", "examples", "news", "news.jsonl")

func hitRows(tsv string) (rows [][]string) {
	for line := range strings.Lines(tsv) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return rows
}

// foundIDs runs a search and returns the ids of its hits.
func foundIDs(t *testing.T, args ...string) (ids []string) {
	t.Helper()
	for _, row := range hitRows(succeed(t, append([]string{"search", "--format", "tsv"}, args...)...)) {
		ids = append(ids, row[2])
	}
	return ids
}

func savedIndex(t *testing.T, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "index")
	assert.Empty(t, succeed(t, append([]string{"index", "-o", path}, args...)...))
	return path
}

func TestSearchAnalysisEqualsTerrier(t *testing.T) {
	cases, err := os.ReadFile(testenv.Shared(t, "terrier/analyzer.jsonl"))
	require.NoError(t, err)
	for line := range strings.Lines(string(cases)) {
		var c struct {
			Text  string
			Terms []string
		}
		require.NoError(t, json.Unmarshal([]byte(line), &c))
		// A text finds itself, and the explanation lists its terms.
		docs := tempFile(t, "docs.jsonl", line+strings.Repeat(`{"text":"filler"}`+"\n", 3))
		terms := []string{}
		for _, row := range hitRows(succeed(t, "search", docs, "--query", c.Text, "--scorer", "bm25", "--explain", "--format", "tsv",
			"--stop-words", testenv.Shared(t, "terrier/stopword-list.txt"))) {
			for pair := range strings.FieldsSeq(row[4]) {
				term, _, _ := strings.Cut(pair, "=")
				terms = append(terms, term)
			}
		}
		assert.Equal(t, c.Terms, terms)
	}
}

func TestSearchFlags(t *testing.T) {
	ferry := []string{newsSample, "--query", "ferry"}
	assert.Equal(t, []string{"n01", "n03", "n04"}, slices.Sorted(slices.Values(foundIDs(t, ferry...))))
	assert.Len(t, foundIDs(t, append(ferry, "--title-distance", "0")...), 4)
	assert.Len(t, foundIDs(t, append(ferry, "-k", "2")...), 2)
	assert.Len(t, foundIDs(t, append(ferry, "--paragraphs", "1")...), 2)
	assert.Equal(t, []string{"n01", "n03", "n04"}, foundIDs(t, append(ferry, "--scorer", "bm25", "--k1", "0")...), "all tie")
	assert.Empty(t, foundIDs(t, newsSample, "--query", "ferries", "--stemmer", "none"))
	assert.NotEmpty(t, foundIDs(t, newsSample, "--query", "after", "--stop-words", "none"))
}

func TestSearchOtherLanguages(t *testing.T) {
	docs := tempFile(t, "docs.jsonl", `{"id":"de","text":"Die Häuser am Hafen sind alt"}
{"id":"ru","text":"Новые книги в библиотеке"}
{"id":"zh","text":"国际石油价格上涨"}
{"id":"th","text":"ราคาน้ำมันสูงขึ้น"}`)
	for _, c := range [][3]string{{"german", "haus", "de"}, {"ru", "книгами", "ru"}, {"chinese", "石油", "zh"}, {"any", "油", "zh"}, {"thai", "น้ำมัน", "th"}} {
		assert.Equal(t, c[2:], foundIDs(t, docs, "--language", c[0], "--query", c[1]))
		assert.Equal(t, c[2:], foundIDs(t, "--index", savedIndex(t, docs, "--language", c[0]), "--query", c[1]))
	}
	assert.Contains(t, textml(t, "", "search", docs, "--query", "石油").stderr, "--language")
}

func TestSearchSaysWhyAQueryIsEmpty(t *testing.T) {
	docs := tempFile(t, "docs.jsonl", `{"text":"oil one"}`+"\n"+`{"text":"oil two"}`)
	o := textml(t, "", "search", docs, "--scorer", "bm25", "--format", "tsv", "--query", "oil", "--query", "the", "--query", "zzyzx")
	assert.Zero(t, o.status)
	assert.Empty(t, o.stdout)
	assert.Regexp(t, `"oil": .*negative\n.*"the": .*stop words`, o.stderr)
	assert.NotContains(t, o.stderr, "zzyzx")

	empty := tempFile(t, "empty.jsonl", "")
	assert.Empty(t, foundIDs(t, empty, "--query", "oil"))
	assert.Empty(t, foundIDs(t, "--index", savedIndex(t, empty), "--query", "oil"))
}

func TestSearchOutputKeepsTextAsText(t *testing.T) {
	docs := tempFile(t, "docs.jsonl", `{"id":"a b\tc","title":"Oil\u001b[2J\nspill","text":"at sea"}`+"\n"+`{"id":"d","title":"Other news today","text":""}`)
	assert.Regexp(t, `^oil\\tspill\t1\ta b\\tc\t[0-9.]+\n$`, succeed(t, "search", docs, "--query", "oil\tspill", "--format", "tsv"))
	assert.Regexp(t, `^1 Q0 a\\u0020b\\tc 1 [0-9.]+ textml\n$`, succeed(t, "search", docs, "--query", "oil", "--format", "trec"))
	table := succeed(t, "search", docs, "--query", "oil", "--explain")
	assert.NotContains(t, table, "\x1b")
	assert.Contains(t, table, "oil: 1 of its 4 terms; 1 in all, in 1 of 2 articles")

	folder := filepath.Join(t.TempDir(), "results")
	queries := tempFile(t, "queries.txt", "../../oil\nOil\nCON\n???\n"+strings.Repeat("é", 300))
	assert.Empty(t, succeed(t, "search", docs, "--queries", queries, "--output-dir", folder, "--format", "tsv"))
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	var names []string
	for _, f := range files {
		names = append(names, f.Name())
	}
	assert.Equal(t, []string{"1-oil.tsv", "2-oil.tsv", "3-con.tsv", "4.tsv", "5-" + strings.Repeat("é", 40) + ".tsv"}, names)
	second, err := os.ReadFile(filepath.Join(folder, names[1]))
	require.NoError(t, err)
	assert.Equal(t, succeed(t, "search", docs, "--query", "Oil", "--format", "tsv"), string(second))
}

func TestIndexAddsAndKeepsItsAnalysis(t *testing.T) {
	more := tempFile(t, "more.jsonl", `{"id":"new","title":"A second ferry","text":"is on order"}`)
	index := savedIndex(t, newsSample, "--stop-words", "none")
	succeed(t, "index", more, "-o", index, "--add")
	want := succeed(t, "search", newsSample, more, "--stop-words", "none", "--query", "a ferry")
	assert.Contains(t, want, "A second ferry")
	assert.Equal(t, want, succeed(t, "search", "--index", index, "--query", "a ferry"))
	assert.Equal(t, want, succeed(t, "search", "--index", index, "--query", "a ferry", "--stop-words", "none"))

	o := textml(t, "", "search", "--index", index, "--query", "ferry", "--language", "german")
	assert.Equal(t, 1, o.status)
	assert.Contains(t, o.stderr, "saved analysis")

	require.NoError(t, os.Truncate(index, 500))
	o = textml(t, "", "search", "--index", index, "--query", "ferry")
	assert.Equal(t, 1, o.status)
	assert.Contains(t, o.stderr, "damaged")
}

func TestSearchAndIndexRefuseWrongCalls(t *testing.T) {
	docs := tempFile(t, "docs.jsonl", `{"text":"oil"}`)
	calls := [][]string{{"search", docs}, {"search", "--query", "q"}, {"index", docs}, {"index", "-o", "x"}, {"index", docs, "-o", docs}}
	for _, flags := range [][]string{
		{"--index", "x"}, {"--queries", "x"}, {"-k", "0"}, {"--scorer", "tf"}, {"--k1", "2"}, {"--scorer", "bm25", "--b", "2"},
		{"--title-distance", "-1"}, {"--format", "xml"}, {"--format", "trec", "--explain"}, {"--paragraphs", "-1"},
		{"--language", "klingon"}, {"--stemmer", "klingon"}, {"--tokenizer", "x"}, {"-o", docs},
	} {
		calls = append(calls, append([]string{"search", docs, "--query", "q"}, flags...))
	}
	for _, args := range calls {
		assert.Equal(t, 2, textml(t, "", args...).status, args)
	}
}
