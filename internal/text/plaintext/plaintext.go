// Package plaintext keeps users' text from breaking a row or driving a terminal.
package plaintext

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Field escapes s for a TSV field: a backslash, a tab and the line breaks as
// \\, \t, \n and \r, and other control characters and bytes that are not UTF-8
// as \u001b and \xff. No two strings give the same result.
func Field(s string) string { return escape(s, true) }

// Line escapes s as Field does, but leaves backslashes alone. It is for
// messages that people read.
func Line(s string) string { return escape(s, false) }

// Preview returns at most n characters of s on one line, with each run of
// white space as one space.
func Preview(s string, n int) string {
	var b strings.Builder
	space := false
	for _, r := range s {
		if unicode.IsSpace(r) {
			space = b.Len() > 0
			continue
		}
		if space {
			n--
		}
		if n--; n < 0 {
			break
		}
		if space {
			b.WriteByte(' ')
		}
		if space = false; isControl(r) {
			r = utf8.RuneError
		}
		b.WriteRune(r)
	}
	return b.String()
}

// isControl also covers the characters that break a line or reorder text.
func isControl(r rune) bool {
	return unicode.IsControl(r) || '\u2028' <= r && r <= '\u202e' || '\u2066' <= r && r <= '\u2069'
}

func escape(s string, backslash bool) string {
	var b strings.Builder
	done := 0
	for i, r := range s {
		size, escaped := utf8.RuneLen(r), ""
		switch {
		case r == '\\' && backslash:
			escaped = `\\`
		case r == '\t':
			escaped = `\t`
		case r == '\n':
			escaped = `\n`
		case r == '\r':
			escaped = `\r`
		case isControl(r):
			escaped = fmt.Sprintf(`\u%04x`, r)
		case r == utf8.RuneError && !strings.HasPrefix(s[i:], "\ufffd"):
			size, escaped = 1, fmt.Sprintf(`\x%02x`, s[i])
		default:
			continue
		}
		b.WriteString(s[done:i])
		b.WriteString(escaped)
		done = i + size
	}
	if done == 0 {
		return s
	}
	return b.String() + s[done:]
}
