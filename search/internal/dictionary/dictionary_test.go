package dictionary

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

var noLimits = Limits{math.MaxInt32, math.MaxInt32, math.MaxUint64, math.MaxInt32}

// The terms are often prefixes of each other, and often share more than a key or a length of four bits holds.
func TestEveryTermIsFoundAndNoOther(t *testing.T) {
	pieces := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "\x00", "\xff", "aaaaaaaa"}), 0, 5)
	term := rapid.Map(pieces, func(p []string) string { return strings.Join(p, "") })
	testenv.Check(t, func(t *rapid.T) {
		terms := rapid.SliceOfNDistinct(term, 0, 80, rapid.ID).Draw(t, "terms")
		b := NewBuilder(len(terms), 0)
		want, offset := map[string]Entry{}, 0
		for _, i := range Order(len(terms), func(i int) []byte { return []byte(terms[i]) }) {
			e := Entry{DocFreq: 2 + int(i), CorpusFreq: 2 + i + i%3<<40, Postings: 2 + int(i-i%2), Offset: offset, Size: 20 * int(i+1)}
			b.Add([]byte(terms[i]), e)
			want[terms[i]], offset = e, offset+e.Size
		}
		built := b.Dictionary()
		d, err := Load(built.Bytes(), noLimits)
		require.NoError(t, err)
		if rapid.Bool().Draw(t, "filtered") {
			d = built
		}

		var all []string
		for c := d.Cursor(); c.Next(); {
			all = append(all, string(c.Term))
		}
		require.Equal(t, slices.Sorted(maps.Keys(want)), all)
		for _, term := range append(rapid.SliceOfN(term, 10, 10).Draw(t, "others"), terms...) {
			e, found := d.Find([]byte(term))
			require.True(t, e == want[term] && found == slices.Contains(terms, term), "%q", term)
		}
	})
}

func FuzzLoad(f *testing.F) {
	var b Builder
	for i := range 20 {
		b.Add([]byte(strings.Repeat("ab", i)), Entry{DocFreq: 2, CorpusFreq: 300, Postings: 1, Size: 2})
	}
	f.Add(b.d.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		d, _ := Load(data, noLimits)
		for c := d.Cursor(); c.Next(); {
			e, _ := d.Find(c.Term)
			require.Equal(t, c.Entry, e)
		}
	})
}
