package regex

import (
	"slices"
	"unicode"

	"textml.example/textml/internal/java/chars"
)

// A character class is read in two steps. The first lists what stands between the brackets, and the second works
// out the set from that list. The documented grammar makes it an intersection of unions. Where Java accepts more, or
// answers otherwise, the comments give a case; testdata/corners.jsonl has Java's answers.

// A charClass is a set of characters. It is wide when it keeps Java from trying a match between two surrogates,
// which depends on how it was written and not on its members.
type charClass struct {
	set  chars.Set
	wide bool
}

func (c charClass) not() charClass           { return charClass{c.set.Not(), true} }
func (c charClass) or(d charClass) charClass { return charClass{c.set.Union(d.set), c.wide || d.wide} }
func (c charClass) and(d charClass) charClass {
	return charClass{c.set.Intersect(d.set), c.wide || d.wide}
}

// A member is a character, a range, a named class or a class in brackets, within a class.
type member struct {
	charClass
	nested    bool // it is in brackets
	latin1    bool // it is one character, and matches nothing beyond U+00FF
	ampersand bool // it starts with a bare &
}

// bracketed reads a class from after its opening bracket.
func (l *lexer) bracketed(depth int) charClass {
	if depth > maxDepth {
		l.fail("nesting deeper than %d is not supported", maxDepth)
	}
	negated := l.at(0) == '^' && l.accept('^')
	terms := l.terms(depth)
	ends := 0 // each member is merged with those before it
	for _, m := range slices.Concat(terms...) {
		ends += len(m.set)
		l.spend(ends / mergedPerUnit)
	}
	if l.err != nil {
		return charClass{}
	}
	c, ok := evaluate(terms)
	if !ok {
		l.fail("&& with nothing on its right is not supported here (remove it, or write one &)")
	}
	if negated {
		return c.not()
	}
	return c
}

// terms reads up to the closing bracket, and returns the lists of members that && separates.
func (l *lexer) terms(depth int) [][]member {
	var terms [][]member
	var term []member
	for {
		r := l.take()
		bare := r == '&'
		if bare {
			spaced := l.skipIgnored()
			if l.accept('&') {
				terms, term = append(terms, term), nil
				continue
			}
			if spaced { // (?x)[a& ]] has a and ]: the ampersand is lost, and makes a bracket plain
				r = l.advance()
			}
		}
		switch {
		case r == eof:
			l.fail("unclosed character class")
			return nil
		case r == ']' && !bare && len(terms)+len(term) > 0:
			return append(terms, term)
		case r == '[' && !bare:
			term = append(term, member{charClass: l.bracketed(depth + 1), nested: true})
		default:
			m := l.memberFrom(r)
			m.ampersand = bare
			term = append(term, m)
		}
	}
}

// memberFrom reads the rest of a character, a range or a named class.
func (l *lexer) memberFrom(first rune) member {
	lo := l.inClass(first, l.at(1) == '-')
	if lo.kind == lexClass {
		return member{charClass: lo.class}
	}
	if l.peek() != '-' || l.at(1) == '[' || l.at(1) == ']' {
		c := loneChar(lo.char, l.flags)
		latin1 := !c.set.Overlaps(unicode.MaxLatin1+1, unicode.MaxRune)
		return member{charClass: charClass{c.set, c.wide && !latin1}, latin1: latin1}
	}
	l.advance()
	hi := l.inClass(l.take(), true)
	if hi.kind != lexLiteral || hi.char < lo.char {
		l.fail("illegal character range")
		return member{}
	}
	if l.flags.has(foldCase | unicodeCase) {
		l.spend(foldCost)
	}
	return member{charClass: charRange(lo.char, hi.char, l.flags)}
}

// inClass reads the rest of a character or a named class. At an end of a range, \v is the vertical tab.
func (l *lexer) inClass(first rune, endsRange bool) lexeme {
	switch {
	case first == eof:
		l.fail("unclosed character class")
		return literal(0)
	case first != '\\':
		return literal(first &^ quoted)
	case endsRange && l.at(0) == 'v':
		l.advance()
		return literal('\v')
	}
	letter := l.at(0)
	escaped := l.escape()
	if escaped.kind == lexNode {
		l.fail(`\%c cannot stand in a character class`, letter)
	}
	return escaped
}

// evaluate returns the class that terms stand for, or false for one that Java rejects or fails to match with.
//
// An && reaches to the end of the class, unless what follows it is only classes in brackets up to the next &. Those
// in brackets are then outside any later &&: [a-d&&[ab]c&&[bc]] is a-d ∩ (ab ∪ (c ∩ bc)). Multiplied out, such a
// class is settled ∪ (bound ∩ the rest), so one pass from the left is enough.
func evaluate(terms [][]member) (c charClass, ok bool) {
	if len(terms) == 0 {
		return c, true
	}
	settled, bound := charClass{}, charClass{set: chars.All()}
	var left operand
	left.include(terms[0])
	for _, term := range terms[1:] {
		n := slices.IndexFunc(term, func(m member) bool { return !m.nested })
		if n < 0 {
			n = len(term)
		}
		var brackets charClass
		for _, m := range term[:n] {
			brackets = brackets.or(m.charClass)
		}
		switch {
		case n < len(term) && !term[n].ampersand:
			bound = left.narrow(bound)
			settled, left = settled.or(bound.and(brackets)), operand{}
		case n > 0:
			left.intersect(brackets)
		case left.last == nil:
			return c, false
		default: // with nothing on its right, && takes the member on its left: [a-c\d&&] is \d
			left.intersect(*left.last)
		}
		left.include(term[n:])
	}
	return settled.or(left.narrow(bound)), true
}

// An operand is the left side of an &&, as far as it has been read.
type operand struct {
	value  charClass
	filled bool // an empty operand excludes nothing: [&&a] is a
	// The Latin-1 characters count as one member, so each brings back those before it: [ab&&[a]&c] has b.
	latin1 charClass
	mixed  bool       // there has been more than such characters
	last   *charClass // nil where Java has no answer for a bare &&, as in [\da&&]
}

func (o *operand) include(members []member) {
	for _, m := range members {
		o.last, o.mixed = &m.charClass, o.mixed || !m.latin1
		if m.latin1 {
			o.latin1 = o.latin1.or(m.charClass)
			if m.charClass = o.latin1; o.mixed {
				o.last = nil
			}
		}
		o.value, o.filled = o.value.or(m.charClass), true
	}
}

func (o *operand) intersect(c charClass) {
	o.value, o.last, o.filled, o.mixed = o.narrow(c), &c, true, true
}

// narrow returns what the operand leaves of c.
func (o *operand) narrow(c charClass) charClass {
	if !o.filled {
		return c
	}
	return o.value.and(c)
}
