package token

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/spaolacci/murmur3"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

// terms draws from few bytes, so that terms repeat and share prefixes, and
// around the lengths at which the kernels change their ways.
var terms = rapid.Custom(func(t *rapid.T) string {
	prefix := "0123456789abcdefghijklmnopqrstuvwxyz"[:rapid.IntRange(0, 36).Draw(t, "prefix")]
	return prefix + string(rapid.SliceOfN(rapid.SampledFrom([]byte{0, 'a', 0xff}), 0, 3).Draw(t, "tail"))
})

// drawList returns terms and their spans in a text that may lack padding.
func drawList(t *rapid.T) ([]string, []byte, []Span) {
	all := rapid.SliceOfN(terms, rapid.IntRange(0, 200).Draw(t, "least"), 300).Draw(t, "terms")
	var b Builder
	for _, term := range all {
		Add(&b, term)
	}
	b.EndRow()
	l, err := b.List()
	require.NoError(t, err)
	if rapid.Bool().Draw(t, "clipped") {
		return all, slices.Clip(l.Text()), l.Spans()
	}
	return all, l.Text(), l.Spans()
}

func TestHashesEqualTheLibrary(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		all, text, spans := drawList(t)
		want, plain := make([]int32, len(all)), make([]int32, len(all))
		for i, term := range all {
			h := murmur3.New32WithSeed(seed)
			_, _ = h.Write([]byte(term))
			want[i] = int32(h.Sum32())
			require.Equal(t, want[i], Hash([]byte(term)))
		}
		require.Equal(t, want, AppendHashes([]int32{7}, text, spans)[1:])
		hashSpansPlain(plain, padded(text), spans)
		require.Equal(t, want, plain)
	})
}

func TestReduceIsTheRemainder(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		n := rapid.Int32Min(1).Draw(t, "n")
		hashes := append(rapid.SliceOf(rapid.Int32()).Draw(t, "hashes"), math.MinInt32, math.MaxInt32, -n, -1, 0)
		hashes = slices.Repeat(hashes, 3) // so that each is in a whole group of eight at least once
		got, plain := slices.Clone(hashes), slices.Clone(hashes)
		Reduce(got, n)
		reducePlain(plain, n)
		require.Equal(t, plain, got)
		for i, h := range hashes {
			require.EqualValues(t, (int64(h)%int64(n)+int64(n))%int64(n), got[i])
		}
	})
}

func TestTableEqualsAMap(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		var table Table
		known := map[string]int32{}
		for range 3 {
			all, text, spans := drawList(t)
			for i, id := range table.FindAll(nil, text, spans) {
				want, ok := known[all[i]]
				if !ok {
					want = -1
				}
				require.Equal(t, want, id)
				require.EqualValues(t, want, table.Find([]byte(all[i])))
			}
			ids := table.AddAll(nil, text, spans)
			require.Len(t, ids, len(all))
			for i, term := range all {
				if _, ok := known[term]; !ok {
					known[term] = int32(len(known))
				}
				require.Equal(t, known[term], ids[i])
				require.Equal(t, term, string(table.Term(table.Add([]byte(term)))))
			}
			require.Equal(t, len(known), table.Len())
		}
	})
}

func TestSetEqualsASearch(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(terms, 0, 150).Draw(t, "words")
		set := NewSet(words)
		all, text, spans := drawList(t)
		want := []Span{{1, 2}}
		for i, term := range all {
			require.Equal(t, slices.Contains(words, term), set.Has([]byte(term)))
			if !slices.Contains(words, term) {
				want = append(want, spans[i])
			}
		}
		require.Equal(t, want, set.AppendOthers([]Span{{1, 2}}, text, spans))
		for block := range slices.Chunk(spans, 64) {
			require.Equal(t, set.othersPlain(padded(text), block), set.others(padded(text), block))
		}
	})
}

func TestSetOfManyTerms(t *testing.T) {
	words := make([]string, 200_000)
	for i := range words {
		words[i] = strconv.Itoa(2 * i)
	}
	set := NewSet(words)
	for i := range 2 * len(words) {
		if set.Has([]byte(strconv.Itoa(i))) != (i%2 == 0) {
			t.Fatal("wrong answer for", i)
		}
	}
}

func TestCounterEqualsAMap(t *testing.T) {
	var c Counter // one for all sizes, to show that it cleans up
	testenv.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{1, 64, 65, 20000, 1 << 16, 1 << 18, 1<<18 + 1, maxBitmap, math.MaxInt32}).Draw(t, "size")
		ids := rapid.SliceOfN(rapid.Int32Range(0, int32(size-1)), rapid.IntRange(0, 100).Draw(t, "least"), 300).Draw(t, "ids")
		want := map[int32]float64{}
		for _, id := range ids {
			want[id]++
		}
		for _, counter := range []*Counter{&c, {}} {
			indices, counts := counter.Count(slices.Clone(ids), size)
			require.True(t, slices.Equal(slices.Sorted(maps.Keys(want)), indices))
			for k, id := range indices {
				require.Equal(t, want[id], counts[k])
			}
		}
	})
}

func Example() {
	text := []byte("to be or not to be")
	spans := []Span{{0, 2}, {3, 5}, {6, 8}, {9, 12}, {13, 15}, {16, 18}}
	var table Table
	ids := table.AddAll(nil, text, NewSet([]string{"or"}).AppendOthers(nil, text, spans))
	fmt.Println(new(Counter).Count(ids, table.Len()))
	// Output: [0 1 2] [2 2 1]
}
