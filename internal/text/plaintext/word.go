package plaintext

import (
	"fmt"
	"strings"
	"unicode"
)

// Word is [Field] for a place where any white space would end s.
func Word(s string) string {
	if s = Field(s); !strings.ContainsFunc(s, unicode.IsSpace) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unicode.IsSpace(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
