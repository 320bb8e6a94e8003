package regex

import (
	"strings"
	"unicode"

	"textml.example/textml/internal/java/chars"
)

// A charClass is a set of characters. It is wide when Java does not know it to
// lie within the Basic Multilingual Plane, which depends on how it was written.
type charClass struct {
	set  chars.Set
	wide bool
}

func (c charClass) not() charClass { return charClass{c.set.Not(), true} }

// An operand is a part of a bracketed class. Java keeps all lone Latin-1
// characters of a class in one shared table, which an intersection can refer to
// before it is complete. So an operand holds its members both for characters
// that end up in the table and for the others.
type operand struct {
	listed, unlisted chars.Set
	wide             bool
}

func operandOf(c charClass) *operand { return &operand{c.set, c.set, c.wide} }

// union accepts a nil receiver, for no operand yet.
func (a *operand) union(b *operand) *operand {
	if a == nil {
		return b
	}
	return &operand{a.listed.Union(b.listed), a.unlisted.Union(b.unlisted), a.wide || b.wide}
}

func (a *operand) intersect(b *operand) *operand {
	return &operand{a.listed.Intersect(b.listed), a.unlisted.Intersect(b.unlisted), a.wide || b.wide}
}

// class reads the members of a class up to its ']'. That is left unread unless
// the class is bracketed, as the right side of && need not be.
func (p *parser) class(bracketed bool) charClass {
	defer p.nest()()
	negated := bracketed && p.at(0) == '^'
	if negated {
		p.pos++
	}
	var (
		sum, latest *operand
		table       chars.Set
		inTable     = &operand{listed: chars.All()}
		pending     bool // the table has members that sum may lack
	)
	for {
		switch r := p.peek(); {
		case r == eof:
			p.fail("unclosed character class")
			return charClass{}
		case r == ']' && (sum != nil || pending):
			if bracketed {
				p.pos++
			}
			if pending {
				sum = sum.union(inTable)
			}
			c := charClass{sum.listed.Intersect(table).Union(sum.unlisted), sum.wide}
			if negated {
				return c.not()
			}
			return c
		case r == '[':
			p.pos++
			latest = operandOf(p.class(true))
			sum = sum.union(latest)
		case r == '&' && p.intersection():
			right := p.rightOperand()
			if pending {
				if sum == nil {
					latest = inTable
				}
				sum, pending = sum.union(inTable), false
			}
			if right != nil {
				latest = right
			}
			switch {
			case latest == nil:
				p.fail("&& with nothing on its right is not supported here")
			case sum == nil:
				sum = latest
			default:
				sum = sum.intersect(latest)
			}
		default:
			if c, lone := p.member(); lone {
				table, pending, latest = table.Union(c.set), true, nil
			} else {
				latest = operandOf(c)
				sum = sum.union(latest)
			}
		}
	}
}

// intersection consumes && if it is next. Under (?x), Java drops a lone & that
// a blank follows.
func (p *parser) intersection() bool {
	p.pos++
	if p.accept('&') {
		return true
	}
	p.pos--
	return false
}

func (p *parser) rightOperand() (right *operand) {
	for r := p.peek(); r != ']' && r != '&' && p.err == nil; r = p.peek() {
		right = right.union(operandOf(p.class(p.accept('['))))
	}
	return right
}

// member reads a character, a range or a class escape. It reports whether that
// belongs in the table of lone Latin-1 characters.
func (p *parser) member() (c charClass, lone bool) {
	// Before a hyphen, \v is the vertical tab.
	if p.peek() == '\\' && strings.ContainsRune(classEscapes, p.at(1)) && (p.at(1) != 'v' || p.at(2) != '-') {
		return p.classEscape(), false
	}
	lo := p.literal()
	if p.peek() == '-' && p.at(1) != '[' && p.at(1) != ']' {
		p.pos++
		hi := p.literal()
		if hi < lo || lo == eof {
			p.fail("illegal character range")
			return charClass{}, false
		}
		return between(lo, hi, p.flags), false
	}
	// The case partners of these lie beyond Latin-1.
	if lo > 0xFF || p.flags.has(foldCase|unicodeCase) && strings.ContainsRune("ÿµIiSsKkÅå", lo) {
		return single(lo, p.flags), false
	}
	if p.flags.has(foldCase | unicodeCase) {
		return charClass{set: chars.Of(lo, chars.Lower().Of(lo), chars.Upper().Of(lo))}, true
	}
	return charClass{set: folded(lo, p.flags)}, true
}

// fold returns the character by which Java compares r under (?iu).
func fold(r rune) rune { return chars.Lower().Of(chars.Upper().Of(r)) }

// casedWhere returns the characters with another case that satisfy keep.
func casedWhere(keep func(rune) bool) chars.Set {
	var members []rune
	for _, changed := range [][]rune{chars.Lower().Changed(), chars.Upper().Changed()} {
		for _, r := range changed {
			if keep(r) {
				members = append(members, r)
			}
		}
	}
	return chars.Of(members...)
}

// folded returns what r matches within a run of literal characters.
func folded(r rune, f flags) chars.Set {
	switch {
	case f.has(foldCase | unicodeCase):
		key := fold(r)
		return casedWhere(func(c rune) bool { return fold(c) == key }).Union(chars.Of(key))
	case f.has(foldCase) && isLetter(r):
		return chars.Of(r, r^0x20)
	}
	return chars.Of(r)
}

// single returns what r matches on its own.
func single(r rune, f flags) charClass {
	if !f.has(foldCase | unicodeCase) {
		return charClass{folded(r, f), isSupplementary(r)}
	}
	if chars.Upper().Of(r) == fold(r) {
		return charClass{chars.Of(r), isSupplementary(r)}
	}
	return charClass{folded(r, f), true}
}

// between returns what the range lo-hi matches.
func between(lo, hi rune, f flags) charClass {
	set := chars.Range(lo, hi)
	if !f.has(foldCase) {
		return charClass{set, hi > 0xFFFF || set.Overlaps(0xD800, 0xDFFF)}
	}
	return charClass{set.Union(casedWhere(func(c rune) bool {
		return (c < 0x80 || f.has(unicodeCase)) && (set.Has(chars.Upper().Of(c)) || set.Has(fold(c)))
	})), true}
}

// classEscape reads a backslash and one of classEscapes.
func (p *parser) classEscape() charClass {
	p.pos++
	letter := p.raw()
	var c charClass
	switch letter | 0x20 {
	case 'p':
		c = p.property()
	case 'h':
		c.set = chars.Of('\t', ' ', 0xA0, 0x1680, 0x180E, 0x202F, 0x205F, 0x3000).Union(chars.Range(0x2000, 0x200A))
	case 'v':
		c.set = chars.Of('\n', '\v', '\f', '\r', 0x85, 0x2028, 0x2029)
	case 'd':
		c = p.shorthand("DIGIT", chars.Range('0', '9'))
	case 's':
		c = p.shorthand("SPACE", chars.Of('\t', '\n', '\v', '\f', '\r', ' '))
	case 'w':
		c = p.shorthand("WORD", chars.Set{'0', '9' + 1, 'A', 'Z' + 1, '_', '_' + 1, 'a', 'z' + 1})
	}
	if unicode.IsUpper(letter) {
		return c.not()
	}
	return c
}

func (p *parser) shorthand(name string, ascii chars.Set) charClass {
	if !p.flags.has(unicodeClasses) {
		return charClass{set: ascii}
	}
	c, _ := p.lookup(name, "binary", "posix")
	return c
}

// property reads what follows \p.
func (p *parser) property() charClass {
	name := p.propertyName()
	var c charClass
	found := false
	key, value, keyed := strings.Cut(name, "=")
	switch key = strings.ToLower(key); {
	case p.builtin:
		c, found = p.lookup(name, "grapheme")
	case keyed && (key == "sc" || key == "script"):
		c, found = p.lookup(value, "script")
	case keyed && (key == "blk" || key == "block"):
		c, found = p.lookup(value, "block")
	case keyed && (key == "gc" || key == "general_category"):
		c, found = p.lookup(value, "plain")
	case strings.HasPrefix(name, "In"):
		c, found = p.lookup(name[2:], "block")
	case strings.HasPrefix(name, "Is"):
		c, found = p.lookup(name[2:], "binary", "posix", "plain", "script")
	case p.flags.has(unicodeClasses):
		c, found = p.lookup(name, "posix", "plain")
	default:
		c, found = p.lookup(name, "plain")
	}
	if !found {
		p.fail("unknown character property %q", name)
	}
	return c
}

func (p *parser) propertyName() string {
	if !p.accept('{') {
		return string(p.take())
	}
	p.peek()
	from := p.pos
	for r := p.take(); r != '}'; r = p.take() {
		if r == eof {
			p.fail(`unclosed \p{`)
			return ""
		}
	}
	return string(p.src[from : p.pos-1])
}

// lookup returns the class of that name in the first family that has one.
func (p *parser) lookup(name string, families ...string) (charClass, bool) {
	for _, family := range families {
		key := name
		if family != "plain" {
			key = strings.ToUpper(name)
		}
		set, ok := chars.Lookup(family, key)
		if !ok {
			continue
		}
		if p.flags.has(foldCase) {
			if anyCase, ok := chars.Lookup("i-"+family, key); ok {
				set = anyCase
			}
		}
		posix := family == "plain" && (name == "L1" || len(name) > 4 && !strings.HasPrefix(name, "java"))
		return charClass{set, !posix}, true
	}
	return charClass{}, false
}
