//go:build integration

package persist_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// A sparkTrip is a pipeline that is fitted here and run by Spark.
type sparkTrip struct {
	name   string
	stages []pipeline.Stage
	// refit has Spark fit the unfitted pipeline too, and save both. exact says
	// that its fit must give the same results as ours.
	refit, exact bool
}

func sparkTrips(r *rand.Rand) []sparkTrip {
	return []sparkTrip{
		{name: "features", refit: true, exact: true, stages: []pipeline.Stage{
			&feature.Tokenizer{OutputCol: "plain"},
			pipeline.New(&feature.RegexTokenizer{InputCol: "text", Pattern: `[\s.,]+`, KeepCase: true}, &feature.NGram{N: 3}),
			&feature.StopWordsRemover{InputCols: []string{"plain", "tokens"}, OutputCols: []string{"left", "right"}, StopWords: []string{"ılık", "THE"}, Locale: "tr"},
			&feature.HashingTF{NumFeatures: 50, Binary: true},
			&feature.IDF{MinDocFreq: 30},
			&feature.Normalizer{P: math.Inf(1)},
			&feature.StringIndexer{InputCols: []string{"topic", "year"}, OutputCols: []string{"class", "period"}, StringOrderType: feature.FrequencyAsc, HandleInvalid: feature.InvalidKeep},
			&feature.IndexToString{InputCol: "class"},
			&feature.StringIndexer{InputCol: "topic", StringOrderType: feature.AlphabetDesc, HandleInvalid: feature.InvalidSkip},
			&feature.VectorAssembler{InputCols: []string{"year", "normalized", "period"}, HandleInvalid: feature.InvalidSkip},
		}},
		{name: "learners", refit: true, stages: []pipeline.Stage{
			&feature.RegexTokenizer{Pattern: `\W+`},
			&feature.CountVectorizer{VocabSize: 25, MinDF: 2, MaxDF: 0.6, MinTF: 0.1},
			&feature.Word2Vec{InputCol: "tokens", VectorSize: 6, MinCount: 2, Seed: 1 << 60},
			&feature.StringIndexer{InputCol: "topic", OutputCol: "label", HandleInvalid: feature.InvalidSkip},
			&classification.LogisticRegression{FeaturesCol: "tf", RegParam: 0.05, MaxIter: 4, Thresholds: []float64{0.5, 0.2, 0.3}},
		}},
		{name: "options", stages: []pipeline.Stage{
			&feature.RegexTokenizer{Pattern: `\W`, KeepEmpty: true, TimeLimit: 1e9},
			&feature.Word2Vec{VectorSize: 3, Negative: 3, Sample: 0.01},
			&feature.StopWordsRemover{InputCol: "tokens", StopWords: []string{}},
			&feature.CountVectorizer{MinDF: 1e6, OutputCol: "nothing"},
			&feature.CountVectorizer{InputCol: "tokens", Binary: true, MinTF: 2, OutputCol: "twice"},
			&feature.HashingTF{InputCol: "tokens", LegacyHash: true},
			&feature.IDF{},
			&classification.LogisticRegression{LabelCol: "flag", RegParam: 0.02, ElasticNetParam: 0.7, Threshold: new(0.3), NoProbability: true},
			&feature.IndexToString{Labels: []string{"no", "yes"}},
			&feature.StringIndexer{InputCol: "topic", OutputCol: "label", HandleInvalid: feature.InvalidSkip},
			&classification.LogisticRegression{FeaturesCol: "tfidf", RegParam: 0.1},
		}},
		{name: "patterns", stages: generateChains(r, 30)},
	}
}

// generateChains returns n tokenizers with generated patterns, some with more stages behind them.
func generateChains(r *rand.Rand, n int) (stages []pipeline.Stage) {
	for i := range n {
		least := r.IntN(4)
		pattern := generatePattern(r)
		stages = append(stages, &feature.RegexTokenizer{
			InputCol: "text", OutputCol: fmt.Sprintf("tokens %d %x", i, pattern), Pattern: pattern,
			MatchTokens: r.IntN(2) == 0, KeepCase: r.IntN(2) == 0, MinTokenLength: least, KeepEmpty: least == 0,
		})
		if i%6 == 0 {
			stages = append(stages,
				&feature.StopWordsRemover{Language: pick(r, "english", "german", "turkish"), CaseSensitive: r.IntN(3) == 0},
				&feature.NGram{N: 1 + r.IntN(3)},
				&feature.HashingTF{NumFeatures: 1 + r.IntN(1<<20)})
		}
	}
	return stages
}

// TestWithSpark starts one JVM for each version. Spark loads and runs what is
// saved here, and what it saves is loaded and run here.
func TestWithSpark(t *testing.T) {
	for seed, version := range []string{testenv.Spark3, testenv.Spark4} {
		t.Run(version, func(t *testing.T) {
			testenv.Python(t, version)
			dir, r := t.TempDir(), rand.New(rand.NewPCG(1, uint64(seed)))
			trainRows, testRows := generateRows(r, 120), generateRows(r, 200)
			testRows[1]["topic"], testRows[2]["topic"], testRows[3]["year"], testRows[4]["year"] = "unseen", nil, 7.0, nil
			writeRecords(t, filepath.Join(dir, "train.jsonl"), trainRows)
			writeRecords(t, filepath.Join(dir, "test.jsonl"), testRows)
			columns := []string{"text", "topic", "year", "flag"}
			train, test := frameOf(trainRows, columns...), frameOf(testRows, columns...)

			trips, ours := sparkTrips(r), map[string][]record{}
			for _, trip := range trips {
				unfitted := pipeline.New(trip.stages...)
				model, err := unfitted.Fit(t.Context(), train)
				require.NoError(t, err)
				ours[trip.name] = transform(t, model, test)
				require.NoError(t, persist.Save(filepath.Join(dir, trip.name, "fitted"), model))
				if trip.refit {
					require.NoError(t, persist.Save(filepath.Join(dir, trip.name, "unfitted"), unfitted))
				}
			}
			testenv.RunPython(t, version, "testdata/with_spark.py", dir)

			agree := func(t *testing.T, model string) {
				loaded, err := persist.Load(model)
				require.NoError(t, err)
				requireRecords(t, readRecords(t, model+".jsonl"), transform(t, loaded, test), 1e-12)
			}
			for _, trip := range trips {
				t.Run(trip.name, func(t *testing.T) {
					at := func(name string) string { return filepath.Join(dir, trip.name, name) }
					requireRecords(t, readRecords(t, at("fitted.jsonl")), ours[trip.name], 1e-12)
					if trip.exact {
						requireRecords(t, readRecords(t, at("fitted-by-spark.jsonl")), ours[trip.name], 1e-12)
					}
					if trip.refit {
						agree(t, at("fitted-by-spark"))
						back, err := persist.LoadStage[*pipeline.Pipeline](at("unfitted-by-spark"))
						require.NoError(t, err)
						require.Equal(t, must(persist.Describe(pipeline.New(trip.stages...))), must(persist.Describe(back)))
					}
				})
			}
			t.Run("built by Spark", func(t *testing.T) { agree(t, filepath.Join(dir, "spark", "model")) })
		})
	}
}
