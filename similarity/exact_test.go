package similarity

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// A plain is the index that scores every row.
type plain struct {
	rows map[int]linalg.Vector
	dot  bool
}

func (p plain) numbers() []int { return slices.Sorted(maps.Keys(p.rows)) }

func (p plain) topK(query linalg.Vector, self, k int, minScore float64, keep func(int) bool) []Hit {
	score := linalg.Cosine
	if p.dot {
		score = linalg.Dot
	}
	var hits []Hit
	for row, v := range p.rows {
		if s, _ := score(query, v); s > 0 && s >= minScore && row != self && (keep == nil || keep(row)) {
			hits = append(hits, Hit{row, s})
		}
	}
	slices.SortFunc(hits, func(a, b Hit) int { return cmp.Or(cmp.Compare(b.Score, a.Score), a.Row-b.Row) })
	return append([]Hit(nil), hits[:min(k, len(hits))]...)
}

func (p plain) pairs(minScore float64, keep func(int) bool) (pairs []Pair) {
	for a, v := range p.rows {
		for _, h := range p.topK(v, a, unlimited, minScore, keep) {
			if h.Row > a && (keep == nil || keep(a)) {
				pairs = append(pairs, Pair{a, h.Row, h.Score})
			}
		}
	}
	slices.SortFunc(pairs, func(a, b Pair) int { return cmp.Or(a.A-b.A, a.B-b.B) })
	return pairs
}

func connected(pairs []Pair) (groups [][]int) {
	edges, seen := map[int][]int{}, map[int]bool{}
	for _, p := range pairs {
		edges[p.A], edges[p.B] = append(edges[p.A], p.B), append(edges[p.B], p.A)
	}
	for _, row := range slices.Sorted(maps.Keys(edges)) {
		var group []int
		for queue := []int{row}; len(queue) > 0; queue = queue[1:] {
			if r := queue[0]; !seen[r] {
				seen[r], group, queue = true, append(group, r), append(queue, edges[r]...)
			}
		}
		if slices.Sort(group); group != nil {
			groups = append(groups, group)
		}
	}
	return groups
}

func collect[T any](t require.TestingT, seq iter.Seq2[T, error]) (all []T) {
	for item, err := range seq {
		if err != nil {
			require.NoError(t, err)
		}
		all = append(all, item)
	}
	return all
}

// A source makes vectors that are hard to rank: copies, multiples, neighbours
// in the last bit, cancelling signs and extreme magnitudes.
type source struct {
	*rand.Rand
	size, used, length            int
	signed, whole, dense, extreme bool
	made                          []linalg.Vector
}

func drawSource(t *rapid.T) *source {
	s := &source{
		Rand:    rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)),
		used:    rapid.SampledFrom([]int{300, 40, 5000, 6, 1}).Draw(t, "features"),
		length:  rapid.SampledFrom([]int{12, 3, 60}).Draw(t, "length"),
		signed:  rapid.Bool().Draw(t, "signed"),
		whole:   rapid.Bool().Draw(t, "whole"),
		extreme: rapid.IntRange(0, 3).Draw(t, "extreme") == 3,
	}
	if s.size = s.used; rapid.IntRange(0, 3).Draw(t, "huge") == 3 {
		s.size = math.MaxInt32
	}
	s.dense = s.size <= 40 && rapid.Bool().Draw(t, "dense")
	return s
}

func (s *source) magnitude() float64 {
	return math.Pow(10, []float64{-320, -200, -160, -101, -99, -30, -6, 6, 30, 99, 101, 154, 300}[s.IntN(13)])
}

func (s *source) vector() linalg.Vector {
	values := map[int]float64{}
	kind, scale := s.IntN(10), 1.0
	if kind < 5 && len(s.made) > 0 {
		values = maps.Collect(s.made[s.IntN(len(s.made))].All())
	}
	fresh := s.IntN(2*s.length + 1)
	if kind < 5 && len(values) > 0 {
		fresh = max(kind-2, 0)
	}
	for range fresh {
		rank := int(math.Pow(float64(s.used+1), s.Float64())) - 1
		x := s.Float64() * math.Log(float64(rank+2))
		if s.whole {
			x = float64(s.IntN(3))
		}
		if s.signed && s.IntN(2) == 0 {
			x = -x
		}
		if s.extreme && s.IntN(40) == 0 {
			x *= s.magnitude()
		}
		values[rank*(s.size/s.used)] = x
	}
	if kind == 1 {
		scale = 3
	} else if s.extreme && s.IntN(8) == 0 {
		scale = s.magnitude()
	}
	var indices []int32
	var list []float64
	for _, i := range slices.Sorted(maps.Keys(values)) {
		x := max(min(values[i]*scale, 1e308), -1e308)
		if kind == 2 && x != 0 && s.IntN(2) == 0 {
			x = math.Nextafter(x, 0)
		}
		indices, list = append(indices, int32(i)), append(list, x)
	}
	v := sparse(s.size, indices, list)
	if s.dense && s.IntN(4) > 0 {
		v = linalg.NewDense(v.Dense())
	}
	s.made = append(s.made, v)
	return v
}

func (s *source) vectors(n int) []linalg.Vector {
	vectors := make([]linalg.Vector, n)
	for i := range vectors {
		vectors[i] = s.vector()
	}
	return vectors
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sparse(size int, indices []int32, values []float64) linalg.Vector {
	return must(linalg.NewSparse(size, indices, values))
}

func indexOf(vectors []linalg.Vector, opts ...IndexOption) *Index {
	return must(NewIndex(must(linalg.NewMatrix(vectors...)), opts...))
}

// drawIndex builds an index of about n rows and its plain twin, then adds and removes rows.
func drawIndex(t *rapid.T, s *source, n int) (*Index, plain) {
	want := plain{map[int]linalg.Vector{}, rapid.Bool().Draw(t, "dot")}
	segmentRows := rapid.SampledFrom([]int{1 << 16, n/3 + 1}).Draw(t, "segment")
	indexAll := rapid.Bool().Draw(t, "indexAll")
	vectors := s.vectors(n)
	maps.Insert(want.rows, slices.All(vectors))
	x := indexOf(vectors, func(c *indexConfig) { *c = indexConfig{want.dot, segmentRows, indexAll} })
	for range rapid.IntRange(0, 6).Draw(t, "changes") {
		if s.IntN(2) == 0 {
			added := s.vectors(s.IntN(n/4 + 2))
			require.Equal(t, n, must(x.Add(added...)))
			for _, v := range added {
				want.rows[n], n = v, n+1
			}
			continue
		}
		share := s.Float64() * 0.7
		gone := slices.DeleteFunc(want.numbers(), func(int) bool { return s.Float64() > share })
		require.NoError(t, x.Remove(gone...))
		for _, row := range gone {
			delete(want.rows, row)
		}
	}
	require.Equal(t, len(want.rows), x.Len())
	return x, want
}

// drawLimits often takes a score that occurs as the minimum, to test the edge.
func (s *source) drawLimits(want plain, query linalg.Vector) (k int, minScore float64, keep func(int) bool) {
	k = []int{1, 2, 5, 10, 50, 0, math.MaxInt}[s.IntN(7)]
	minScore = []float64{0, 0, -1, 0.3, 0.8, 1}[s.IntN(6)]
	if hits := want.topK(query, noRow, 12, 0, nil); len(hits) > 0 && s.IntN(3) == 0 {
		minScore = hits[s.IntN(len(hits))].Score
	}
	if m := 2 + s.IntN(20); s.IntN(3) == 0 {
		keep = func(row int) bool { return (row%m == 0) == (m%2 == 0) }
	}
	return k, minScore, keep
}

func TestSingleQueriesEqualBruteForce(t *testing.T) { checkSingleQueries(t, 100, 500, 40, 2, 0) }

func checkSingleQueries(t *testing.T, sizes ...int) {
	testenv.Check(t, func(t *rapid.T) {
		s := drawSource(t)
		x, want := drawIndex(t, s, rapid.SampledFrom(sizes).Draw(t, "rows"))
		rows := want.numbers()
		for range 8 {
			query := s.vector()
			k, minScore, keep := s.drawLimits(want, query)
			require.Equal(t, want.topK(query, noRow, k, minScore, keep), must(x.TopK(query, k, MinScore(minScore), Filter(keep))))
			if len(rows) > 0 {
				row := rows[s.IntN(len(rows))]
				k, minScore, keep = s.drawLimits(want, want.rows[row])
				require.Equal(t, want.topK(want.rows[row], row, k, minScore, keep), must(x.TopKRow(row, k, MinScore(minScore), Filter(keep))))
			}
		}
	})
}

func TestStreamsEqualBruteForce(t *testing.T) { checkStreams(t, 30, 70, 5, 0) }

func checkStreams(t *testing.T, sizes ...int) {
	testenv.Check(t, func(t *rapid.T) {
		s := drawSource(t)
		x, want := drawIndex(t, s, rapid.SampledFrom(sizes).Draw(t, "rows"))
		ctx := pipeline.WithWorkers(context.Background(), rapid.IntRange(1, 4).Draw(t, "workers"))
		k, minScore, keep := s.drawLimits(want, s.vector())

		var all, batch []Result
		for _, row := range want.numbers() {
			all = append(all, Result{row, want.topK(want.rows[row], row, k, minScore, keep)})
		}
		require.Equal(t, all, collect(t, x.TopKAll(ctx, k, MinScore(minScore), Filter(keep))))

		queries := s.vectors(s.IntN(20))
		for row, query := range queries {
			batch = append(batch, Result{row, want.topK(query, noRow, k, minScore, keep)})
		}
		require.Equal(t, batch, collect(t, x.TopKBatch(ctx, must(linalg.NewMatrix(queries...)), k, MinScore(minScore), Filter(keep))))

		pairs := want.pairs(minScore, keep)
		require.Equal(t, pairs, collect(t, x.Pairs(ctx, minScore, Filter(keep))))
		require.Equal(t, connected(pairs), must(x.Groups(ctx, minScore, Filter(keep))))
	})
}

// Every bound, at every level, must let the slot's own score through.
func TestBoundsHoldAtEveryLevel(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		s := drawSource(t)
		x, want := drawIndex(t, s, 150)
		b := &x.searcher().bounds
		for _, p := range x.view().parts {
			q := must(x.view().measure(s.vector()))
			if p.postings.slots == 0 || !q.ordinary() || q.zero() {
				continue
			}
			require.True(t, b.begin(&p.postings, &q))
			for more := true; more; {
				more = b.nextLevel()
				weight, rest := b.residual()
				for slot, v := range p.vectors[:b.slots] {
					score := plainScore(q.Vector, v.Vector, want.dot)
					if bound := b.sums[slot] + int32(weight)*int32(rest[slot]); score > 0 && bound <= b.threshold(score) {
						t.Fatalf("level %d: the bound %d excludes the score %v of %v and %v", b.level, bound, score, q.Vector, v.Vector)
					}
				}
				if more {
					b.addLevel()
				}
			}
			b.end()
			require.Zero(t, slices.Max(b.sums[:p.postings.padded])|slices.Min(b.sums[:p.postings.padded]))
		}
	})
}
