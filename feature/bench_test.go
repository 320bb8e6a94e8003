package feature_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/pipeline"
)

// BenchmarkFitTransform is for profiling, on the corpora that "go -C bench run ." leaves in the cache.
func BenchmarkFitTransform(b *testing.B) {
	counting := slices.Replace(labStages(), 2, 3, pipeline.Stage(&feature.CountVectorizer{}))
	for _, c := range []struct {
		name, corpus string
		stages       []pipeline.Stage
	}{{"web", "web30k", labStages()}, {"gcide", "gcide", labStages()}, {"xquad", "xquad50", labStages()}, {"count", "web30k", counting}} {
		b.Run(c.name, func(b *testing.B) {
			path := filepath.Join(testenv.Cache(), "corpora", c.corpus+".jsonl")
			info, err := os.Stat(path)
			if err != nil {
				b.Skip("needs the corpus: ", err)
			}
			b.SetBytes(info.Size())
			for b.Loop() {
				docs, err := dataset.Open(path)
				require.NoError(b, err)
				model, err := pipeline.New(c.stages...).Fit(b.Context(), docs)
				require.NoError(b, err)
				vectors, err := model.Stream(docs, "normalized")
				require.NoError(b, err)
				for _, err := range vectors.Batches(b.Context()) {
					require.NoError(b, err)
				}
			}
		})
	}
}
