package regex

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	eof = -1
	// quoted marks a character that \Q...\E has made plain. The mark lies above all code points, so a marked
	// character is never equal to one that has a meaning, and no part of the grammar needs to know about quoting.
	quoted = 1 << 24
)

// A symbol is a character of a pattern, perhaps marked as quoted, and its index in the pattern as written.
type symbol struct {
	char  rune
	index int
}

// A source is the part of a pattern that is still to be read. After its first error it is empty for good, so its
// readers need no check at every step.
type source struct {
	rest  []symbol
	index int // of the last symbol read
	flags flags
	err   error

	spent   int // see MaxCost
	limited bool

	lastSupplementary int // the index of the last character beyond U+FFFF, or -1
}

func newSource(pattern string) source {
	s := source{rest: make([]symbol, 0, len(pattern)), lastSupplementary: -1}
	index := 0
	add := func(text string, isQuoted bool) {
		for i, r := range text {
			// Java lets quoted letters, and digits but for a leading one, take part in names and numbers:
			// \p{\QL1\E} is a property, and \x6\Q1\E is an error.
			if isQuoted && r < utf8.RuneSelf && !isLetter(r) && (i == 0 || !isDigit(r)) {
				r |= quoted
			} else if isSupplementary(r) {
				s.lastSupplementary = index
			}
			s.rest = append(s.rest, symbol{r, index})
			index++
		}
	}
	for pattern != "" {
		before, after := cutQuote(pattern)
		add(before, false)
		index += len(`\Q`)
		inside, after, _ := strings.Cut(after, `\E`)
		add(inside, true)
		index += len(`\E`)
		pattern = after
	}
	return s
}

// cutQuote returns the text around the first \Q whose backslash is not itself escaped.
func cutQuote(pattern string) (before, after string) {
	for i := 0; i+1 < len(pattern); i++ {
		if pattern[i] == '\\' {
			if i++; pattern[i] == 'Q' {
				return pattern[:i-1], pattern[i+1:]
			}
		}
	}
	return pattern, ""
}

func (s *source) fail(format string, args ...any) {
	if s.err == nil {
		s.err, s.rest = fmt.Errorf("%s near index %d", fmt.Sprintf(format, args...), s.index), nil
	}
}

// at returns the character n places ahead, with no regard to (?x).
func (s *source) at(n int) rune {
	if n >= len(s.rest) {
		return eof
	}
	return s.rest[n].char
}

// advance consumes the very next character, with no regard to (?x).
func (s *source) advance() rune {
	r := s.at(0)
	if r != eof {
		s.index, s.rest = s.rest[0].index, s.rest[1:]
	}
	return r
}

// skipIgnored consumes the blanks and comments that (?x) allows, and reports whether there were any.
func (s *source) skipIgnored() bool {
	if !s.flags.has(comments) {
		return false
	}
	size, inComment := len(s.rest), false
	for ; len(s.rest) > 0; s.advance() {
		r := &s.rest[0].char
		if plain := *r &^ quoted; inComment && (plain == 0 || endsLine(plain, s.flags.has(unixLines))) {
			*r, inComment = plain, false // quoting does not keep a comment open
		}
		if inComment = inComment || *r == '#'; !inComment && !strings.ContainsRune(" \t\n\v\f\r", *r) {
			break
		}
	}
	return len(s.rest) < size
}

// peek returns the next character that counts.
func (s *source) peek() rune {
	s.skipIgnored()
	return s.at(0)
}

// take consumes the next character that counts.
func (s *source) take() rune {
	s.skipIgnored()
	return s.advance()
}

// accept consumes the next character that counts, if it is r.
func (s *source) accept(r rune) bool {
	return s.peek() == r && s.advance() == r
}

// operand consumes the character that an escape applies to. When that is a quoted one, as in \c\Q.\E, Java answers
// as if it had been written with a backslash (a digit as \x3n): the escape takes the backslash, and what is left
// has its meaning back.
func (s *source) operand() rune {
	r := s.at(0)
	if r < quoted {
		return s.advance()
	}
	s.rest[0].char &^= quoted
	if index := s.rest[0].index; isDigit(s.at(0)) {
		s.rest = slices.Insert(s.rest, 0, symbol{'x', index}, symbol{'3', index})
	}
	return '\\'
}

// number consumes digits of a base, at most width of them and only while the value stays within limit. It returns
// the value and the count of digits.
func (s *source) number(base, width int, limit int32) (value int32, count int) {
	for ; count < width; count++ {
		digit := digitValue(s.peek())
		next := int64(value)*int64(base) + int64(digit)
		if digit >= base || next > int64(limit) {
			break
		}
		s.advance()
		value = int32(next)
	}
	return value, count
}

// digitValue returns what r is worth as a digit, which is 36 if it is none in any base.
func digitValue(r rune) int {
	switch {
	case isDigit(r):
		return int(r - '0')
	case isLetter(r):
		return int(r|0x20-'a') + 10
	}
	return 36
}

func isDigit(r rune) bool         { return '0' <= r && r <= '9' }
func isLetter(r rune) bool        { return 'a' <= r|0x20 && r|0x20 <= 'z' }
func isSupplementary(r rune) bool { return r > 0xFFFF || utf16.IsSurrogate(r) }

func endsLine(r rune, unix bool) bool {
	return r == '\n' || !unix && (r == '\r' || r == 0x85 || r == 0x2028 || r == 0x2029)
}
