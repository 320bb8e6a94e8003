package regex

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"textml.example/textml/internal/java/chars"
)

// maxDepth bounds the nesting of groups and classes, and so all recursion.
const maxDepth = 500

type parser struct {
	lexer
	tree
	groups int
	names  map[string]int
	depth  int
	// builtin lets \p name the classes that \X is made of.
	builtin bool
}

func parse(pattern string) (*tree, error) {
	if !utf8.ValidString(pattern) {
		return nil, errors.New("invalid UTF-8")
	}
	p := &parser{lexer: newLexer([]rune(pattern)), names: map[string]int{}}
	p.referenced = map[int]bool{}
	p.wholeChars = slices.ContainsFunc(p.src, isSupplementary)
	p.root = p.alternation()
	if p.take() != eof {
		p.fail("unmatched closing ')'")
	}
	if len(p.referenced) > 0 && p.recaptures(p.root, false, false) {
		p.fail("a backreference to a repeated group, inside another repeat inside an atomic group or lookaround, is not supported")
	}
	return &p.tree, p.err
}

func isSupplementary(r rune) bool { return r > 0xFFFF || utf16.IsSurrogate(r) }

// nest counts one more level until the returned function is called.
func (p *parser) nest() (leave func()) {
	if p.depth++; p.depth > maxDepth {
		p.fail("nesting deeper than %d is not supported", maxDepth)
	}
	return func() { p.depth-- }
}

func join(k kind, subs []*node) *node {
	if len(subs) == 1 {
		return subs[0]
	}
	return &node{kind: k, subs: subs}
}

func (p *parser) alternation() *node {
	defer p.nest()()
	options := []*node{p.sequence()}
	for p.accept('|') {
		options = append(options, p.sequence())
	}
	return join(kindAlt, options)
}

func (p *parser) sequence() *node {
	var items []*node
	for {
		var n *node
		switch r := p.peek(); r {
		case eof, '|', ')':
			return join(kindConcat, items)
		case '(':
			if n = p.group(); n == nil {
				continue
			}
		case '[':
			p.pos++
			n = p.char(p.class(true))
		case '^', '$':
			p.pos++
			n = p.anchor(r, p.flags.has(multiline))
		case '.':
			p.pos++
			n = &node{kind: kindChar, set: dot(p.flags)}
		case '?', '*', '+':
			p.pos++
			p.fail("nothing for %q to repeat", r)
			continue
		default:
			n = p.literals()
		}
		items = append(items, p.quantified(n))
	}
}

func (p *parser) char(c charClass) *node {
	p.wholeChars = p.wholeChars || c.wide
	return &node{kind: kindChar, set: c.set}
}

func (p *parser) anchor(r rune, everyLine bool) *node {
	test := atStart
	switch {
	case r == '^' && everyLine:
		test = atLineStart
	case r == '$' && everyLine:
		test = atLineEnd
	case r == '$':
		test = atLastLineEnd
	}
	return &node{kind: kindAssert, test: test, flags: p.flags}
}

// literals reads a run of plain characters, or else one escape that is more
// than a character. Runs matter because Java folds case in a run by another
// rule than in a lone character.
func (p *parser) literals() *node {
	var run []rune
	last := p.pos
	for {
		r := p.peek()
		if strings.ContainsRune("*+?{", r) {
			if len(run) > 1 { // the quantifier takes the last character alone
				run, p.pos = run[:len(run)-1], last
			}
			break
		}
		if r == eof || strings.ContainsRune("$.^([|)", r) {
			break
		}
		if r == '\\' && strings.ContainsRune(classEscapes+nodeEscapes, p.at(1)) {
			if len(run) == 0 {
				return p.nodeEscape()
			}
			break
		}
		last = p.pos
		run = append(run, p.literal())
	}
	if len(run) == 1 {
		return p.char(single(run[0], p.flags))
	}
	n := &node{kind: kindConcat}
	for _, r := range run {
		n.subs = append(n.subs, &node{kind: kindChar, set: folded(r, p.flags)})
	}
	return n
}

// quantified applies the quantifier that follows sub, if any.
func (p *parser) quantified(sub *node) *node {
	n := wrap(kindRepeat, sub)
	n.max = unbounded
	open := true
	switch p.peek() {
	case '?':
		n.max, open = 1, false
		p.pos++
	case '+':
		n.min = 1
		p.pos++
	case '*':
		p.pos++
	case '{':
		open = p.counts(n)
	default:
		return sub
	}
	if p.accept('?') {
		n.greed = lazy
	} else if p.accept('+') {
		n.greed = possessive
	}
	optional := n.min == 0 && n.max == 1
	n.openEnded = open && n.greed == greedy && sub.kind == kindChar
	n.stepwise = sub.kind != kindGroup || n.greed == possessive || !optional && !extentOf(sub).choices
	return n
}

// counts reads {n}, {n,} or {n,m} into n, and reports whether it was {n,}.
func (p *parser) counts(n *node) (open bool) {
	const badRange = "illegal repetition range"
	p.pos++
	if !isDigit(p.at(0)) {
		p.fail(`illegal repetition (write \{ for a brace)`)
	}
	n.min, _ = p.number(10, unbounded, badRange)
	n.max = n.min
	if p.accept(',') {
		var found bool
		if n.max, found = p.number(10, unbounded, badRange); !found {
			n.max, open = unbounded, true
		}
	}
	if p.take() != '}' {
		p.fail("unclosed repetition count")
	} else if n.max < n.min {
		p.fail(badRange)
	}
	return open
}

// group reads from '(' to ')'. It returns nil for a change of flags alone.
func (p *parser) group() *node {
	outer := p.flags
	n := &node{kind: kindGroup}
	p.pos++
	if !p.accept('?') {
		p.groups++
		n.group = p.groups
	} else if !p.groupKind(n) {
		return nil
	}
	n.byCodePoint = n.kind == kindBehind && slices.ContainsFunc(p.src[min(p.pos, len(p.src)):], isSupplementary)
	n.subs = []*node{p.alternation()}
	if p.take() != ')' {
		p.fail("unclosed group")
	}
	p.flags = outer
	if n.kind == kindBehind {
		e := extentOf(n.subs[0])
		n.min, n.max = e.min, e.max
		if e.endless {
			p.fail("lookbehind without an obvious maximum length")
		} else if e.min < 0 || e.max < 0 && n.byCodePoint {
			p.fail("a lookbehind whose length overflows in Java is not supported")
		}
	}
	return n
}

// groupKind reads what follows "(?" into n, and reports whether a body follows.
func (p *parser) groupKind(n *node) bool {
	switch r := p.raw(); r {
	case ':':
	case '=', '!':
		n.kind, n.negated = kindAhead, r == '!'
	case '>':
		n.kind = kindAtomic
	case '<':
		if n.negated = p.accept('!'); n.negated || p.accept('=') {
			n.kind = kindBehind
			break
		}
		name := p.groupName()
		if p.names[name] != 0 {
			p.fail("group <%s> is defined twice", name)
		}
		p.groups++
		n.group, p.names[name] = p.groups, p.groups
	default:
		p.pos--
		p.setFlags()
		if p.accept(')') {
			return false
		}
		if p.take() != ':' {
			p.fail("unknown group type or inline flag")
		}
	}
	return true
}

func (p *parser) groupName() string {
	var name []rune
	r := p.take()
	for ; isLetter(r) || isDigit(r) && len(name) > 0; r = p.take() {
		name = append(name, r)
	}
	if r != '>' || len(name) == 0 {
		p.fail("a group name must be a Latin letter, then letters or digits, then '>'")
	}
	return string(name)
}

func (p *parser) setFlags() {
	values := [...]flags{foldCase, multiline, dotAll, unixLines, unicodeCase, comments, unicodeClasses | unicodeCase, 0}
	for on := true; ; {
		r := p.peek()
		i := strings.IndexRune("imsduxUc", r)
		if i < 0 && (r != '-' || !on) {
			return
		}
		p.pos++
		switch {
		case r == '-':
			on = false
		case !on:
			p.flags &^= values[i]
		case r == 'c':
			p.fail("canonical equivalence, (?c), is not supported")
		default:
			p.flags |= values[i]
		}
	}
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
