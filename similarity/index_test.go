package similarity

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/linalg"
)

func dense(values ...float64) linalg.Vector { return linalg.NewDense(values) }

func textLike(seed uint64) *source {
	return &source{Rand: rand.New(rand.NewPCG(seed, 0)), size: 5000, used: 5000, length: 20}
}

func failure[T any](seq iter.Seq2[T, error]) error {
	for _, err := range seq {
		if err != nil {
			return err
		}
	}
	return nil
}

func second[T any](_ T, err error) error { return err }

func TestBadInputIsAnError(t *testing.T) {
	ctx, nan := t.Context(), math.NaN()
	x := indexOf([]linalg.Vector{dense(1, 0), dense(1, 1), dense(0, 1)})
	require.NoError(t, x.Remove(2))
	for message, err := range map[string]error{
		"row 1 has the value NaN at index 0":                    second(NewIndex(must(linalg.NewMatrix(dense(1), dense(nan))))),
		"row 0 has the value -Inf at index 7":                   second(NewIndex(must(linalg.NewMatrix(sparse(9, []int32{7}, []float64{math.Inf(-1)}))))),
		"the query has size 3, but the index has size 2":        second(x.TopK(dense(1, 2, 3), 1)),
		"the query has the value NaN at index 1":                second(x.TopK(dense(1, nan), 1)),
		"k is -1, which is negative":                            second(x.TopK(dense(1, 1), -1)),
		"k is -2, which is negative":                            failure(x.TopKAll(ctx, -2)),
		"the minimum score is NaN":                              second(x.Groups(ctx, nan)),
		"no row 3 in an index of 2 rows":                        second(x.TopKRow(3, 1)),
		"no row -1 in an index of 2 rows":                       x.Remove(0, -1),
		"row 2 was removed":                                     second(x.Vector(2)),
		"added vector 1 has size 1, but the index has size 2":   second(x.Add(dense(1, 1), dense(1))),
		"query 1 has the value +Inf at index 0":                 failure(x.TopKBatch(ctx, must(linalg.NewMatrix(dense(1, 1), dense(math.Inf(1), 0))), 1)),
		"the query has size 0, but the index has size 2":        second(x.Explain(dense(), 0, 1, nil)),
		"the number of features to explain is -1, which is neg": second(x.Explain(dense(1, 1), 0, -1, nil)),
	} {
		assert.ErrorContains(t, err, "similarity: "+message)
	}
	assert.Error(t, failure(x.Pairs(ctx, nan)))
	assert.Equal(t, 2, x.Len(), "a failed Add or Remove changes nothing")
	assert.Equal(t, 3, must(x.Add(dense(2, 2))))
}

func TestEmptyIndexTakesItsSizeFromAdd(t *testing.T) {
	for _, x := range []*Index{{}, must(NewIndex(nil))} {
		assert.Empty(t, must(x.TopK(dense(1, 2, 3), 5)))
		assert.Empty(t, must(x.Groups(t.Context(), 0.5)))
		values := []float64{3, 4}
		assert.Zero(t, must(x.Add(dense(values...))))
		values[0] = 0 // Add copied them
		assert.Equal(t, []Hit{{0, 0.6}}, must(x.TopK(dense(1, 0), 5)))
		require.NoError(t, x.Remove(0, 0))
		assert.Error(t, second(x.Add(dense(1))))
	}
}

func TestOptionsCombine(t *testing.T) {
	x := indexOf([]linalg.Vector{dense(5), dense(4), dense(3), dense(2), dense(1)}, DotProduct())
	not := func(row int) Option { return Filter(func(r int) bool { return r != row }) }
	assert.Equal(t, []Hit{{1, 4}, {3, 2}}, must(x.TopK(dense(1), 9, not(0), Filter(nil), not(2), MinScore(2), MinScore(1))))
}

func TestCancellationAndBreak(t *testing.T) {
	x := indexOf(textLike(1).vectors(2000))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var errs []error
	for _, err := range x.TopKAll(ctx, 3) {
		errs = append(errs, err)
		cancel()
	}
	assert.Equal(t, []error{nil, context.Canceled}, errs)
	assert.ErrorIs(t, failure(x.Pairs(ctx, 0.5)), context.Canceled)
	assert.ErrorIs(t, second(x.Groups(ctx, 0.5)), context.Canceled)

	pairs := x.Pairs(t.Context(), 0.9)
	for first, err := range pairs {
		require.NoError(t, err)
		assert.Equal(t, collect(t, pairs)[0], first)
		break
	}
}

// A search that took time quadratic in the copies would not end in a test's time.
func TestManyCopies(t *testing.T) {
	const n = 100_000
	s := textLike(2)
	vectors := slices.Repeat([]linalg.Vector{sparse(5000, []int32{1, 40, 4999}, []float64{2, 3, 6})}, n)
	x := indexOf(append(vectors, s.vectors(100)...))
	require.NoError(t, x.Remove(0))
	lateOnly := Filter(func(row int) bool { return row == 1 || row >= n-2 })
	for r, err := range x.TopKAll(t.Context(), 2, lateOnly) {
		want := []Hit{{1, 1}, {n - 2, 1}}
		if err != nil || 1 < r.Row && r.Row < n-2 && !slices.Equal(want, r.Hits) {
			require.Equal(t, want, r.Hits, "row %d: %v", r.Row, err)
		}
	}
	group := must(x.Groups(t.Context(), 0.99))[0]
	assert.Equal(t, []int{n - 1, 1, n - 1}, []int{len(group), group[0], group[n-2]})
}

// These outgrow first the scorer's table and then the integer sums.
func TestLongVectorsEqualBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 0))
	for _, length := range []int{buckets - 1, buckets, 300_000} {
		want, vectors := plain{rows: map[int]linalg.Vector{}}, make([]linalg.Vector, 4)
		for row := range vectors {
			indices, values := make([]int32, length), make([]float64, length)
			for i := range indices {
				indices[i], values[i] = int32(2*i+random.IntN(20)/19), random.Float64()-0.3
			}
			vectors[row] = sparse(2*length, indices, values)
			want.rows[row] = vectors[row]
		}
		x := indexOf(vectors, func(c *indexConfig) { c.indexAll = true })
		assert.Equal(t, want.topK(vectors[0], noRow, 3, 0, nil), must(x.TopK(vectors[0], 3)))
	}
}

func TestUnusedDimensionsCostNoMemory(t *testing.T) {
	s := textLike(5)
	s.size = math.MaxInt32
	vectors := s.vectors(500)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	assert.NotEmpty(t, must(indexOf(vectors).TopKRow(499, 5)))
	runtime.ReadMemStats(&after)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(4<<20))
}

func TestAddingOneByOneKeepsFewParts(t *testing.T) {
	var x Index
	for _, v := range textLike(6).vectors(1000) {
		must(x.Add(v))
		require.LessOrEqual(t, len(x.view().parts), 10)
	}
}

// Rows come and go in twins, so a search that saw half a change would find an odd number.
func TestSearchesDuringChanges(t *testing.T) {
	query := sparse(5001, []int32{5000}, []float64{1})
	s := textLike(7)
	s.size = 5001
	x := indexOf(s.vectors(200))
	ctx, stop := context.WithCancel(t.Context())
	var readers, writers sync.WaitGroup
	for range 2 {
		readers.Go(func() {
			for ctx.Err() == nil {
				assert.Zero(t, len(must(x.TopK(query, unlimited)))%2)
				assert.Zero(t, len(collect(t, x.TopKAll(t.Context(), 1, MinScore(0.9))))%2)
			}
		})
		writers.Go(func() {
			for i := range 200 {
				first := must(x.Add(query, sparse(5001, []int32{int32(i), 5000}, []float64{1, 1})))
				if runtime.Gosched(); i%2 == 0 {
					assert.NoError(t, x.Remove(first, first+1))
				}
			}
		})
	}
	writers.Wait()
	stop()
	readers.Wait()
	assert.Len(t, must(x.TopK(query, unlimited)), 400)
}

func TestContributionsAddUpToTheScore(t *testing.T) {
	s := textLike(8)
	s.signed = true
	vectors := s.vectors(100)
	for _, x := range []*Index{indexOf(vectors), indexOf(vectors, DotProduct())} {
		hits := must(x.TopKRow(99, 20))
		require.NotEmpty(t, hits)
		for _, h := range hits {
			parts, sum := must(x.Explain(vectors[99], h.Row, unlimited, nil)), 0.0
			for i, p := range parts {
				sum += p.Score
				assert.LessOrEqual(t, p.Score, parts[max(i-1, 0)].Score)
			}
			assert.InDelta(t, h.Score, sum, 1e-12)
			assert.Equal(t, parts[:1], must(x.Explain(vectors[99], h.Row, 1, nil)))
		}
	}
}

// The filter is asked about a row before it is scored, which counts the work.
func TestSearchesScoreFewRows(t *testing.T) {
	x := indexOf(textLike(9).vectors(5000))
	asked := map[int]bool{}
	count := Filter(func(row int) bool { asked[row] = true; return true })
	all := len(must(x.TopKRow(4000, unlimited)))
	require.Greater(t, all, 1000)
	must(x.TopKRow(4000, 5, count))
	assert.Less(t, len(asked), all/10)
	clear(asked)
	must(x.TopKRow(4000, unlimited, count, MinScore(0.8)))
	assert.Less(t, len(asked), all/50)
}

func TestANilOptionIsAnError(t *testing.T) {
	_, err := NewIndex(nil, nil)
	require.ErrorContains(t, err, "an option is nil")
	_, err = new(Index).TopK(dense(1), 1, nil)
	require.ErrorContains(t, err, "an option is nil")
	_, err = new(Index).Groups(t.Context(), 0.5, nil)
	require.ErrorContains(t, err, "an option is nil")
}

func TestACutFileIsErrDamaged(t *testing.T) {
	x, path := new(Index), filepath.Join(t.TempDir(), "index")
	_, err := x.Add(dense(1, 2), dense(3, 4))
	require.NoError(t, err)
	require.NoError(t, x.Save(path))
	info, err := os.Stat(path)
	require.NoError(t, err)
	require.NoError(t, os.Truncate(path, info.Size()-1))
	_, err = Open(path)
	assert.ErrorIs(t, err, ErrDamaged)
}

func TestANilIndexIsAnError(t *testing.T) {
	var x *Index
	assert.Zero(t, x.Len())
	_, addErr := x.Add(dense(1))
	_, topErr := x.TopK(dense(1), 1)
	_, groupsErr := x.Groups(t.Context(), 0.5)
	errs := []error{addErr, topErr, groupsErr, x.Remove(0), x.Save(filepath.Join(t.TempDir(), "index"))}
	for _, err := range x.TopKAll(t.Context(), 1) {
		errs = append(errs, err)
	}
	assert.Equal(t, slices.Repeat([]error{errNilIndex}, 6), errs)
}
