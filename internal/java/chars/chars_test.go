package chars_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/java/chars"
	"textml.example/textml/internal/testenv"
)

func Example() {
	greek, _ := chars.Lookup("script", "GREEK")
	capitals, _ := chars.Lookup("plain", "Lu")
	fmt.Println(greek.Intersect(capitals).Has('Ω'), string(chars.Lower().Of('Ω')))
	// Output: true ω
}

func TestSetAlgebra(t *testing.T) {
	members := rapid.SliceOf(rapid.Int32Range(0, 20))
	testenv.Check(t, func(t *rapid.T) {
		as, bs := members.Draw(t, "a"), members.Draw(t, "b")
		a, b := chars.Of(as...), chars.Of(bs...)
		require.True(t, slices.Equal(chars.Of(append(as, bs...)...), a.Union(b)), "a set has one form")
		for r := range rune(22) {
			inA, inB := slices.Contains(as, r), slices.Contains(bs, r)
			require.Equal(t, inA, a.Has(r))
			require.Equal(t, !inA, a.Not().Has(r))
			require.Equal(t, inA && inB, a.Intersect(b).Has(r))
			require.Equal(t, inA && !inB, a.Minus(b).Has(r))
			require.Equal(t, inA || slices.Contains(as, r+1), a.Overlaps(r, r+1))
		}
	})
}

func TestLookupNeedsAWholeName(t *testing.T) {
	for _, name := range []string{"", "L|", "Lu|\t", "javaLetterOr", "N|word:digit"} {
		_, ok := chars.Lookup("plain", name)
		assert.False(t, ok, name)
	}
}
