// Package jsonscan walks JSON text without building values, and writes JSON
// strings. It accepts what encoding/json accepts, and on request Python's NaN.
// It does not check UTF-8, which is quicker to do for many records at once.
package jsonscan

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"
)

// Pad is the spare capacity behind its text that lets a Scanner load whole
// registers. Text without it is scanned more slowly.
const Pad = 32

// ErrDepth reports values that nest deeper than a Scanner allows.
var ErrDepth = errors.New("values nest too deeply")

// A Scanner reads JSON values piece by piece. After a fault it behaves as at
// the end of the text, so loops end and one call of Err is enough.
type Scanner struct {
	// NonFinite allows NaN, Infinity and -Infinity as values, as Python writes them.
	NonFinite bool
	// NonFinites counts those that have been passed since Reset.
	NonFinites int

	data     []byte
	pos      int
	wide     bool   // the vector kernels may run
	closers  []byte // the bracket that ends each open value
	maxDepth int
	key      []byte
	err      error
	errAt    int
}

// Reset starts s on data, whose values may nest maxDepth deep.
func (s *Scanner) Reset(data []byte, maxDepth int) {
	s.data, s.pos, s.closers, s.maxDepth, s.err = data, 0, s.closers[:0], maxDepth, nil
	s.NonFinites = 0
	s.wide = hasKernels && cap(data)-len(data) >= Pad
}

// Err returns the first fault and its offset in the text.
func (s *Scanner) Err() (offset int, err error) { return s.errAt, s.err }

// Pos returns the offset of the next byte.
func (s *Scanner) Pos() int { return s.pos }

// Since returns the text from an offset up to the next byte.
func (s *Scanner) Since(offset int) []byte { return s.data[offset:s.pos] }

// Repeat passes text if it comes next. It is for text that was scanned before
// in the same state, and is known to be valid.
func (s *Scanner) Repeat(text []byte) bool {
	if !bytes.HasPrefix(s.data[s.pos:], text) {
		return false
	}
	s.pos += len(text)
	return true
}

// Rewind goes back to an offset, over text in which nothing was entered or left.
func (s *Scanner) Rewind(offset int) {
	if s.err == nil {
		s.pos = offset
	}
}

func (s *Scanner) fail(at int, err error) {
	if s.err == nil {
		s.err, s.errAt = err, at
	}
	s.pos, s.closers = len(s.data), s.closers[:0]
}

func (s *Scanner) expected(at int, what string) {
	if s.err != nil {
		return
	}
	if at >= len(s.data) {
		s.fail(len(s.data), fmt.Errorf("the JSON ends where it needs %s", what))
		return
	}
	r, _ := utf8.DecodeRune(s.data[at:])
	s.fail(at, fmt.Errorf("the JSON has %q where it needs %s", r, what))
}

// Peek passes white space and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	for ; s.pos < len(s.data); s.pos++ {
		if c := s.data[s.pos]; c > ' ' || !IsSpace(c) {
			return c
		}
	}
	return 0
}

// IsSpace reports whether JSON takes c for white space.
func IsSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }

// AtEnd reports whether only white space is left.
func (s *Scanner) AtEnd() bool { return s.Peek() == 0 && s.pos == len(s.data) }

// Enter opens the object or array that Peek has shown, and reports whether it
// has a member. An empty one is passed whole.
func (s *Scanner) Enter() bool {
	if len(s.closers) >= s.maxDepth {
		s.fail(s.pos, ErrDepth)
		return false
	}
	closer := s.data[s.pos] + 2 // in ASCII, for both kinds of bracket
	s.pos++
	if s.Peek() == closer {
		s.pos++
		return false
	}
	s.closers = append(s.closers, closer)
	return true
}

// More passes the comma after a member and returns true, or else the closing bracket.
func (s *Scanner) More() bool {
	c := s.Peek()
	if c == ',' {
		s.pos++
		return true
	}
	if top := len(s.closers) - 1; top >= 0 && c == s.closers[top] {
		s.pos++
		s.closers = s.closers[:top]
	} else if top >= 0 {
		s.expected(s.pos, fmt.Sprintf("',' or '%c'", s.closers[top]))
	}
	return false
}

// Key reads a member's name and its colon. The name is valid until the next call.
func (s *Scanner) Key() []byte {
	if s.Peek() != '"' {
		s.expected(s.pos, "a name in double quotes")
		return nil
	}
	var key []byte
	if end := s.plainEnd(s.pos + 1); end < len(s.data) && s.data[end] == '"' {
		key, s.pos = s.data[s.pos+1:end], end+1
	} else {
		s.key = s.AppendString(s.key[:0])
		key = s.key
	}
	if s.Peek() != ':' {
		s.expected(s.pos, "':'")
		return nil
	}
	s.pos++
	return key
}

// Skip checks the next value and returns its text, or nil after a fault.
func (s *Scanner) Skip() []byte {
	c, start, outer := s.Peek(), s.pos, len(s.closers)
	for ; ; c = s.Peek() {
		entered := false
		switch c {
		case '"':
			s.skipString()
		case '{', '[':
			entered = s.Enter()
		case 't':
			s.skipWord("true")
		case 'f':
			s.skipWord("false")
		case 'n':
			s.skipWord("null")
		default:
			s.skipNumber()
		}
		for !entered && len(s.closers) > outer {
			entered = s.More()
		}
		switch {
		case s.err != nil:
			return nil
		case !entered:
			return s.data[start:s.pos]
		case s.closers[len(s.closers)-1] == '}':
			s.Key()
		}
	}
}

func (s *Scanner) skipWord(word string) {
	if end := s.pos + len(word); end <= len(s.data) && string(s.data[s.pos:end]) == word {
		s.pos = end
		return
	}
	s.expected(s.pos, "a value")
}

func (s *Scanner) skipNumber() {
	if s.NonFinite {
		if n := nonFiniteLen(s.data[s.pos:]); n > 0 {
			s.pos += n
			s.NonFinites++
			return
		}
	}
	what := "a value"
	if s.take('-', '-') {
		what = "a digit"
	}
	if !s.take('0', '0') {
		s.skipDigits(what)
	}
	if s.take('.', '.') {
		s.skipDigits("a digit")
	}
	if s.take('e', 'E') {
		s.take('+', '-')
		s.skipDigits("a digit")
	}
}

// take passes the next byte if it is a or b.
func (s *Scanner) take(a, b byte) bool {
	if s.pos < len(s.data) && (s.data[s.pos] == a || s.data[s.pos] == b) {
		s.pos++
		return true
	}
	return false
}

func (s *Scanner) skipDigits(what string) {
	i := s.pos
	for i < len(s.data) && s.data[i]-'0' <= 9 {
		i++
	}
	if i == s.pos {
		s.expected(i, what)
		return
	}
	s.pos = i
}
