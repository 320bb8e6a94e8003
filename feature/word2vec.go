package feature

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"textml.example/textml/feature/internal/skipgram"
	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// maxWordVectorSize stops a mistyped size from taking all memory.
const maxWordVectorSize = 1 << 20

// Word2Vec learns a dense vector for each word from the words around it, by
// skip-gram. Its model maps a row of tokens to the mean of their vectors.
//
// Training is stochastic, so the vectors are not Spark's for the same seed. A
// fit on one worker ([pipeline.WithWorkers]) is repeatable; on several, the
// order of the updates and so the vectors vary from run to run.
type Word2Vec struct {
	InputCol  string // a tokens column
	OutputCol string // default "embedding"

	// VectorSize is the size of the vectors. Default 100.
	VectorSize int
	// WindowSize is how far a word's context reaches on each side. Default 5.
	WindowSize int
	// MinCount leaves out words that occur fewer times than this. Default 5.
	// 1 keeps every word, as Spark's 0 does.
	MinCount int
	// MaxIter is the number of training passes over the data. Default 1.
	MaxIter int
	// StepSize is the first learning rate, which falls linearly. Default 0.025.
	StepSize float64
	// Seed selects the first vectors and every random choice after them.
	Seed int64
	// MaxSentenceLength cuts a row into sentences of at most this many known
	// words. No context reaches across a cut. Default 1,000.
	MaxSentenceLength int
	// NumPartitions is kept for Spark, which trains that many copies of the
	// model side by side. Here all workers train one model. Default 1.
	NumPartitions int

	// Negative, if above 0, replaces hierarchical softmax by negative sampling
	// with this many noise words; 5 is usual. Spark has no such parameter.
	Negative int
	// Sample, if above 0, skips at random some occurrences of the words whose
	// share of the corpus is well over it; 0.001 is usual. It is below 1.
	// Spark has no such parameter.
	Sample float64
}

func (e *Word2Vec) size() int { return cmp.Or(e.VectorSize, 100) }

func (e *Word2Vec) check() error {
	for _, p := range []struct {
		name       string
		value, max int
	}{
		{"VectorSize", e.VectorSize, maxWordVectorSize},
		{"WindowSize", e.WindowSize, math.MaxInt32},
		{"MinCount", e.MinCount, math.MaxInt32},
		{"MaxIter", e.MaxIter, math.MaxInt32},
		{"MaxSentenceLength", e.MaxSentenceLength, math.MaxInt32},
		{"NumPartitions", e.NumPartitions, math.MaxInt32},
		{"Negative", e.Negative, 1000},
	} {
		if p.value < 0 || p.value > p.max {
			return fmt.Errorf("%s %d is not between 1 and %d", p.name, p.value, p.max)
		}
	}
	if !(e.StepSize >= 0) || math.IsInf(e.StepSize, 0) {
		return fmt.Errorf("StepSize %v is not a finite number above 0", e.StepSize)
	}
	if !(e.Sample >= 0 && e.Sample < 1) {
		return fmt.Errorf("the Sample share is %v, and must be at least 0 and below 1", e.Sample)
	}
	return nil
}

// Plan implements [pipeline.Stage].
func (e *Word2Vec) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if err := e.check(); err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, e.InputCol, pipeline.TypeTokens, vectorField(e.OutputCol, e.size()), "embedding")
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
	m.params.VectorSize = e.size()
	counts, err := e.vocabulary(ctx, data, column, &m.words)
	if err != nil {
		return nil, err
	}
	m.vectors, err = skipgram.Train(ctx, skipgram.Config{
		Size:     e.size(),
		Window:   cmp.Or(e.WindowSize, 5),
		Epochs:   cmp.Or(e.MaxIter, 1),
		Rate:     cmp.Or(e.StepSize, 0.025),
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
	all, minCount := &acc.(*vocabularyCounts).tally, int64(cmp.Or(e.MinCount, 5))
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
			sentences = slices.AppendSeq(sentences, slices.Chunk(knownIDs(ids[:n]), cmp.Or(e.MaxSentenceLength, 1000)))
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
