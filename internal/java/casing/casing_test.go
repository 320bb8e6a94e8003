package casing

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/java/chars"
	"textml.example/textml/internal/testenv"
	"textml.example/textml/internal/text/bytemask"
)

// Package regex's TestAgainstJava holds this package to a real Java 17.

// plainLower lowercases one character at a time.
func plainLower(s string) string {
	s = string(AppendValid(nil, s))
	var b strings.Builder
	for i, r := range s {
		switch r {
		case capitalSigma:
			b.WriteRune(lowerSigma(s, i))
		case dottedCapitalI:
			b.WriteString("i\u0307")
		default:
			b.WriteRune(chars.Lower().Of(r))
		}
	}
	return b.String()
}

func TestLower(t *testing.T) {
	for _, c := range [][3]string{
		{"", "Hello, WORLD @[`{", "hello, world @[`{"},
		{"en_US", "İSTANBUL ΟΔΟΣ ΣΟΦΟΣ. Σ", "i\u0307stanbul οδος σοφος. σ"},
		{"", "AΣ-B A1Σ", "aσ-b a1ς"},
		{"", "\u212Aelvin ẞ Ⱥ 𐐀", "kelvin ß ⱥ 𐐨"},
		{"", "\u2C2F", "\u2C2F"}, // a capital since Unicode 14
		{"", "A\xE2\x82 \xED\xA0\x80 \xC0\x80", "a\uFFFD \uFFFD \uFFFD\uFFFD"},
		{"tr_TR", "Iİ I\u0307", "ıi i"},
		{"az-Latn-AZ", "I", "ı"},
		{"lt", "Ì I\u0301 I", "i\u0307\u0300 i\u0307\u0301 i"},
	} {
		locale, err := ParseLocale(c[0])
		require.NoError(t, err)
		assert.Equal(t, ">"+c[2], string(locale.AppendLower([]byte(">"), c[1])))
	}
}

func TestUpperAndICU(t *testing.T) {
	const text = "aß ᾳ Ⱟꟁ ΟΣ-Α Α-Σ\xed\xa0\x80"
	assert.Equal(t, "ASS ΑΙ Ⱟꟁ ΟΣ-Α Α-Σ\ufffd", string(AppendUpper(nil, text)))
	assert.Equal(t, "aß ᾳ Ⱟꟁ οσ-α α-ς\ufffd", string(AppendLower(nil, text)))
	assert.Equal(t, "ASS ΑΙ ⰯꟀ ΟΣ-Α Α-Σ\ufffd\ufffd\ufffd", string(AppendUpperICU(nil, text)))
	assert.Equal(t, "aß ᾳ ⱟꟁ ος-α α-σ\ufffd\ufffd\ufffd", string(AppendLowerICU(nil, text)))
}

func TestParseLocale(t *testing.T) {
	for name, root := range map[string]bool{"": true, "en_US": true, "_US": true, "tr": false, "TR": false, "lt_LT": false} {
		locale, err := ParseLocale(name)
		require.NoError(t, err)
		assert.Equal(t, root, locale.IsRoot(), name)
	}
	for _, name := range []string{"turkish", "t", "tr TR", "t1"} {
		_, err := ParseLocale(name)
		assert.ErrorContains(t, err, name)
	}
}

// Alone, so that no neighbour sends the text down the slow path.
func TestEveryCapitalAlone(t *testing.T) {
	for _, r := range chars.Lower().Changed() {
		require.Equal(t, plainLower(string(r)), string(AppendLower(nil, string(r))), "%U", r)
	}
}

func TestFastPathsAgreeWithPlain(t *testing.T) {
	piece := rapid.OneOf(
		rapid.StringOf(rapid.RuneFrom([]rune("aAZ @[ΣΣσЖжÉ東’"))),
		rapid.StringOf(rapid.RuneFrom(nil, unicode.Upper, unicode.Mn)),
		rapid.StringOf(rapid.RuneFrom([]rune("İ\u212AȺ𐐀😀"))),
		rapid.Map(rapid.SliceOfN(rapid.Byte(), 0, 4), func(b []byte) string { return string(b) }),
	)
	testenv.Check(t, func(t *rapid.T) {
		body := strings.Join(rapid.SliceOfN(piece, 0, 6).Draw(t, "pieces"), "")
		for back := range 40 { // the end of a chunk falls on every byte in turn
			for _, s := range []string{body[min(back, len(body)):], strings.Repeat("X", bytemask.MaxLower-back) + body} {
				want := plainLower(s)
				require.Equal(t, want, string(AppendLower(nil, s)))
				require.Equal(t, want, string(appendLowerGo(nil, s, 0, len(s))))
			}
		}
	})
}

func FuzzAppendLower(f *testing.F) {
	f.Add("ΟΔΟΣ İ \xF0\x90\x90")
	f.Fuzz(func(t *testing.T, s string) {
		got := AppendLower(nil, s)
		require.True(t, utf8.Valid(got))
		require.Equal(t, plainLower(s), string(got))
	})
}

func TestUTF16Len(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		s := rapid.String().Draw(t, "s")
		require.Len(t, utf16.Encode([]rune(s)), UTF16Len([]byte(s)))
	})
}
