package regex

import (
	"strings"

	"textml.example/textml/internal/java/chars"
)

// shorthands has the classes that a small letter names, and the property that takes their place under (?U).
var shorthands = map[rune]struct {
	set      chars.Set
	property string
}{
	'd': {chars.Range('0', '9'), "IsDigit"},
	'h': {chars.Of('\t', ' ', 0xA0, 0x1680, 0x180E, 0x202F, 0x205F, 0x3000).Union(chars.Range(0x2000, 0x200A)), ""},
	's': {chars.Of('\t', '\n', '\v', '\f', '\r', ' '), "IsSpace"},
	'v': {chars.Of('\n', '\v', '\f', '\r', 0x85, 0x2028, 0x2029), ""},
	'w': {chars.Set{'0', '9' + 1, 'A', 'Z' + 1, '_', '_' + 1, 'a', 'z' + 1}, "IsWord"},
}

// qualifiers has what may stand before the name of a property, and the families of package chars in which the name
// is then sought. Those with an equals sign may be written in any case.
var qualifiers = map[string][]string{
	"In":                {"block"},
	"Is":                {"binary", "posix", "plain", "script"},
	"blk=":              {"block"},
	"block=":            {"block"},
	"gc=":               {"plain"},
	"general_category=": {"plain"},
	"sc=":               {"script"},
	"script=":           {"script"},
}

// namedClass reads the rest of an escape such as \d or \P{Lu}, if letter starts one. A capital negates.
func (l *lexer) namedClass(letter rune) (c charClass, ok bool) {
	small := letter | 0x20
	switch short, isShort := shorthands[small]; {
	case small == 'p':
		c = l.property(l.propertyName())
	case !isShort:
		return c, false
	case short.property != "" && l.flags.has(unicodeClasses):
		c = l.property(short.property)
	default:
		c.set = short.set
	}
	if letter != small {
		c = c.not()
	}
	return c, true
}

// propertyName reads one character, or a name in braces. Under (?x), only the blanks that lead it are ignored.
func (l *lexer) propertyName() string {
	if !l.accept('{') {
		return string(l.take())
	}
	l.skipIgnored()
	written := l.rest
	for !l.accept('}') {
		if l.advance() == eof {
			l.fail(`unclosed \p{`)
			return ""
		}
	}
	var name strings.Builder
	for _, s := range written[:len(written)-len(l.rest)-1] {
		name.WriteRune(s.char)
	}
	return name.String()
}

func (l *lexer) property(written string) charClass {
	qualifier, name := written[:min(2, len(written))], written[min(2, len(written)):]
	if key, value, ok := strings.Cut(written, "="); ok {
		qualifier, name = strings.ToLower(key)+"=", value
	}
	families, qualified := qualifiers[qualifier]
	if !qualified {
		name, families = written, []string{"plain"}
		if l.builtin {
			families = []string{"grapheme"}
		} else if l.flags.has(unicodeClasses) {
			families = []string{"posix", "plain"}
		}
	}
	for _, family := range families {
		if c, ok := lookup(family, name, l.flags); ok {
			l.spend(len(c.set))
			return c
		}
	}
	l.fail("unknown character property %q", written)
	return charClass{}
}

func lookup(family, name string, f flags) (c charClass, ok bool) {
	if family != "plain" {
		name = strings.ToUpper(name)
	}
	if f.has(foldCase) {
		c.set, ok = chars.Lookup("i-"+family, name)
	}
	if !ok {
		c.set, ok = chars.Lookup(family, name)
	}
	// The narrow ones are L1 and the POSIX classes, such as Alpha.
	c.wide = family != "plain" || name != "L1" && (len(name) <= 4 || strings.HasPrefix(name, "java"))
	return c, ok
}
