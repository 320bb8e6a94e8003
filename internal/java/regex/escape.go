package regex

import (
	"math"
	"unicode"
	"unicode/utf16"
)

// The escapes that are complete with their letter.
var (
	controlEscapes = map[rune]rune{'a': '\a', 'e': 0x1B, 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}
	anchorEscapes  = map[rune]assertion{
		'A': atStart, 'B': atNoBoundary, 'G': atLastMatch, 'Z': atLastLineEnd, 'b': atBoundary, 'z': atEnd,
	}
)

// What \R and \X stand for.
const (
	lineBreak = `\r\n|[\n-\r\x85\u2028\u2029]`
	grapheme  = `(?x)(?> \r\n | [\r\n\p{CONTROL}]
		| \p{EXTENDED_PICTOGRAPHIC} (?:\u200D\p{EXTENDED_PICTOGRAPHIC} | [\u200D\p{EXTEND}\p{SPACINGMARK}])*+
		| \p{PREPEND}*
		  (?: \p{L}* (?:\p{V}+ | \p{LV}\p{V}* | \p{LVT}) \p{T}* | \p{L}+ | \p{T}+ | \p{RI}{2} | [^\r\n\p{CONTROL}])
		  [\u200D\p{EXTEND}\p{SPACINGMARK}]*)`
)

// escape reads what follows a backslash. It returns a literal, a class or a node.
func (l *lexer) escape() lexeme {
	r := l.operand()
	if control, ok := controlEscapes[r]; ok {
		return literal(control)
	}
	if class, ok := l.namedClass(r); ok {
		return lexeme{kind: lexClass, class: class}
	}
	if test, ok := anchorEscapes[r]; ok {
		if r == 'b' && l.peek() == '{' && l.at(1) == 'g' {
			l.fail(`the grapheme boundary \b{g} is not supported`)
		}
		return l.anchor(test, test)
	}
	switch {
	case r == 'R':
		return l.macro(lineBreak, 2)
	case r == 'X':
		return l.macro(grapheme, 0)
	case r == 'k' || '1' <= r && r <= '9':
		return lexeme{kind: lexNode, node: &node{kind: kindBackref, group: l.referent(r), flags: l.flags}}
	case r == eof:
		l.fail("trailing backslash")
	case isLetter(r) || r == '0':
		return literal(l.characterCode(r))
	}
	return literal(max(r, 0))
}

// macro parses lineBreak or grapheme, given the longest match that a lookbehind expects of it.
func (l *lexer) macro(pattern string, longest int32) lexeme {
	p := newParser(pattern)
	p.builtin = true
	body := p.build()
	l.spend(p.spent + byteCost*len(pattern))
	return lexeme{kind: lexNode, node: &node{kind: kindMacro, subs: []*node{body}, min: 1, max: longest}}
}

// referent reads the rest of \k<name> or \12 and returns the group. A digit after the first counts only if it
// gives the number of a group that has been opened.
func (l *lexer) referent(first rune) int {
	if first != 'k' {
		group := digitValue(first)
		for isDigit(l.peek()) && group*10+digitValue(l.peek()) <= l.groups {
			group = group*10 + digitValue(l.advance())
		}
		return group
	}
	if !l.accept('<') {
		l.fail(`\k without a <name>`)
	}
	name := l.groupName()
	if l.names[name] == 0 {
		l.fail("no group <%s> before its reference", name)
	}
	return l.names[name]
}

// A notation is a way to write a character as a number.
type notation struct {
	base, least, most int // the base, and how many digits there may be
	limit             rune
	usage             string
}

var (
	octalCode  = notation{8, 1, 3, 0o377, `\0 needs an octal number`}
	byteCode   = notation{16, 2, 2, 0xFF, `\x needs 2 hexadecimal digits`}
	unitCode   = notation{16, 4, 4, 0xFFFF, `\u needs 4 hexadecimal digits`}
	bracedCode = notation{16, 1, math.MaxInt, unicode.MaxRune, `\x{...} needs a hexadecimal number up to 10FFFF`}
)

func (l *lexer) code(n notation) rune {
	r, digits := l.number(n.base, n.most, n.limit)
	if digits < n.least {
		l.advance()
		l.fail("%s", n.usage)
	}
	return r
}

// characterCode reads the rest of an escape that gives a character by its code.
func (l *lexer) characterCode(letter rune) (r rune) {
	switch {
	case letter == '0':
		r = l.code(octalCode)
	case letter == 'x' && l.accept('{'):
		if r = l.code(bracedCode); l.take() != '}' {
			l.fail("%s", bracedCode.usage)
		}
	case letter == 'x':
		r = l.code(byteCode)
	case letter == 'u':
		r = l.completePair(l.code(unitCode))
	case letter == 'c' && l.peek() != eof:
		r = l.operand() ^ 0x40
	case letter == 'c':
		l.fail(`\c without a character`)
	case letter == 'N':
		l.fail(`a character name, \N{...}, is not supported (write \x{...})`)
	default:
		l.fail(`illegal escape \%c`, letter)
	}
	return r
}

// completePair joins a high surrogate with a low one that follows as \uXXXX. It returns any other unit as it is.
func (l *lexer) completePair(unit rune) rune {
	ahead := *l
	if 0xD800 <= unit && unit < 0xDC00 && ahead.accept('\\') && ahead.accept('u') {
		if r := utf16.DecodeRune(unit, ahead.code(unitCode)); r != unicode.ReplacementChar {
			*l = ahead
			return r
		}
	}
	return unit
}
