package dataset

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

func TestBindAgreesWithTryingEverySlot(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"k", "K", "\u212a", "s", "ſ", "ß", "ẞ", "İ", "i", ".", " ", "1", "2", "\xff"})
	name := rapid.Map(rapid.SliceOfN(pieces, 0, 3), func(parts []string) string { return strings.Join(parts, "") })
	testenv.Check(t, func(t *rapid.T) {
		p := new(plan)
		var every []int
		for _, field := range rapid.SliceOfN(name, 30, 30).Draw(t, "fields") {
			every = append(every, p.slot(want{field: field, carried: rapid.Bool().Draw(t, "carried"), use: asText}))
		}
		for i, field := range rapid.SliceOfN(name, 10, 10).Draw(t, "names") {
			require.Equal(t, p.bindAmong(every, field, i%3), p.bind(field, i%3))
		}
	})
}

func TestBindingAWideTableTakesLinearTime(t *testing.T) {
	for _, width := range []int{500, 2000} {
		p, tried := new(plan), 0
		for i := range width {
			p.slot(want{field: fmt.Sprint("column", i), carried: i%2 == 0})
		}
		for i, w := range p.wants {
			tried += len(p.candidates(w.field, i+1))
		}
		require.Equal(t, width, tried)
	}
}
