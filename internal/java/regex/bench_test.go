package regex

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/java/casing"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/internal/text/token"
)

func readTexts(b *testing.B, name string) (texts []string) {
	data, err := os.ReadFile(testenv.Shared(b, name))
	require.NoError(b, err)
	for line := range bytes.Lines(data) {
		var doc struct{ Text string }
		require.NoError(b, json.Unmarshal(line, &doc))
		texts = append(texts, doc.Text)
	}
	return texts
}

// BenchmarkLowerAndCut does a tokenizer's work on English pages, on the same in
// pieces of 200 bytes, and on paragraphs in ten languages.
func BenchmarkLowerAndCut(b *testing.B) {
	pages := readTexts(b, "data/c4/c4-first1000.jsonl")
	var short []string
	for _, page := range pages {
		for piece := range slices.Chunk([]rune(page), 200) {
			short = append(short, string(piece))
		}
	}
	corpora := []struct {
		name  string
		texts []string
	}{{"pages", pages}, {"short", short}, {"xquad", readTexts(b, "data/xquad/paragraphs.jsonl")}}
	for _, c := range []struct {
		name, pattern string
		gaps          bool
		minLen        int
	}{
		{"lab", `\s+|[.,;!?()"']`, true, 1},
		{"tokenizer", `\s`, true, 0},
		{"letters", `[^\p{L}\p{N}]+`, true, 1},
		{"sklearn", `\b\w\w+\b`, false, 1},
		{"apostrophe", `\w+(?:'\w+)?`, false, 1},
		{"wordOrMark", `\w+|\p{Punct}`, false, 1},
		{"camel", `(?<=[a-z])(?=[A-Z])|\s+`, true, 1},
		{"lookahead", `\s+(?!\d)`, true, 1},
	} {
		for _, corpus := range corpora {
			b.Run(c.name+"/"+corpus.name, func(b *testing.B) {
				m := mustCompile(b, c.pattern).NewMatcher(0)
				cut := m.FindAll
				if c.gaps {
					cut = m.Split
				}
				var (
					text        []byte
					spans       []token.Span
					size, count int
					err         error
				)
				for b.Loop() {
					for _, s := range corpus.texts {
						text = slices.Grow(casing.AppendLower(text[:0], s), token.Pad)
						if spans, err = cut(b.Context(), spans[:0], text, 0, c.minLen); err != nil {
							b.Fatal(err)
						}
						size, count = size+len(s), count+len(spans)
					}
				}
				b.SetBytes(int64(size / b.N))
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(count), "ns/token")
			})
		}
	}
}
