package sql

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

type tokenKind uint8

const (
	tokenEnd    tokenKind = iota
	tokenWord             // a keyword or a name
	tokenName             // a name in backquotes
	tokenString           // one or more string literals in a row
	tokenNumber
	tokenSymbol
)

type token struct {
	kind tokenKind
	text string // of a name or a string, without quotes and escapes
	at   int    // the offset in the statement
}

// is reports whether t is the given keyword or symbol.
func (t token) is(text string) bool {
	return (t.kind == tokenWord || t.kind == tokenSymbol) && strings.EqualFold(t.text, text)
}

func (t token) isName() bool { return t.kind == tokenWord || t.kind == tokenName }

// A lexer cuts a statement into tokens. After its first error it is at the end for good, so the parser needs no
// check at every step.
type lexer struct {
	src string
	pos int
	err error
}

func (l *lexer) fail(at int, format string, args ...any) {
	if l.err == nil {
		l.err = errorAt(l.src, at, fmt.Errorf(format, args...))
	}
	l.pos = len(l.src)
}

// errorAt puts the line and column of an offset before err.
func errorAt(src string, at int, err error) error {
	before := src[:at]
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	return fmt.Errorf("line %d, column %d: %w", 1+strings.Count(before, "\n"), column, err)
}

func (l *lexer) next() token {
	l.skipSpace()
	t, rest := token{at: l.pos}, l.src[l.pos:]
	switch {
	case rest == "":
	case startsString(rest):
		t.kind, t.text = tokenString, l.strings()
	case rest[0] == '`':
		t.kind, t.text = tokenName, l.backquoted()
	case isDigit(rest[0]) || rest[0] == '.' && len(rest) > 1 && isDigit(rest[1]):
		t.kind, t.text = tokenNumber, l.span(numberLen(rest))
	case isWordByte(rest[0]):
		t.kind, t.text = tokenWord, l.span(prefixLen(rest, isWordByte))
	case rest[0] >= utf8.RuneSelf:
		r, _ := utf8.DecodeRuneInString(rest)
		l.fail(t.at, "the character %q may stand only in a string or in a name with backquotes", r)
	case strings.HasPrefix(rest, "*/"): // to Spark, the end of a hint, even in */* comment */
		l.fail(t.at, "*/ closes no comment")
	case isOperatorByte(rest[0]):
		t.kind, t.text = tokenSymbol, l.span(prefixLen(rest, isOperatorByte))
	default:
		t.kind, t.text = tokenSymbol, l.span(1)
	}
	if l.err != nil {
		return token{at: l.pos}
	}
	return t
}

func (l *lexer) span(n int) string {
	l.pos += n
	return l.src[l.pos-n : l.pos]
}

func isDigit(b byte) bool        { return '0' <= b && b <= '9' }
func isWordByte(b byte) bool     { return b == '_' || isDigit(b) || 'a' <= b|0x20 && b|0x20 <= 'z' }
func isOperatorByte(b byte) bool { return strings.IndexByte("<>=!|&:", b) >= 0 }

func prefixLen(s string, in func(byte) bool) (n int) {
	for n < len(s) && in(s[n]) {
		n++
	}
	return n
}

// numberLen measures all that might belong to a number, so that 1x is refused whole and not read as "1 AS x".
func numberLen(s string) (n int) {
	for n < len(s) && (isWordByte(s[n]) || s[n] == '.' || (s[n] == '-' || s[n] == '+') && s[n-1]|0x20 == 'e') {
		n++
	}
	return n
}

func (l *lexer) skipSpace() {
	for {
		switch rest := l.src[l.pos:]; {
		case rest != "" && strings.IndexByte(" \t\r\n", rest[0]) >= 0:
			l.pos++
		case strings.HasPrefix(rest, "--"):
			// A backslash at the end of the line continues the comment.
			for l.pos < len(l.src) && l.src[l.pos] != '\r' && (l.src[l.pos] != '\n' || l.src[l.pos-1] == '\\') {
				l.pos++
			}
		case strings.HasPrefix(rest, "/*+"):
			l.fail(l.pos, "a hint is not supported")
		case strings.HasPrefix(rest, "/*"):
			l.skipBracketedComment()
		default:
			return
		}
	}
}

// skipBracketedComment passes over a comment and those nested in it.
func (l *lexer) skipBracketedComment() {
	start := l.pos
	for depth := 0; depth > 0 || l.pos == start; {
		switch rest := l.src[l.pos:]; {
		case rest == "":
			l.fail(start, "the comment is not closed")
			return
		case strings.HasPrefix(rest, "/*") && !strings.HasPrefix(rest, "/*+"):
			l.pos, depth = l.pos+2, depth+1
		case strings.HasPrefix(rest, "*/"):
			l.pos, depth = l.pos+2, depth-1
		default:
			l.pos++
		}
	}
}

func (l *lexer) backquoted() string {
	start := l.pos
	for l.pos < len(l.src) && l.src[l.pos] == '`' {
		n := strings.IndexByte(l.src[l.pos+1:], '`')
		if n < 0 {
			l.fail(start, "the backquote is not closed")
			return ""
		}
		l.pos += n + 2
	}
	return strings.ReplaceAll(l.src[start+1:l.pos-1], "``", "`")
}

// QuoteName returns a column's name as a statement writes it.
func QuoteName(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }
