package postings

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

// drawList returns lists of every layout, with narrow and wide gaps, and counts of any size.
func drawList(rng *rand.Rand) (p Plain, codes []Code, l List) {
	docs := []int{40, MinDocs, 5000, 300_000}[rng.IntN(4)]
	gap, rare := []int{1, 3, 40, 700}[rng.IntN(4)], []uint32{1, 9, 200, math.MaxUint32}[rng.IntN(4)]
	for doc, n := rng.IntN(gap), 1+rng.IntN(500); doc < docs && len(p.Docs) < n; doc += 1 + rng.IntN(gap) {
		count := 1 + rng.Uint32N(min(rare, 3))
		if rng.IntN(30) == 0 {
			count = rare
		}
		p.Docs, p.Counts = append(p.Docs, uint32(doc)), append(p.Counts, count)
		codes = append(codes, Code{1 + uint8(rng.IntN(255)), 1 + uint8(rng.IntN(1+rng.IntN(255)))})
		if docs > 100_000 && rng.IntN(50) == 0 {
			doc += 8000 + rng.IntN(30_000)
		}
	}
	return p, codes, List{append(Append(nil, p, codes, docs), make([]byte, Pad)...), len(p.Docs), docs}
}

func TestListsKeepTheirPostingsAndBounds(t *testing.T) {
	var v View
	testenv.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		want, codes, l := drawList(rng)
		var got Plain
		require.True(t, l.Decode(&got))
		require.True(t, slices.Equal(want.Docs, got.Docs) && slices.Equal(want.Counts, got.Counts))

		family := rng.IntN(Bounds)
		require.True(t, v.Load(l, family))
		set, inSet, total := make([]uint64, Words(l.Docs)), 0, uint64(0)
		for i, doc := range want.Docs {
			w, bit := int(doc/64), int(doc%64)
			if v.Word(w)>>bit&1 == 0 || v.Count(w, bit) != want.Counts[i] || HasBounds(l.Len, l.Docs) && v.Codes[w] < codes[i][family] {
				t.Fatalf("posting %d is wrong", i)
			}
			if rng.IntN(3) == 0 {
				set[w] |= 1 << bit
				inSet, total = inSet+1, total+uint64(want.Counts[i])
			}
		}
		n := 0
		for w := range set {
			n += bits.OnesCount64(v.Word(w))
			set[w] |= rng.Uint64() &^ v.Word(w)
		}
		require.Equal(t, l.Len, n)
		gotInSet, gotTotal := v.Tally(set)
		require.Equal(t, []any{inSet, total}, []any{gotInSet, gotTotal})
		checkTwins(t, l)

		l.Data[rng.IntN(len(l.Data))] ^= 1 << rng.IntN(8)
		checkTwins(t, l)
	})
}

// checkTwins holds the kernel that spreads a packed list to the plain code, also on a damaged list.
func checkTwins(t require.TestingT, l List) {
	_, rest, ok := readCounts(l.Data, l.Len)
	if !ok || !HasBounds(l.Len, l.Docs) {
		return
	}
	if p, ok := readPacked(rest, l.Len); ok {
		var quick, plain View
		quick.clear(Words(l.Docs))
		plain.clear(Words(l.Docs))
		ok := plain.spread.markList(p, 1, l.Len, l.Docs, false)
		require.Equal(t, ok, quick.spread.markList(p, 1, l.Len, l.Docs, true))
		require.True(t, !ok || slices.Equal(plain.Bits, quick.Bits) && slices.Equal(plain.Codes, quick.Codes) &&
			slices.Equal(plain.spread.ends, quick.spread.ends))
	}
}

func FuzzList(f *testing.F) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 12 {
		_, _, l := drawList(rng)
		f.Add(l.Data, uint16(l.Len), uint16(min(l.Docs, math.MaxUint16)))
	}
	f.Fuzz(func(t *testing.T, data []byte, n, docs uint16) {
		l := List{data, int(n), int(docs)}
		var p Plain
		if l.Decode(&p) {
			require.True(t, slices.IsSorted(p.Docs) && !slices.Contains(p.Counts, 0))
			require.True(t, len(p.Docs) == 0 || int(slices.Max(p.Docs)) < l.Docs)
		}
		if v := new(View); v.Load(l, 0) {
			v.Tally(slices.Repeat([]uint64{math.MaxUint64}, Words(l.Docs)))
		}
		checkTwins(t, l)
	})
}
