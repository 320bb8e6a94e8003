package casing

import (
	"unicode/utf8"

	"textml.example/textml/internal/java/chars"
)

// AppendUpper appends s to dst in the upper case of Java's root locale, in which "ß" becomes "SS". Invalid UTF-8
// becomes U+FFFD, as in AppendValid.
func AppendUpper(dst []byte, s string) []byte { return appendUpper(dst, s, chars.Upper(), invalidLen) }

func appendUpper(dst []byte, s string, upper *chars.Mapping, invalid func(string) int) []byte {
	for i := 0; i < len(s); {
		if b := s[i]; b < utf8.RuneSelf {
			if b-'a' < 26 {
				b -= 'a' - 'A'
			}
			dst, i = append(dst, b), i+1
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		if size == 1 {
			size = invalid(s[i:])
		}
		if several, ok := chars.SpecialUpper(r); ok {
			dst = append(dst, several...)
		} else {
			dst = utf8.AppendRune(dst, upper.Of(r))
		}
		i += size
	}
	return dst
}
