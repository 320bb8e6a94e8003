package levenshtein

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/require"

	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

func Example() {
	var m Meter
	a, b := m.Encode("kitten"), m.Encode("sitting")
	fmt.Println(m.Within(context.Background(), a, b, 2))
	fmt.Println(m.Within(context.Background(), a, b, 3))
	// Output:
	// false <nil>
	// true <nil>
}

func plainDistance(a, b []uint16) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i, x := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j, y := range b {
			if x != y {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// checkPair edits a random text in runs, which take the best path far from the diagonal.
func checkPair(t require.TestingT, m *Meter, seed uint64, length, edits int) {
	rng := rand.New(rand.NewPCG(seed, 1))
	alphabet := []rune("ab😀😁é東cdefghij")[:2+rng.IntN(12)]
	random := func(n int) []rune {
		text := make([]rune, n)
		for i := range text {
			text[i] = alphabet[rng.IntN(len(alphabet))]
		}
		return text
	}
	a := random(length)
	b, run := slices.Clone(a), 2+rng.IntN(length/4+1)
	for range edits {
		at := rng.IntN(len(b) + 1)
		b = slices.Replace(b, at, min(at+rng.IntN(run), len(b)), random(rng.IntN(run))...)
	}
	distance := plainDistance(utf16.Encode(a), utf16.Encode(b))
	for _, limit := range []int{0, distance / 2, distance - 1, distance, distance + 1, 3 * distance} {
		near, err := m.Within(context.Background(), m.Encode(string(a)), m.Encode(string(b)), limit)
		require.NoError(t, err)
		require.Equal(t, distance <= limit, near, "distance %d, limit %d", distance, limit)
	}
}

func TestWithinEqualsThePlainTable(t *testing.T) {
	var m Meter
	longest := 400
	if testing.Short() {
		longest = 150
	}
	testenv.Check(t, func(t *rapid.T) {
		for length := 0; length < longest; length += 1 + length/2 {
			checkPair(t, &m, rapid.Uint64().Draw(t, "seed"), length, rapid.IntRange(0, 12).Draw(t, "edits"))
		}
	})
	for seed := range longest / 60 {
		checkPair(t, &m, uint64(seed), 2500, 4*seed)
	}
}

func TestLongTexts(t *testing.T) {
	var m Meter
	middle := strings.Repeat("a long title ", 40_000)
	a, b := m.Encode("x"+middle+"y"), m.Encode(middle+"z")
	near, err := m.Within(t.Context(), a, b, len(a)/2)
	require.NoError(t, err)
	require.True(t, near)

	near, err = m.Within(t.Context(), a, m.Encode(strings.ToUpper(middle)), len(a)/2)
	require.NoError(t, err)
	require.False(t, near)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = m.Within(ctx, a, b, len(a)/2)
	require.ErrorIs(t, err, context.Canceled)
}
