// Featurizejob times the hashed TF-IDF job once, warm, and prints its seconds and a digest of its vectors as JSON.
// The release suite builds it in two revisions of the library, so it uses only what the first release has.
//
//	featurizejob FILE
package main

import (
	"context"
	"encoding/json"
	"log"
	"math"
	"os"
	"runtime"
	"time"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: featurizejob FILE")
	}
	var out struct {
		Seconds float64
		Digest  uint64
	}
	mix := func(bits uint64) { out.Digest = (out.Digest ^ bits) * 0x100000001b3 }
	featurize(os.Args[1], func(vectors *linalg.Matrix) {
		for _, v := range vectors.All() {
			mix(uint64(len(v.Values())))
			for index, value := range v.All() {
				mix(uint64(index))
				mix(math.Float64bits(value))
			}
		}
	})
	runtime.GC()
	start := time.Now()
	featurize(os.Args[1], func(*linalg.Matrix) {})
	out.Seconds = time.Since(start).Seconds()
	if err := json.NewEncoder(os.Stdout).Encode(out); err != nil {
		log.Fatal(err)
	}
}

func featurize(path string, use func(*linalg.Matrix)) {
	ctx := context.Background()
	docs := must(dataset.Open(path))
	defer docs.Close()
	model := must(pipeline.New(&feature.RegexTokenizer{Pattern: `\s+|[.,;!?()"']`}, &feature.StopWordsRemover{},
		&feature.HashingTF{NumFeatures: 20000}, &feature.IDF{}, &feature.Normalizer{OutputCol: "features"},
	).Fit(ctx, docs))
	for batch, err := range must(model.Stream(docs, "features")).Batches(ctx) {
		use(must(must(batch, err).Vectors("features")))
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
