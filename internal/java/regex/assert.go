package regex

import (
	"errors"
	"unicode/utf8"
)

type assertion uint8

const (
	atStart assertion = iota
	atEnd
	atLineStart
	atLineEnd
	atLastLineEnd
	atLastMatch
	atBoundary
	atNoBoundary
)

var (
	lettersAndDigits = lazyTable("plain", "javaLetterOrDigit")
	nonSpacingMarks  = lazyTable("plain", "Mn")
	unicodeWord      = lazyTable("binary", "WORD")
)

var asciiWord = func() (word [256]bool) {
	for b := range rune(0x80) {
		word[b] = isLetter(b) || isDigit(b) || b == '_'
	}
	return word
}()

// holds reports whether an assertion, made under flags f, is true at pos.
func (m *Matcher) holds(test assertion, f flags, pos int) bool {
	text, unix := m.text, f.has(unixLines)
	switch test {
	case atStart:
		return pos == 0
	case atEnd:
		return pos == len(text)
	case atLastMatch:
		return pos == m.lastEnd
	case atBoundary, atNoBoundary:
		return m.boundary(f, pos) == (test == atBoundary)
	}
	if pos == len(text) {
		return test != atLineStart
	}
	if !unix && pos > 0 && text[pos-1] == '\r' && text[pos] == '\n' {
		return false
	}
	if test == atLineStart {
		r, _ := utf8.DecodeLastRune(text[:pos])
		return pos == 0 || endsLine(r, unix)
	}
	r, size := decode(text, pos)
	if r == '\r' && pos+1 < len(text) && text[pos+1] == '\n' {
		size++
	}
	return endsLine(r, unix) && (test == atLineEnd || pos+size == len(text))
}

// boundary is Java 17's \b, which knows the letters and digits of all scripts
// even where \w does not.
func (m *Matcher) boundary(f flags, pos int) bool {
	text := m.text
	if midChar(text, pos) {
		return false
	}
	left := pos > 0 && m.inWord(f, charBefore(text, pos), true)
	return left != (pos < len(text) && m.inWord(f, pos, false))
}

func (m *Matcher) inWord(f flags, pos int, fromBehind bool) bool {
	text := m.text
	if text[pos] < 0x80 {
		return asciiWord[text[pos]]
	}
	r, size := decode(text, pos)
	if f.has(unicodeClasses) {
		return unicodeWord().has(r)
	}
	if lettersAndDigits().has(r) {
		return true
	}
	// A mark counts when a letter or digit carries it. Java looks for that one
	// UTF-16 unit at a time, and so stops at any supplementary character.
	if fromBehind && size == 4 {
		return false
	}
	for pos > 0 && nonSpacingMarks().has(r) {
		m.stepsLeft--
		pos = unitBefore(text, pos)
		if r, _ = decode(text, pos); lettersAndDigits().has(r) {
			return true
		}
	}
	return false
}

var errFoldedReference = errors.New("a case-insensitive backreference to a supplementary character " +
	"runs past the end of the text, at which Java 17 throws an exception")

// backref returns the end of a repetition at pos of text[from:to], or -1.
func (m *Matcher) backref(f flags, from, to, pos int) int {
	text := m.text
	if from < 0 {
		return -1
	}
	m.stepsLeft -= to - from
	end, units := pos, 0
	for i := from; i < to; i, end = unitAfter(text, i), unitAfter(text, end) {
		if end == len(text) || !f.has(foldCase) && unit(text, i) != unit(text, end) {
			return -1
		}
		units++
	}
	// Ignoring case, Java compares as many code points as the group has units.
	for ; units > 0 && f.has(foldCase); units-- {
		if pos == len(text) || from == len(text) {
			m.err = errFoldedReference
			return -1
		}
		a, sizeA := decode(text, from)
		b, sizeB := decode(text, pos)
		if a != b && (!isLetter(a) || a^b != 0x20) && (!f.has(unicodeCase) || fold(a) != fold(b)) {
			return -1
		}
		from, pos = from+sizeA, pos+sizeB
	}
	return end
}

// unit returns the UTF-16 unit at text[pos].
func unit(text []byte, pos int) rune {
	r, size := decode(text, pos)
	if size == 4 {
		return 0xD800 + (r-0x10000)>>10
	}
	return r
}
