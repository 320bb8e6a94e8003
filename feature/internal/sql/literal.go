package sql

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

func startsString(s string) bool {
	if s != "" && s[0]|0x20 == 'r' {
		s = s[1:]
	}
	return s != "" && (s[0] == '\'' || s[0] == '"')
}

// strings reads the string literals that follow each other, which make one value. It is gathered in UTF-16, since
// escapes may spell a character as its two surrogates.
func (l *lexer) strings() string {
	start := l.pos
	var units []uint16
	for ; startsString(l.src[l.pos:]); l.skipSpace() {
		units = l.appendString(units)
	}
	value := utf16.Decode(units)
	if !slices.Equal(utf16.Encode(value), units) {
		l.fail(start, "a string with half of a surrogate pair is not supported")
	}
	return string(value)
}

func (l *lexer) appendString(units []uint16) []uint16 {
	start := l.pos
	raw := l.src[start]|0x20 == 'r'
	if raw {
		l.pos++
	}
	quote := l.span(1)
	for !strings.HasPrefix(l.src[l.pos:], quote) {
		r, size := utf8.DecodeRuneInString(l.src[l.pos:])
		if size == 0 {
			l.fail(start, "the string is not closed")
			return nil
		}
		if l.pos += size; r == '\\' && !raw {
			units = l.appendEscape(units)
		} else {
			units = utf16.AppendRune(units, r)
		}
	}
	if strings.Contains(l.src[start:l.pos], table) {
		l.fail(start, `%s in a string is not supported, since Spark puts a random name there `+
			`(write \u005F_THIS__)`, table)
	} else if l.pos++; !raw && strings.HasPrefix(l.src[l.pos:], quote) {
		l.fail(l.pos-1, `a doubled quote in a string is not supported, since Spark 3 drops it and Spark 4.3 keeps `+
			`one (write \%s)`, quote)
	}
	return units
}

var simpleEscapes = map[rune]rune{'0': 0, 'b': '\b', 'n': '\n', 'r': '\r', 't': '\t', 'Z': 0x1A}

// appendEscape reads what follows a backslash. A character that starts no escape stands for itself, so the pattern
// \d must be written \\d.
func (l *lexer) appendEscape(units []uint16) []uint16 {
	rest := l.src[l.pos:]
	r, size := utf8.DecodeRuneInString(rest)
	number := func(from, to, base int) bool {
		n, err := strconv.ParseUint(rest[min(from, len(rest)):min(to, len(rest))], base, 32)
		if err != nil || len(rest) < to {
			return false
		}
		r, size = rune(min(n, unicode.MaxRune+1)), to
		return true
	}
	switch simple, isSimple := simpleEscapes[r]; {
	case r == 'u' && number(1, 5, 16), r == 'U' && number(1, 9, 16), (r == '0' || r == '1') && number(0, 3, 8):
	case isSimple:
		r = simple
	case r == '%' || r == '_': // these keep their backslash, for LIKE
		units = append(units, '\\')
	}
	if l.pos += size; r > unicode.MaxRune {
		l.fail(l.pos-size-1, `the escape \%s is beyond Unicode`, rest[:size])
	}
	if utf16.IsSurrogate(r) {
		return append(units, uint16(r))
	}
	return utf16.AppendRune(units, r)
}

// QuoteString returns the literal that every version of Spark reads as s, which is valid UTF-8.
func QuoteString(s string) string {
	var b strings.Builder
	b.WriteByte('\'')
	for i, r := range s {
		switch {
		case r == '\\' || r == '\'':
			b.WriteByte('\\')
			b.WriteRune(r)
		// Spark replaces ${name} and the table's name before it parses a statement, inside strings too.
		case unicode.IsControl(r), r == '{' && strings.HasSuffix(s[:i], "$"), strings.HasPrefix(s[i:], table):
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	b.WriteByte('\'')
	return b.String()
}
