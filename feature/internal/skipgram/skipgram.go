// Package skipgram trains word vectors by skip-gram, with hierarchical softmax
// or negative sampling, on words that are already numbered. It also has the
// arithmetic that a model does on the vectors.
//
// Workers share one table of rows but never train on it. Each plans a short
// round of steps, copies out the rows that the round needs, trains on the
// copies and merges them back. The table is read and written only under locks,
// so there is no data race, and cores do not fight over the busiest rows.
package skipgram

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"sync"
)

const (
	// jobWords is the number of words at which a job takes no further sentence.
	jobWords = 1024
	// A worker must have minJobs to do, so that the rate falls for each of them.
	minJobs = 8
	// maxWorkers is where the workers' copies get too stale to learn well from.
	maxWorkers = 32
)

// Config has the parameters of training. It has no defaults.
type Config struct {
	Size     int     // of a vector
	Window   int     // the furthest that a context reaches
	Epochs   int     // passes over the sentences
	Rate     float64 // the first learning rate
	Negative int     // noise words for each word; 0 selects hierarchical softmax
	Sample   float64 // the threshold of subsampling; 0 turns it off
	Seed     uint64
	Workers  int // the most to use
}

// A trainer is what the workers share. Only the table changes.
type trainer struct {
	Config
	words int
	total int64 // the words in one pass
	table *table

	tree  tree      // for hierarchical softmax
	noise sampler   // for negative sampling
	keep  []float32 // each word's chance to survive subsampling, or nil
}

// A job is consecutive sentences.
type job struct {
	words []int32
	ends  []int   // of each sentence in words
	start float64 // the number of words before it, over all passes
}

// Train returns the vector of each word, one after the other. counts has how
// often each word occurs in sentences, and must not increase. sentences is
// read once for each epoch, on the calling goroutine, and may reuse its slice.
// With one worker the result depends on the arguments alone.
func Train(ctx context.Context, c Config, counts []int64, sentences iter.Seq2[[]int32, error]) ([]float32, error) {
	t, err := newTrainer(c, counts)
	if err != nil {
		return nil, err
	}
	jobs := make(chan job, 16*t.Workers)
	var wg sync.WaitGroup
	started := 0
	err = t.cut(sentences, func(j job) error {
		if started < t.Workers {
			started++
			wg.Go(func() {
				w := newWorker(t)
				for j := range jobs {
					w.train(ctx, j)
				}
			})
		}
		jobs <- j
		return ctx.Err()
	})
	close(jobs)
	wg.Wait()
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return t.vectors()
}

func newTrainer(c Config, counts []int64) (*trainer, error) {
	t := &trainer{Config: c, words: len(counts)}
	stride := (c.Size + lanes - 1) / lanes * lanes
	values := int64(t.words) * int64(c.Size)
	if values >= math.MaxInt32 || t.words >= 1<<30 || 8*int64(t.words)*int64(stride) > math.MaxInt {
		return nil, fmt.Errorf("%d vectors of size %d are too many values: raise MinCount or lower VectorSize", t.words, c.Size)
	}
	for _, n := range counts {
		t.total += n
	}
	jobs := float64(t.total) * float64(c.Epochs) / jobWords
	t.Workers = max(min(c.Workers, int(min(jobs/minJobs, maxWorkers))), 1)
	if c.Negative > 0 {
		t.noise = newSampler(counts)
	} else {
		t.tree = newTree(counts)
	}
	if c.Sample > 0 {
		t.keep = keepChances(counts, c.Sample*float64(t.total))
	}
	// The words' rows come first. The output rows after them start at zero.
	t.table = newTable(2*t.words, stride)
	random := rand.New(rand.NewPCG(c.Seed, math.MaxUint64))
	for word := range t.words {
		row := t.table.row(int32(word))[:c.Size]
		for i := range row {
			row[i] = (2*random.Float32() - 1) / float32(c.Size)
		}
	}
	return t, nil
}

// cut passes every epoch to send, in jobs that depend on the sentences alone.
func (t *trainer) cut(sentences iter.Seq2[[]int32, error], send func(job) error) error {
	var j job
	for range t.Epochs {
		var seen int64
		for sentence, err := range sentences {
			if err != nil {
				return err
			}
			if j.words == nil {
				j.words = make([]int32, 0, jobWords+jobWords/4)
			}
			seen += int64(len(sentence))
			j.words = append(j.words, sentence...)
			j.ends = append(j.ends, len(j.words))
			if len(j.words) >= jobWords {
				if err := send(j); err != nil {
					return err
				}
				j = job{start: j.start + float64(len(j.words))}
			}
		}
		if seen != t.total {
			return fmt.Errorf("the data changed between passes: it had %d known words, and then %d", t.total, seen)
		}
	}
	return send(j)
}

// rate returns the learning rate after so many words.
func (t *trainer) rate(done float64) float32 {
	return float32(t.Rate * max(1-done/(float64(t.total)*float64(t.Epochs)), 1e-4))
}

func (t *trainer) vectors() ([]float32, error) {
	out := make([]float32, 0, t.words*t.Size)
	for word := range t.words {
		out = append(out, t.table.row(int32(word))[:t.Size]...)
	}
	for _, x := range out {
		if x-x != 0 {
			return nil, errors.New("training overflowed: lower StepSize")
		}
	}
	return out, nil
}
