package feature

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"textml.example/textml/feature/internal/skipgram"
	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// Word2Vec learns a dense vector for each word from the words around it, by
// skip-gram. Its model maps a row of tokens to the mean of their vectors.
//
// Training is stochastic, so the vectors are not Spark's for the same seed. A
// fit on one worker ([pipeline.WithWorkers]) is repeatable; on several, the
// order of the updates and so the vectors vary from run to run.
type Word2Vec struct {
	InputCol  string `param:"inputCol,input"`   // a tokens column
	OutputCol string `param:"outputCol,output"` // default "embedding"

	// VectorSize is the size of the vectors. Default 100.
	VectorSize int `param:"vectorSize" default:"100" range:"[1,1048576]"`
	// WindowSize is how far a word's context reaches on each side. Default 5.
	WindowSize int `param:"windowSize,training" default:"5" range:"[1,2147483647]"`
	// MinCount leaves out words that occur fewer times than this. Default 5.
	// 1 keeps every word, as Spark's 0 does.
	MinCount int `param:"minCount" default:"5" range:"[1,2147483647]" zero:"1"`
	// MaxIter is the number of training passes over the data. Default 1.
	MaxIter int `param:"maxIter,training" default:"1" range:"[1,2147483647]"`
	// StepSize is the first learning rate, which falls linearly. Default 0.025.
	StepSize float64 `param:"stepSize,training" default:"0.025" range:"(0,inf)"`
	// Seed selects the first vectors and every random choice after them.
	Seed int64 `param:"seed"`
	// MaxSentenceLength cuts a row into sentences of at most this many known
	// words. No context reaches across a cut. Default 1,000.
	MaxSentenceLength int `param:"maxSentenceLength,training" default:"1000" range:"[1,2147483647]"`
	// NumPartitions is kept for Spark, which trains that many copies of the
	// model side by side. Here all workers train one model. Default 1.
	NumPartitions int `param:"numPartitions,training" default:"1" range:"[1,2147483647]"`

	// Negative, if above 0, replaces hierarchical softmax by negative sampling
	// with this many noise words; 5 is usual. Spark has no such parameter.
	Negative int `param:"negative,own,training" range:"[0,1000]"`
	// Sample, if above 0, skips at random some occurrences of the words whose
	// share of the corpus is well over it; 0.001 is usual. It is below 1.
	// Spark has no such parameter.
	Sample float64 `param:"sample,own,training" range:"[0,1)"`
}

// Plan implements [pipeline.Stage].
func (e *Word2Vec) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	params, err := param.Resolve(e)
	if err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, e.InputCol, pipeline.TypeTokens, vectorField(e.OutputCol, params.VectorSize), "embedding")
}

// Fit reads data once to count its words and once more for each iteration. Its
// memory follows the vocabulary, not the data. It is an error if no word occurs
// MinCount times.
func (e *Word2Vec) Fit(ctx context.Context, data pipeline.Dataset) (*Word2VecModel, error) {
	return prefixed(e.fit(ctx, data))
}

func (e *Word2Vec) fit(ctx context.Context, data pipeline.Dataset) (*Word2VecModel, error) {
	if nilcheck.IsNil(data) {
		return nil, errors.New("the dataset is nil")
	}
	plan, err := e.Plan(data.Schema())
	if err != nil {
		return nil, err
	}
	column := plan.Inputs[0].Name
	m := &Word2VecModel{params: *e}
	params, _ := param.Resolve(e) // Plan has checked them
	e, m.params.VectorSize = &params, params.VectorSize
	counts, err := e.vocabulary(ctx, data, column, &m.words)
	if err != nil {
		return nil, err
	}
	m.vectors, err = skipgram.Train(ctx, skipgram.Config{
		Size:     e.VectorSize,
		Window:   e.WindowSize,
		Epochs:   e.MaxIter,
		Rate:     e.StepSize,
		Negative: e.Negative,
		Sample:   e.Sample,
		Seed:     uint64(e.Seed),
		Workers:  pipeline.Workers(ctx),
	}, counts, e.sentences(ctx, data, column, &m.words))
	if err != nil {
		return nil, err
	}
	return m, nil
}

// FitStage implements [pipeline.Estimator].
func (e *Word2Vec) FitStage(ctx context.Context, data pipeline.Dataset) (pipeline.Transformer, error) {
	return asTransformer(e.fit(ctx, data))
}

// vocabulary adds the words to learn to words, the most frequent first, and
// returns how often each occurs.
func (e *Word2Vec) vocabulary(ctx context.Context, data pipeline.Dataset, column string, words *token.Table) ([]int64, error) {
	acc, err := pipeline.Accumulate(ctx, data, &CountVectorizer{InputCol: column})
	if err != nil {
		return nil, err
	}
	all, minCount := &acc.(*vocabularyCounts).tally, int64(e.MinCount)
	kept := all.top(len(all.counts), func(c termTally) (int64, bool) { return c.count, c.count >= minCount })
	if len(kept) == 0 {
		return nil, fmt.Errorf("the vocabulary is empty: column %q has %d distinct words, and none reaches MinCount %d", column, len(all.counts), minCount)
	}
	counts := make([]int64, len(kept))
	for _, id := range kept {
		counts[words.Add(all.terms.Term(id))] = all.counts[id].count
	}
	return counts, nil
}

// sentences yields the numbers of each row's known words, cut to MaxSentenceLength.
func (e *Word2Vec) sentences(ctx context.Context, data pipeline.Dataset, column string, words *token.Table) iter.Seq2[[]int32, error] {
	split := func(f *pipeline.Frame) ([][]int32, error) {
		c, err := f.Column(column)
		if err != nil {
			return nil, err
		}
		in := tokenList(c)
		ids := words.FindAll(nil, in.Text(), in.Spans())
		sentences := make([][]int32, 0, in.Len())
		for row := range in.Len() {
			n := len(in.Row(row))
			sentences = slices.AppendSeq(sentences, slices.Chunk(knownIDs(ids[:n]), e.MaxSentenceLength))
			ids = ids[n:]
		}
		return sentences, nil
	}
	return func(yield func([]int32, error) bool) {
		for batch, err := range pipeline.Map(ctx, data, []string{column}, func() func(*pipeline.Frame) ([][]int32, error) { return split }) {
			if err != nil {
				yield(nil, err)
				return
			}
			for _, sentence := range batch {
				if !yield(sentence, nil) {
					return
				}
			}
		}
	}
}
