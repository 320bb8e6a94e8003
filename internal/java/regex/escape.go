package regex

import (
	"strings"
	"unicode"
	"unicode/utf16"
)

// The letters that, after a backslash, stand for a class and for other things
// that are not one character.
const (
	classEscapes = "dDsSwWhHvVpP"
	nodeEscapes  = "123456789kAbBGzZRX"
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

// named parses lineBreak or grapheme, given the longest match that Java expects
// of it.
func named(pattern string, longest int32) *node {
	p := &parser{lexer: newLexer([]rune(pattern)), builtin: true}
	n := wrap(kindNamed, p.alternation())
	n.min, n.max = 1, longest
	return n
}

// nodeEscape reads a backslash and one of classEscapes or nodeEscapes.
func (p *parser) nodeEscape() *node {
	if strings.ContainsRune(classEscapes, p.at(1)) {
		return p.char(p.classEscape())
	}
	p.pos++
	n := &node{kind: kindAssert, flags: p.flags}
	switch r := p.raw(); r {
	case 'A':
		n.test = atStart
	case 'z':
		n.test = atEnd
	case 'Z':
		n.test = atLastLineEnd
	case 'G':
		n.test, p.usesLast = atLastMatch, true
	case 'B':
		n.test = atNoBoundary
	case 'b':
		n.test = atBoundary
		if p.peek() == '{' && p.at(1) == 'g' {
			p.fail(`the grapheme boundary \b{g} is not supported`)
		}
	case 'R':
		return named(lineBreak, 2)
	case 'X':
		return named(grapheme, 0)
	default:
		n.kind, n.group = kindBackref, p.reference(r)
		p.referenced[n.group] = true
	}
	return n
}

// reference reads the rest of \k<name> or \12 and returns the group.
func (p *parser) reference(first rune) int {
	if first == 'k' {
		if p.take() != '<' {
			p.fail(`\k without a <name>`)
		}
		name := p.groupName()
		if p.names[name] == 0 {
			p.fail("no group <%s> before its reference", name)
		}
		return p.names[name]
	}
	group := int(first - '0')
	for isDigit(p.peek()) && group*10+int(p.peek()-'0') <= p.groups {
		group = group*10 + int(p.take()-'0')
	}
	return group
}

// literal reads one character, plain or escaped.
func (p *parser) literal() rune {
	r := p.take()
	if r != '\\' {
		return r
	}
	r = p.raw()
	if i := strings.IndexRune("aefnrtv", r); i >= 0 {
		return rune("\a\x1b\f\n\r\t\v"[i])
	}
	switch {
	case r == '0':
		return p.octal()
	case r == 'x':
		return p.hex()
	case r == 'u':
		return p.utf16()
	case r == 'c':
		if r = p.take(); r != eof {
			return r ^ 64
		}
		p.fail(`\c without a character`)
	case r == 'N':
		p.fail(`a character name, \N{...}, is not supported (write \x{...})`)
	case r == eof:
		p.fail("trailing backslash")
	case isLetter(r) || isDigit(r):
		p.fail(`illegal escape \%c`, r)
	default:
		return r
	}
	return 0
}

func (p *parser) octal() rune {
	n, ok := p.digit(8)
	if !ok {
		p.fail("illegal octal escape")
	}
	for i := 0; i < 2 && n < 0o40; i++ {
		d, ok := p.digit(8)
		if !ok {
			break
		}
		n = n*8 + d
	}
	return n
}

func (p *parser) hex() rune {
	if !p.accept('{') {
		return p.hexDigits(2)
	}
	n, found := p.number(16, unicode.MaxRune, "code point beyond 10FFFF")
	if !found || p.take() != '}' {
		p.fail("illegal hexadecimal escape")
		return 0
	}
	return n
}

func (p *parser) hexDigits(count int) (n rune) {
	for range count {
		d, ok := p.digit(16)
		if !ok {
			p.fail("an escape needs %d hexadecimal digits", count)
		}
		n = n*16 + d
	}
	return n
}

// utf16 reads the digits of \uXXXX, and a second one that completes a pair.
func (p *parser) utf16() rune {
	n := p.hexDigits(4)
	back := p.pos
	if 0xD800 <= n && n < 0xDC00 && p.accept('\\') && p.accept('u') {
		if r := utf16.DecodeRune(n, p.hexDigits(4)); r != unicode.ReplacementChar {
			return r
		}
	}
	p.pos = back
	return n
}
