package dataset

import (
	"bytes"
	"html"
	"strings"
)

// maxEntityBytes is the length of HTML's longest entity.
const maxEntityBytes = len("&CounterClockwiseContourIntegral;")

// appendUnescaped appends text with its entities decoded. An ampersand that
// starts none stays, as in AT&T.
func appendUnescaped(dst, text []byte) []byte {
	for {
		i := bytes.IndexByte(text, '&')
		if i < 0 {
			return append(dst, text...)
		}
		dst, text = append(dst, text[:i]...), text[i:]
		decoded, n := entityAt(text)
		dst, text = append(dst, decoded...), text[n:]
	}
}

// entityAt returns what the ampersand that starts text stands for, and how many bytes that takes.
func entityAt(text []byte) (decoded string, n int) {
	text = text[:min(len(text), maxEntityBytes)]
	end := 1 + bytes.IndexAny(text[1:], "&; \n")
	if text[end] != ';' {
		return "&", 1
	}
	entity := string(text[:end+1])
	switch entity { // the Federal Register's, which HTML lacks or takes for a sign
	case "&hyph;":
		return "-", len(entity)
	case "&blank;":
		return " ", len(entity)
	}
	// Package html also decodes a name that only starts with an entity's, such as &notes;, and leaves the rest.
	decoded = html.UnescapeString(entity)
	if decoded != ";" && strings.HasSuffix(decoded, ";") {
		return "&", 1
	}
	return decoded, len(entity)
}
