package regex

import (
	"math"

	"textml.example/textml/internal/java/chars"
)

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

var flagLetters = map[rune]flags{
	'U': unicodeClasses | unicodeCase,
	'c': 0, // may be turned off, and not on
	'd': unixLines,
	'i': foldCase,
	'm': multiline,
	's': dotAll,
	'u': unicodeCase,
	'x': comments,
}

type lexemeKind uint8

const (
	lexEnd     lexemeKind = iota
	lexLiteral            // char
	lexClass              // class
	lexNode               // node, which is complete
	lexOpen               // node, a group that lacks its body
	lexClose
	lexBar
	lexRepeat // node, a repeat that lacks its operand; char is the quantifier's first character
	lexFlags  // (?flags), which the lexer has applied
)

// A lexeme is the smallest part of a pattern that has a meaning. A whole character class is one.
type lexeme struct {
	kind  lexemeKind
	char  rune
	class charClass
	node  *node
}

func literal(r rune) lexeme { return lexeme{kind: lexLiteral, char: r} }

// A lexer cuts a pattern into lexemes. It numbers the groups, because how many digits a backreference has depends
// on the groups before it.
type lexer struct {
	source
	groups int
	names  map[string]int
	// builtin lets \p name the classes that \X is made of.
	builtin bool
}

func (l *lexer) next() lexeme {
	r := l.take()
	switch r {
	case eof:
		return lexeme{kind: lexEnd}
	case '\\':
		return l.escape()
	case '[':
		return lexeme{kind: lexClass, class: l.bracketed(1)}
	case '(':
		return l.opening()
	case ')':
		return lexeme{kind: lexClose}
	case '|':
		return lexeme{kind: lexBar}
	case '*', '+', '?', '{':
		return lexeme{kind: lexRepeat, char: r, node: l.quantifier(r)}
	case '.':
		return lexeme{kind: lexClass, class: charClass{set: dot(l.flags)}}
	case '^':
		return l.anchor(atStart, atLineStart)
	case '$':
		return l.anchor(atLastLineEnd, atLineEnd)
	}
	return literal(r &^ quoted)
}

func dot(f flags) chars.Set {
	switch {
	case f.has(dotAll):
		return chars.All()
	case f.has(unixLines):
		return chars.Of('\n').Not()
	}
	return chars.Of('\n', '\r', 0x85, 0x2028, 0x2029).Not()
}

func (l *lexer) anchor(test, ifMultiline assertion) lexeme {
	if l.flags.has(multiline) {
		test = ifMultiline
	}
	return lexeme{kind: lexNode, node: &node{kind: kindAssert, test: test, flags: l.flags}}
}

// quantifier reads the rest of the quantifier that starts with first.
func (l *lexer) quantifier(first rune) *node {
	n := &node{kind: kindRepeat, max: unbounded, openEnded: true}
	switch first {
	case '+':
		n.min = 1
	case '?':
		n.max, n.openEnded = 1, false
	case '{':
		l.bounds(n)
	}
	if l.accept('?') {
		n.greed = lazy
	} else if l.accept('+') {
		n.greed = possessive
	}
	return n
}

// bounds reads what follows the brace of {n}, {n,} or {n,m}.
func (l *lexer) bounds(n *node) {
	if !isDigit(l.at(0)) {
		l.advance()
		l.fail(`a brace that starts no repetition count (write \{ for a brace)`)
	}
	n.min, _ = l.number(10, math.MaxInt, unbounded)
	if !l.accept(',') {
		n.max, n.openEnded = n.min, false
	} else if most, digits := l.number(10, math.MaxInt, unbounded); digits > 0 {
		n.max, n.openEnded = most, false
	}
	switch last := l.take(); {
	case isDigit(last):
		l.fail("a repetition count above %d", unbounded)
	case last != '}':
		l.fail("unclosed repetition count")
	case n.max < n.min:
		l.fail("a repetition count whose maximum is below its minimum")
	}
}

// groupMarks has what may follow "(?", other than a name or flags.
var groupMarks = map[string]node{
	":":  {kind: kindGroup},
	">":  {kind: kindAtomic},
	"=":  {kind: kindAhead},
	"!":  {kind: kindAhead, negated: true},
	"<=": {kind: kindBehind},
	"<!": {kind: kindBehind, negated: true},
}

// opening reads what follows an opening parenthesis, up to the group's body.
func (l *lexer) opening() lexeme {
	if !l.accept('?') {
		return l.capturing()
	}
	mark := string(l.at(0))
	if mark == "<" {
		l.advance()
		mark += string(l.peek())
	}
	if n, ok := groupMarks[mark]; ok {
		l.advance()
		n.byCodePoint = n.kind == kindBehind && l.lastSupplementary > l.index
		return lexeme{kind: lexOpen, node: &n}
	}
	if mark[0] != '<' {
		return l.inlineFlags()
	}
	name := l.groupName()
	if l.names[name] != 0 {
		l.fail("group <%s> is defined twice", name)
	}
	l.names[name] = l.groups + 1
	return l.capturing()
}

func (l *lexer) capturing() lexeme {
	l.groups++
	return lexeme{kind: lexOpen, node: &node{kind: kindGroup, group: l.groups}}
}

// groupName reads a name and the '>' after it.
func (l *lexer) groupName() string {
	var name []rune
	for isLetter(l.peek()) || len(name) > 0 && isDigit(l.peek()) {
		name = append(name, l.advance())
	}
	if l.take() != '>' || len(name) == 0 {
		l.fail("a group name must be a Latin letter, then letters or digits, then '>'")
	}
	return string(name)
}

// inlineFlags reads the rest of (?on-off) or (?on-off:. Each flag holds from its own letter on.
func (l *lexer) inlineFlags() lexeme {
	for off := false; ; {
		r := l.take()
		switch f, isFlag := flagLetters[r]; {
		case isFlag && off:
			l.flags &^= f
		case r == 'c':
			l.fail("canonical equivalence, (?c), is not supported")
		case isFlag:
			l.flags |= f
		case r == '-' && !off:
			off = true
		case r == ':':
			return lexeme{kind: lexOpen, node: &node{kind: kindGroup}}
		case r == ')':
			return lexeme{kind: lexFlags}
		default:
			l.fail("unknown group type or inline flag")
			return lexeme{kind: lexEnd}
		}
	}
}
