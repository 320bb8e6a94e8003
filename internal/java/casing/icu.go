package casing

import (
	"strings"
	"unicode/utf8"

	"textml.example/textml/internal/java/chars"
)

// The SQL functions of Spark 4 take their case from ICU. It differs from Java 17's in knowing Unicode 17, in following
// Unicode's rule for the final sigma, and in replacing an encoded surrogate byte by byte.

var (
	icuCased     = chars.Lazy("icu", "cased")
	icuIgnorable = chars.Lazy("icu", "ignorable")
)

// AppendUpperICU appends s to dst as Spark 4's upper does.
func AppendUpperICU(dst []byte, s string) []byte {
	return appendUpper(dst, s, chars.UpperICU(), invalidLenICU)
}

// AppendLowerICU appends s to dst as Spark 4's lower does.
func AppendLowerICU(dst []byte, s string) []byte {
	lower := chars.LowerICU()
	for i := 0; i < len(s); {
		if s[i] < utf8.RuneSelf {
			dst, i = appendLowerASCII(dst, s, i)
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		switch {
		case size == 1:
			size = invalidLenICU(s[i:])
		case r == dottedCapitalI:
			dst, r = append(dst, 'i'), dotAbove
		case r == capitalSigma && isFinal(s[:i], s[i+size:]):
			r = 'ς'
		}
		dst, i = utf8.AppendRune(dst, lower.Of(r)), i+size
	}
	return dst
}

// isFinal is Unicode's condition Final_Sigma, given the text on both sides.
func isFinal(before, after string) bool {
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRightFunc(before, icuIgnorable().Has))
	next, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(after, icuIgnorable().Has))
	return icuCased().Has(last) && !icuCased().Has(next)
}

func invalidLenICU(s string) int {
	if len(s) > 1 && s[0] == 0xED && s[1] >= 0xA0 {
		return 1
	}
	return invalidLen(s)
}
