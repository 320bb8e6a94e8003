package regex

import (
	"fmt"
	"io"
	"regexp"
	"strings"

	"textml.example/textml/internal/text/token"
)

// toGo returns t for Go's linear-time engine, or nil unless that is certain to
// find the same matches. Both engines prefer the same match among characters,
// sequences, alternatives and greedy or lazy repeats. They differ over empty
// turns of a loop, and Go has no positions between surrogates, which Java
// reaches only after an empty match or when the pattern can start there.
func toGo(t *tree, prog *program) *regexp.Regexp {
	var b strings.Builder
	if len(t.reported) > 0 || t.root.nullable() || !t.wholeChars && prog.startsMidChar() || !writeGo(&b, t.root) {
		return nil
	}
	re, err := regexp.Compile(b.String())
	if err != nil {
		return nil // beyond Go's limits on counts and size
	}
	return re
}

func writeGo(b *strings.Builder, n *node) bool {
	switch n.kind {
	case kindChar:
		b.WriteByte('[')
		for lo, hi := range n.set.Ranges() {
			fmt.Fprintf(b, `\x{%x}-\x{%x}`, lo, hi)
		}
		b.WriteByte(']')
		// Go matches U+FFFD for a literal surrogate.
		return n.set.Overlaps(0, 0xD7FF) || n.set.Overlaps(0xE000, unbounded-1)
	case kindAssert:
		b.WriteString(`\z`)
		return n.test == atEnd
	case kindRepeat:
		sub := n.subs[0]
		if n.greed == possessive || sub.nullable() || n.atomicTurns && !sub.deterministic(nil) {
			return false
		}
	case kindConcat, kindAlt, kindGroup, kindMacro:
	default:
		return false
	}
	b.WriteString("(?:(?:")
	for i, sub := range n.subs {
		if i > 0 && n.kind == kindAlt {
			b.WriteByte('|')
		}
		if !writeGo(b, sub) {
			return false
		}
	}
	b.WriteByte(')')
	if n.kind == kindRepeat {
		fmt.Fprintf(b, "{%d,", n.min)
		if n.max != unbounded {
			fmt.Fprint(b, n.max)
		}
		b.WriteByte('}')
		if n.greed == lazy {
			b.WriteByte('?')
		}
	}
	b.WriteByte(')')
	return true
}

// A runeReader hands text to Go's engine, and ends it early when the Matcher must stop.
type runeReader struct {
	m   *Matcher
	pos int
}

func (f *runeReader) ReadRune() (r rune, size int, err error) {
	m := f.m
	if m.stepsLeft--; m.stepsLeft < 0 {
		m.checkpoint()
	}
	if f.pos == len(m.text) || m.err != nil {
		return 0, 0, io.EOF
	}
	r, size = decode(m.text, f.pos)
	f.pos += size
	return r, size, nil
}

// searchLinear is search on Go's engine.
func (m *Matcher) searchLinear(dst []token.Span, offset int) []token.Span {
	for pos := m.resume; ; {
		m.progress = pos
		at := m.linear.FindReaderIndex(&runeReader{m, pos})
		if at == nil || m.err != nil {
			return dst
		}
		dst = append(dst, token.Span{Start: uint32(offset + pos + at[0]), End: uint32(offset + pos + at[1])})
		pos += at[1]
	}
}
