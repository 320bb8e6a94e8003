package dataset_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/pipeline"
)

func BenchmarkRead(b *testing.B) {
	for name, opts := range map[string]options{"web30k": nil, "gcide": nil, "news100k": {dataset.Articles(5)}} {
		b.Run(name, func(b *testing.B) {
			path := filepath.Join(testenv.Cache(), "corpora", name+".jsonl")
			info, err := os.Stat(path)
			if err != nil {
				b.Skip("go -C bench run . generates the corpus")
			}
			b.SetBytes(info.Size())
			for b.Loop() {
				count := func(f *pipeline.Frame) (int, error) { return f.Len(), nil }
				for _, err := range pipeline.Map(b.Context(), open(b, path, opts...), []string{"text"}, func() func(*pipeline.Frame) (int, error) { return count }) {
					require.NoError(b, err)
				}
			}
		})
	}
}
