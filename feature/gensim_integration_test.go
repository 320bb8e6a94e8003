//go:build integration

package feature_test

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/internal/testenv"
)

func TestGensimExchangesVectors(t *testing.T) {
	dir := t.TempDir()
	words := []string{"plain", "", "naïve", "東京", "tab\there", "no\u00a0break", "cr\r", "42"}
	vectors := []float32{math.SmallestNonzeroFloat32, math.Float32frombits(0x200a200a), -1e15}
	for i := len(vectors); i < 3*len(words); i++ {
		vectors = append(vectors, float32(math.Sin(float64(i*i))))
	}
	m := wordModel(t, words, vectors...)
	for ext, f := range wordFormats {
		require.NoError(t,
			safefile.Write(filepath.Join(dir, "ours."+ext), func(w io.Writer) error { return f.write(m, w) }))
	}
	var seen map[string]struct {
		Words    []string
		Vectors  []float32
		Synonyms []feature.Synonym
	}
	require.NoError(t, json.Unmarshal(testenv.RunPython(t, testenv.Spark4, "testdata/gensim_exchange.py", dir), &seen))
	synonyms, err := m.FindSynonyms("naïve", 4)
	require.NoError(t, err)
	for ext, f := range wordFormats {
		assert.Equal(t, words, seen[ext].Words)
		assert.Equal(t, vectors, seen[ext].Vectors)
		require.Len(t, seen[ext].Synonyms, 4)
		for i, s := range seen[ext].Synonyms {
			assert.Equal(t, s.Word, synonyms[i].Word)
			assert.InDelta(t, s.Similarity, synonyms[i].Similarity, 1e-6)
		}
		file, err := os.ReadFile(filepath.Join(dir, "gensim."+ext))
		require.NoError(t, err)
		back, err := f.parse(string(file))
		require.NoError(t, err)
		assert.Equal(t, words, back.Words())
		assert.Equal(t, vectors, back.Vectors())
	}
}
