package main

import (
	"context"
	"fmt"
	"path/filepath"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

const aboutFeaturize = `From a JSON Lines file, fit and then transform: tokenizer, stop words, 20,000 hashed features
or a vocabulary, IDF and L2 norm. The best of three rounds. textml reads the file once for each fitted stage and once to
transform. Spark is warm, and gets the faster of doing the same and caching the counts; its vectors must equal ours
within 1e-9. scikit-learn reads the file once, with orjson, and hashes in a process for each core. Its hash is another,
so it must have counted as many terms in as many rows. With a vocabulary it can use only one core, so that row gives
textml one too, and each row's values must be equal.`

// A featurization is the lab's pipeline, or a variant, on a corpus. The peers get it as JSON.
type featurization struct {
	Name       string `json:"name"`
	Path       string `json:"path"`
	Pattern    string `json:"pattern"`
	Vocabulary int    `json:"vocabulary"` // the most terms of a CountVectorizer, or 0 for HashingTF
	Discard    bool   `json:"discard"`    // whether to time the job that keeps no vectors
	Parquet    bool   `json:"parquet"`    // whether to time the job that writes them
	Out        string `json:"out"`        // where the peer leaves its vectors

	corpus string
	scikit bool
}

// featurizeTimes are the seconds of the two jobs of a featurization.
type featurizeTimes struct{ Discard, Parquet float64 }

const (
	gapsOfLab       = `\s+|[.,;!?()"']`
	featurizeRounds = 3
	// allTerms is more than the corpora have, as the sides would cut a vocabulary at different ties.
	allTerms = 1 << 20
)

func (f featurization) counting() []pipeline.Stage {
	var counter pipeline.Stage = &feature.HashingTF{NumFeatures: 20000, OutputCol: "tf"}
	if f.Vocabulary > 0 {
		counter = &feature.CountVectorizer{VocabSize: f.Vocabulary, OutputCol: "tf"}
	}
	return []pipeline.Stage{&feature.RegexTokenizer{Pattern: f.Pattern}, &feature.StopWordsRemover{}, counter}
}

func (f featurization) pipeline() *pipeline.Pipeline {
	return pipeline.New(append(f.counting(), &feature.IDF{}, &feature.Normalizer{OutputCol: "features"})...)
}

// run fits from the file and transforms from the file. It saves the vectors in out, or discards them if out is empty.
func (f featurization) run(ctx context.Context, out string) error {
	docs, err := dataset.Open(f.Path)
	if err != nil {
		return err
	}
	defer docs.Close()
	model, err := f.pipeline().Fit(ctx, docs)
	if err != nil {
		return err
	}
	vectors, err := model.Stream(docs, "features")
	if err != nil {
		return err
	}
	if out != "" {
		return dataset.Save(ctx, out, vectors)
	}
	for _, err := range vectors.Batches(ctx) {
		if err != nil {
			return err
		}
	}
	return nil
}

func featurizeSuite(b *bench) (err error) {
	var cases []featurization
	for i, f := range []featurization{
		{Name: "TF-IDF of gcide", corpus: "gcide", Pattern: gapsOfLab, Parquet: true, scikit: true},
		{Name: "TF-IDF of web30k", corpus: "web30k", Pattern: gapsOfLab, Parquet: true, scikit: true},
		{Name: "TF-IDF of xquad50", corpus: "xquad50", Pattern: gapsOfLab},
		{Name: "TF-IDF of gcide with a vocabulary", corpus: "gcide", Pattern: gapsOfLab,
			Vocabulary: allTerms, scikit: true},
		{Name: "TF-IDF of gcide with a pattern that looks around", corpus: "gcide",
			Pattern: `(?<=[a-z])(?=\d)|\s+(?!\d)`},
	} {
		if f.Path, err = b.corpus(f.corpus); b.skips(err) {
			continue
		} else if err != nil {
			return err
		}
		f.Discard, f.Out = true, filepath.Join(b.temp, fmt.Sprint("spark-vectors-", i))
		cases = append(cases, f)
	}
	if len(cases) == 0 {
		return missingError("has none of its corpora")
	}
	var spark map[string]featurizeTimes
	if err := b.sparkPeer(&spark, "local[*]", "spark_featurize.py", cases, b.rounds(featurizeRounds)); err != nil {
		return err
	}
	for _, f := range cases {
		if err := b.raceFeaturize(f, spark[f.Name]); err != nil {
			return fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return nil
}

func (b *bench) raceFeaturize(f featurization, spark featurizeTimes) error {
	out := filepath.Join(b.temp, "vectors.parquet")
	if err := f.run(b.ctx, out); err != nil { // which also warms our side
		return err
	}
	ours, err := b.timeFeaturize(f, out)
	if err != nil {
		return err
	}
	if err := b.sameParquet(out, f.Out, f.Vocabulary > 0); err != nil {
		return fmt.Errorf("against Spark: %w", err)
	}
	b.compareFeaturize(f, "Spark", ours, spark)
	if !f.scikit {
		return nil
	}

	var scikit struct {
		featurizeTimes
		Rows, Terms float64
	}
	f.Out = filepath.Join(b.temp, "scikit-vectors.parquet")
	if err := b.pythonPeer(&scikit, "scikit_featurize.py", f, b.rounds(featurizeRounds)); err != nil {
		return err
	}
	if f.Vocabulary == 0 {
		err = b.sameCounts(f, scikit.Rows, scikit.Terms)
	} else if err = b.sameParquet(out, f.Out, true); err == nil {
		f.Name += ", one core"
		err = onOneCore(func() (err error) {
			ours, err = b.timeFeaturize(f, out)
			return err
		})
	}
	if err != nil {
		return fmt.Errorf("against scikit-learn: %w", err)
	}
	b.compareFeaturize(f, "scikit-learn", ours, scikit.featurizeTimes)
	return nil
}

func (b *bench) timeFeaturize(f featurization, out string) (t featurizeTimes, err error) {
	rounds := b.rounds(featurizeRounds)
	if t.Discard, err = best(rounds, func() error { return f.run(b.ctx, "") }); err == nil && f.Parquet {
		t.Parquet, err = best(rounds, func() error { return f.run(b.ctx, out) })
	}
	return t, err
}

func (b *bench) compareFeaturize(f featurization, peer string, ours, theirs featurizeTimes) {
	if f.Parquet {
		b.compare(f.Name+", to Parquet", peer, ours.Parquet, theirs.Parquet, 0)
	}
	b.compare(f.Name+", vectors discarded", peer, ours.Discard, theirs.Discard, 0)
}

// sameCounts returns an error unless the corpus has so many rows, and so many terms that are no stop words.
func (b *bench) sameCounts(f featurization, rows, terms float64) error {
	counts, err := b.vectors(f.Path, pipeline.New(f.counting()...), "tf")
	if err != nil {
		return err
	}
	var sum float64
	for _, v := range counts.All() {
		sum += linalg.Norm(v, 1)
	}
	return sameNumbers([]float64{float64(counts.Len()), sum}, []float64{rows, terms}, 0)
}

// vectors fits a pipeline to a file, and returns one of its columns.
func (b *bench) vectors(path string, p *pipeline.Pipeline, column string) (*linalg.Matrix, error) {
	docs, err := b.collect(path, "text")
	if err != nil {
		return nil, err
	}
	model, err := p.Fit(b.ctx, docs)
	if err != nil {
		return nil, err
	}
	out, err := model.Transform(b.ctx, docs, column)
	if err != nil {
		return nil, err
	}
	return out.Vectors(column)
}
