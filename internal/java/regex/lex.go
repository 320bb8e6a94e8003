package regex

import (
	"fmt"
	"strings"
)

const eof = -1

type flags uint8

const (
	foldCase flags = 1 << iota
	multiline
	dotAll
	unixLines
	unicodeCase
	comments
	unicodeClasses
)

func (f flags) has(g flags) bool { return f&g == g }

// A lexer reads a pattern. After its first error it is at the end for good, so
// the parser unwinds without a check at every step.
type lexer struct {
	src    []rune
	origin []int // where each of src was in the pattern as written
	pos    int
	flags  flags
	err    error
}

// newLexer turns each \Q...\E into escapes, as Java does before it parses.
func newLexer(pattern []rune) lexer {
	var l lexer
	quoted, opening := false, false
	for i := 0; i < len(pattern); i++ {
		r, after := pattern[i], rune(eof)
		if i+1 < len(pattern) {
			after = pattern[i+1]
		}
		from, first := i, opening
		opening = false
		switch {
		case r == '\\' && (quoted && after == 'E' || !quoted && after == 'Q'):
			quoted = !quoted
			opening = quoted
			i++
		case r == '\\' && !quoted && after != eof:
			l.src = append(l.src, r, after)
			i++
		case first && isDigit(r): // must not extend an escape before the quote
			l.src = append(l.src, '\\', 'x', '3', r)
		case quoted && r < 0x80 && !isLetter(r) && !isDigit(r):
			l.src = append(l.src, '\\', r)
		default:
			l.src = append(l.src, r)
		}
		for len(l.origin) < len(l.src) {
			l.origin = append(l.origin, from)
		}
	}
	return l
}

func (l *lexer) fail(format string, args ...any) {
	if l.err == nil {
		at := l.origin[max(min(l.pos, len(l.src))-1, 0)]
		l.err = fmt.Errorf("%s near index %d", fmt.Sprintf(format, args...), at)
	}
}

// at returns the character at an offset from the position, even a blank.
func (l *lexer) at(offset int) rune {
	if l.err != nil || l.pos+offset >= len(l.src) {
		return eof
	}
	return l.src[l.pos+offset]
}

// raw consumes one character, even a blank.
func (l *lexer) raw() rune {
	r := l.at(0)
	l.pos++
	return r
}

// peek returns the next character, after any blanks and comments under (?x).
func (l *lexer) peek() rune {
	for l.flags.has(comments) {
		switch r := l.at(0); {
		case r == ' ' || '\t' <= r && r <= '\r':
			l.pos++
		case r == '#':
			for r > 0 && !endsLine(r, l.flags.has(unixLines)) {
				l.pos++
				r = l.at(0)
			}
		default:
			return r
		}
	}
	return l.at(0)
}

// take consumes what peek returns.
func (l *lexer) take() rune {
	l.peek()
	return l.raw()
}

// accept consumes the next character if it is r.
func (l *lexer) accept(r rune) bool {
	if l.peek() != r {
		return false
	}
	l.pos++
	return true
}

// digit consumes a digit in the given base, if one is next.
func (l *lexer) digit(base int) (rune, bool) {
	r := l.peek()
	if isLetter(r) {
		r |= 0x20
	}
	value := strings.IndexRune("0123456789abcdef"[:base], r)
	if value < 0 {
		return 0, false
	}
	l.pos++
	return rune(value), true
}

// number consumes all digits in the given base, and fails above limit.
func (l *lexer) number(base int, limit int64, tooLarge string) (n int32, found bool) {
	for d, ok := l.digit(base); ok; d, ok = l.digit(base) {
		if int64(n)*int64(base)+int64(d) > limit {
			l.fail("%s", tooLarge)
		}
		n, found = n*int32(base)+d, true
	}
	return n, found
}

func isDigit(r rune) bool  { return '0' <= r && r <= '9' }
func isLetter(r rune) bool { return 'a' <= r|0x20 && r|0x20 <= 'z' }

func endsLine(r rune, unix bool) bool {
	return r == '\n' || !unix && (r == '\r' || r == 0x85 || r == 0x2028 || r == 0x2029)
}
