package skipgram

import (
	"context"
	"fmt"
	"iter"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

func each(sentences [][]int32) iter.Seq2[[]int32, error] {
	return func(yield func([]int32, error) bool) {
		for i := 0; i < len(sentences) && yield(sentences[i], nil); i++ {
		}
	}
}

func ExampleTrain() {
	// Words 2 and 3 have the same neighbour, and so have 4 and 5.
	sentences := [][]int32{{0, 2}, {0, 3}, {1, 4}, {1, 5}}
	config := Config{Size: 8, Window: 1, Epochs: 500, Rate: 0.025, Workers: 1}
	vectors, err := Train(context.Background(), config, []int64{2, 2, 1, 1, 1, 1}, each(sentences))
	if err != nil {
		log.Fatal(err)
	}
	row := func(word int) []float32 { return vectors[8*word:][:8] }
	fmt.Println(dot(row(2), row(3)) > dot(row(2), row(4)))
	// Output: true
}

func drawCounts(t *rapid.T) []int64 {
	counts := rapid.SliceOfN(rapid.Int64Range(1, 1000), 1, 40).Draw(t, "counts")
	slices.Sort(counts)
	slices.Reverse(counts)
	return counts
}

func TestTreeHasTheShortestCodes(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		counts := drawCounts(t)
		var want, got int64
		for rest := slices.Clone(counts); len(rest) > 1; rest = rest[1:] {
			slices.Sort(rest)
			rest[1] += rest[0]
			want += rest[1]
		}
		tree, codes := newTree(counts), map[string]bool{}
		for word, n := range counts {
			var code []float32
			for node, sign := int32(word), float32(0); node != tree.root(); got += n {
				node, sign = tree.up(node)
				code = append(code, sign)
			}
			codes[fmt.Sprint(code)] = true
		}
		require.Equal(t, want, got)
		require.Len(t, codes, len(counts))
	})
}

func TestSamplerFollowsThePowerOfTheCounts(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		const draws = 1 << 14 // spread evenly, so each cell is off by a draw or two at most
		counts := drawCounts(t)
		s, got, sum := newSampler(counts), make([]float64, len(counts)), 0.0
		for i := range uint64(draws) {
			got[s.draw(i<<50)]++
		}
		for _, n := range counts {
			sum += math.Pow(float64(n), 0.75)
		}
		for word, n := range counts {
			require.InDelta(t, draws*math.Pow(float64(n), 0.75)/sum, got[word], float64(len(counts)))
		}
	})
}

func TestSubsamplingThinsFrequentWords(t *testing.T) {
	trainer, err := newTrainer(Config{Size: 1, Sample: 0.01}, []int64{9900, 100})
	require.NoError(t, err)
	kept := map[int32]int{}
	for _, word := range newWorker(trainer).subsample(append(make([]int32, 9900), slices.Repeat([]int32{1}, 100)...)) {
		kept[word]++
	}
	assert.InDelta(t, (math.Sqrt(99)+1)*100, kept[0], 100)
	assert.Equal(t, 100, kept[1])
}

// With a window of 1, hierarchical softmax makes no random choice, so the
// rounds, the cache and the kernels can be held to the textbook's loop.
func TestTrainAgreesWithThePlainAlgorithm(t *testing.T) {
	const size = 10
	sentences, counts := topics(40)
	config := Config{Size: size, Window: 1, Epochs: 2, Rate: 0.05, Seed: 3, Workers: 1}
	got, err := Train(t.Context(), config, counts, each(sentences))
	require.NoError(t, err)

	plain, err := newTrainer(config, counts)
	require.NoError(t, err)
	done := 0.0
	for _, sentence := range slices.Repeat(sentences, config.Epochs) {
		for i, word := range sentence {
			rate := config.Rate * (1 - done/float64(2*plain.total))
			done++
			for _, k := range []int{i - 1, i + 1} {
				if k < 0 || k == len(sentence) {
					continue
				}
				var outputs [][]float32
				var signs []float32
				for node, sign := word, float32(0); node != plain.tree.root(); {
					node, sign = plain.tree.up(node)
					outputs, signs = append(outputs, plain.table.row(node)), append(signs, sign)
				}
				descend(plain.table.row(sentence[k]), outputs, signs, rate)
			}
		}
	}
	want, err := plain.vectors()
	require.NoError(t, err)
	assert.InDeltaSlice(t, want, got, 1e-4)
}

// topics returns sentences of 20 words that are each on one of 16 topics. There
// are 128 words, and a word's topic is its number modulo 16.
func topics(n int) (sentences [][]int32, counts []int64) {
	random := rand.New(rand.NewPCG(1, 1))
	counts = make([]int64, 128)
	for range n {
		sentence, topic := make([]int32, 20), random.Int32N(16)
		for i := range sentence {
			sentence[i] = topic + 16*random.Int32N(8)
			counts[sentence[i]]++
		}
		sentences = append(sentences, sentence)
	}
	slices.Sort(counts) // they are about equal, and Train wants them in order
	slices.Reverse(counts)
	return sentences, counts
}

// trainInTurns has the workers take turns, so that every merge finds that all
// the others have merged since it loaded, as on a machine with that many cores.
func trainInTurns(t *testing.T, c Config, counts []int64, sentences [][]int32) *trainer {
	trainer, err := newTrainer(c, counts)
	require.NoError(t, err)
	var jobs []job
	require.NoError(t, trainer.cut(each(sentences), func(j job) error { jobs = append(jobs, j); return nil }))
	var turns []func() (struct{}, bool)
	for range trainer.Workers {
		turn, stop := iter.Pull(func(yield func(struct{}) bool) {
			for w := newWorker(trainer); len(jobs) > 0; {
				j := jobs[0]
				jobs = jobs[1:]
				for range w.rounds(j) {
					w.cache.load()
					yield(struct{}{})
					w.finish()
				}
			}
		})
		defer stop()
		turns = append(turns, turn)
	}
	for len(turns) > 0 {
		turns = slices.DeleteFunc(turns, func(turn func() (struct{}, bool)) bool { _, more := turn(); return !more })
	}
	return trainer
}

// loss returns the mean of -ln P(word | the word before) under hierarchical softmax.
func loss(t *trainer, sentences [][]int32) float64 {
	sum, pairs := 0.0, 0.0
	for _, sentence := range sentences {
		for i, word := range sentence[1:] {
			pairs++
			for node, sign := word, float32(0); node != t.tree.root(); {
				node, sign = t.tree.up(node)
				sum += math.Log1p(math.Exp(float64(-sign * dot(t.table.row(sentence[i]), t.table.row(node)))))
			}
		}
	}
	return sum / pairs
}

func TestLongSentencesFitTheCache(t *testing.T) {
	sentence := make([]int32, 1500)
	for i := range sentence {
		sentence[i] = int32(i)
	}
	trainer, err := newTrainer(Config{Size: 512, Window: math.MaxInt32, Epochs: 1, Negative: 1000}, slices.Repeat([]int64{1}, len(sentence)))
	require.NoError(t, err)
	w := newWorker(trainer)
	w.plan(sentence, 700, 0.025)
	assert.Len(t, w.inputs, 1499)
	assert.Less(t, 2*len(w.cache.copies), len(w.cache.index))
}
