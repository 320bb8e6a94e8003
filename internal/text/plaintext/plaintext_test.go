package plaintext_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/internal/text/plaintext"
)

func TestEscapesAreHarmlessAndLoseNothing(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"a", "t", " ", "\\", "\t", "\n", "\r", "\x1b", "\u009b", "\xff", "\ufffd", "é", "\u202e"})
	testenv.Check(t, func(t *rapid.T) {
		s := strings.Join(rapid.SliceOf(pieces).Draw(t, "pieces"), "")
		for _, out := range []string{plaintext.Field(s), plaintext.Line(s), plaintext.Preview(s, 5)} {
			require.True(t, utf8.ValidString(out))
			require.False(t, strings.ContainsFunc(out, unicode.IsControl) || strings.Contains(out, "\u202e"), out)
		}
		require.LessOrEqual(t, utf8.RuneCountInString(plaintext.Preview(s, 5)), 5)
		back, err := strconv.Unquote(`"` + plaintext.Field(s) + `"`)
		require.NoError(t, err)
		require.Equal(t, s, back)
	})
}

func Example() {
	fmt.Println(plaintext.Field("a\tb\x1b[2J"))
	fmt.Println(plaintext.Preview("  two\n\nlines of text", 9))
	// Output:
	// a\tb\u001b[2J
	// two lines
}
