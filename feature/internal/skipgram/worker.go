package skipgram

import (
	"context"
	"math/bits"
	"math/rand/v2"
)

const (
	// openSteps is the most steps in the rounds of all workers together. No
	// worker sees the others' until they merge, and more would cost quality.
	openSteps = 256
	// minSteps keeps a round long enough to be worth its locks.
	minSteps = 16
	// A round also ends at so many rows or values, which a core's own cache holds.
	roundRows, roundValues = 1024, 32 << 10
)

// A worker trains on one job at a time.
type worker struct {
	*trainer
	cache  cache
	rows   int // the most in the cache before a round's last step
	random rand.PCG
	drawn  [64]int32 // noise words, of which the first few are left
	left   int

	// The round that is planned. Each step takes the next few of inputs, and of
	// outputs and signs.
	steps           []step
	inputs, outputs []int
	signs           []float32

	scratch []float32
}

// A step teaches the words around one word to predict it.
type step struct {
	inputs, outputs int
	rate            float32
}

func newWorker(t *trainer) *worker {
	rows := min(roundRows, roundValues/t.table.stride)
	oneStep := min(2*min(t.Window, t.words), t.words) + max(t.Negative+1, maxDepth)
	return &worker{trainer: t, rows: rows, cache: newCache(t.table, rows+oneStep, t.Workers == 1)}
}

func (w *worker) train(ctx context.Context, j job) {
	for range w.rounds(j) {
		if ctx.Err() != nil {
			return
		}
		w.cache.load()
		w.finish()
	}
}

// rounds plans one round of j after another, and yields when each is ready to
// be loaded and finished. It overwrites j's words.
func (w *worker) rounds(j job) func(yield func() bool) {
	return func(yield func() bool) {
		w.random.Seed(w.Seed, uint64(j.start))
		w.left = 0
		start, limit := 0, max(openSteps/w.Workers, minSteps)
		for _, end := range j.ends {
			sentence := w.subsample(j.words[start:end])
			for i := range sentence {
				w.plan(sentence, i, w.rate(j.start+float64(start+i)))
				full := len(w.steps) >= limit || len(w.cache.copies) > w.rows
				if full && !yield() {
					return
				}
			}
			start = end
		}
		if len(w.steps) > 0 {
			yield()
		}
	}
}

func (w *worker) subsample(sentence []int32) []int32 {
	if w.keep == nil {
		return sentence
	}
	n := 0
	for _, word := range sentence {
		sentence[n] = word
		if float32(w.random.Uint64()>>40)/(1<<24) < w.keep[word] {
			n++
		}
	}
	return sentence[:n]
}

// plan adds the step for word i of a sentence to the round.
func (w *worker) plan(sentence []int32, i int, rate float32) {
	if len(sentence) < 2 || w.words < 2 {
		return
	}
	draw, _ := bits.Mul64(w.random.Uint64(), uint64(w.Window))
	reach := min(int(draw)+1, len(sentence))
	first, last := max(i-reach, 0), min(i+reach, len(sentence)-1)
	for k := first; k <= last; k++ {
		if k != i {
			w.inputs = append(w.inputs, w.cache.use(sentence[k], 1))
		}
	}
	word, inputs, before := sentence[i], last-first, len(w.outputs)
	output := func(row int32, sign float32) {
		w.outputs = append(w.outputs, w.cache.use(row, float32(inputs)))
		w.signs = append(w.signs, sign)
	}
	if w.Negative > 0 {
		output(int32(w.words)+word, 1)
		for range w.Negative {
			if noise := w.noiseWord(); noise != word {
				output(int32(w.words)+noise, -1)
			}
		}
	} else {
		for node := word; node != w.tree.root(); {
			parent, sign := w.tree.up(node)
			output(parent, sign)
			node = parent
		}
	}
	w.steps = append(w.steps, step{inputs, len(w.outputs) - before, rate})
}

// noiseWord draws many words at a time, so that their cache misses overlap.
func (w *worker) noiseWord() int32 {
	if w.left == 0 {
		for i := range w.drawn {
			w.drawn[i] = w.noise.draw(w.random.Uint64())
		}
		w.left = len(w.drawn)
	}
	w.left--
	return w.drawn[w.left]
}

// finish trains the round that is loaded, and merges it.
func (w *worker) finish() {
	// The kernel reads whole registers of these.
	inputs, outputs, signs := w.inputs, append(w.outputs, make([]int, lanes)...), append(w.signs, make([]float32, lanes)...)
	w.inputs, w.outputs, w.signs = inputs[:0], outputs[:0], signs[:0]
	for _, s := range w.steps {
		if len(w.scratch) < s.outputs+lanes {
			w.scratch = make([]float32, s.outputs+lanes)
		}
		learn(w.cache.values, w.table.stride, inputs[:s.inputs], outputs[:s.outputs], signs, w.scratch, s.rate)
		inputs, outputs, signs = inputs[s.inputs:], outputs[s.outputs:], signs[s.outputs:]
	}
	w.cache.merge(w.steps[0].rate)
	w.steps = w.steps[:0]
}
