package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
)

// rawPosts, cleaned and joined, are cleanPosts.
const (
	rawPosts = `{"title":"<b>Rain</b>","body":"wind 12 http://a.example/x","topic":"weather"}
{"title":null,"body":"goal<br>keeper 7","topic":"sport"}
{"title":"rain goal","topic":"weather"}
`
	cleanPosts = `{"text":"rain wind num"}
{"text":"goal keeper num"}
{"text":"rain goal"}
`
)

func cleaning(args ...string) []string {
	return append(args, "--strip-tags", "--strip-urls", "--replace", `\d+=>num`, "--num-features", "64")
}

func TestCleaningFlagsGiveTheVectorsOfCleanText(t *testing.T) {
	raw, clean := tempFile(t, "raw.jsonl", rawPosts), tempFile(t, "clean.jsonl", cleanPosts)
	want := succeed(t, "vectorize", clean, "--num-features", "64")
	assert.Equal(t, want, succeed(t, cleaning("vectorize", raw, "--join", "title,body")...))
	oneField := tempFile(t, "raw.txt", "<b>Rain</b> wind 12 www.a.example\ngoal<br>keeper 7\nrain goal\n")
	assert.Equal(t, want, succeed(t, cleaning("vectorize", oneField)...))
}

func TestJoiningGoesFromFitToTransformAndSimilar(t *testing.T) {
	raw, clean := tempFile(t, "raw.jsonl", rawPosts), tempFile(t, "clean.jsonl", cleanPosts)
	model := filepath.Join(t.TempDir(), "model.zip")
	succeed(t, cleaning("fit", raw, "--join", "title,body", "--label", "topic", "-o", model)...)
	assert.Equal(t, succeed(t, "vectorize", clean, "--num-features", "64", "--normalize", "--format", "jsonl"),
		succeed(t, "transform", "--model", model, raw, "--columns", "features"))

	want := succeed(t, "similar", clean, "--normalize", "--num-features", "64", "--format", "tsv", "--text", "keeper num")
	assert.Equal(t, want, succeed(t, cleaning("similar", raw, "--normalize", "--join", "title,body", "--format", "tsv", "--text", "<i>keeper</i> 3")...))
	assert.Equal(t, want, succeed(t, "similar", raw, "--model", model, "--format", "tsv", "--text", "<i>keeper</i> 3"))
}

func TestJoiningByNumberKeepsTheFirstRow(t *testing.T) {
	table := tempFile(t, "posts.csv", "1,rain,wind num\n2,goal keeper,num\n1,rain,goal\n")
	assert.Equal(t, succeed(t, "vectorize", tempFile(t, "clean.jsonl", cleanPosts)), succeed(t, "vectorize", table, "--join", "2,3"))
}

func TestWrongCleaningFlags(t *testing.T) {
	for want, args := range map[string][]string{
		"two fields or more":     {"--join", "title"},
		"does not go with":       {"--join", "a,b", "--text-field", "a"},
		"REGEX=>TEXT":            {"--replace", "a=b"},
		"unclosed group":         {"--replace", "(=>"},
		"is a field of the text": {"--join", "a,b", "--label", "B"},
	} {
		o := textml(t, "", append([]string{"fit", "absent.jsonl", "-o", filepath.Join(t.TempDir(), "model")}, args...)...)
		assert.Equal(t, 2, o.status, o.stderr)
		assert.Contains(t, o.stderr, want)
	}
}
