package regex

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"textml.example/textml/internal/text/token"
)

// A piece is a part of a replacement: some text, and then what a group matched unless group is negative.
type piece struct {
	text  string
	group int
}

// CompileReplacement is Compile for a pattern that is to be used with ReplaceAll. In the replacement, $1 and ${name}
// stand for what a group matched and a backslash makes the next character plain. Java finds a fault in a replacement
// at the first match; here it is an error at once. So is a pattern beyond MaxCost.
func CompileReplacement(pattern, replacement string) (*Regexp, error) {
	t, err := parse(pattern, true)
	if err != nil {
		return nil, fmt.Errorf("pattern %#.200q: %w", pattern, err)
	}
	pieces, err := parseReplacement(replacement, t)
	if err != nil {
		return nil, fmt.Errorf("replacement %#.200q: %w", replacement, err)
	}
	for _, p := range pieces {
		if p.group > 0 && !slices.Contains(t.reported, p.group) {
			t.reported, t.referenced[p.group] = append(t.reported, p.group), true
		}
	}
	// The end of a match sets groups again as the end of an atomic group does.
	if len(t.reported) > 0 && t.recaptures(t.root, true, false) {
		return nil, fmt.Errorf("pattern %#.200q: a replacement that names a repeated group inside another repeat "+
			"is not supported", pattern)
	}
	re := newRegexp(t)
	re.replacement = pieces
	return re, nil
}

// QuoteReplacement returns the replacement that stands for text itself.
func QuoteReplacement(text string) string {
	return strings.NewReplacer(`\`, `\\`, `$`, `\$`).Replace(text)
}

func parseReplacement(s string, t *tree) (pieces []piece, err error) {
	if !utf8.ValidString(s) {
		return nil, errors.New("invalid UTF-8")
	}
	for s != "" {
		i := strings.IndexAny(s, `\$`)
		switch {
		case i < 0:
			return append(pieces, piece{s, -1}), nil
		case i == len(s)-1:
			return nil, fmt.Errorf(`it ends in %c (write \%[1]c for the character)`, s[i])
		case s[i] == '\\':
			pieces, s = append(pieces, piece{s[:i] + s[i+1:i+2], -1}), s[i+2:]
		default:
			p := piece{text: s[:i]}
			if p.group, s, err = cutGroup(s[i+1:], t); err != nil {
				return nil, err
			}
			pieces = append(pieces, p)
		}
	}
	return pieces, nil
}

// cutGroup returns the group that s, which follows a dollar sign, starts with. Of a number it takes the longest part
// that is a group's.
func cutGroup(s string, t *tree) (group int, rest string, err error) {
	if s[0] == '{' {
		name, rest, closed := strings.Cut(s[1:], "}")
		if !closed || t.groupNames[name] == 0 {
			return 0, "", fmt.Errorf("the pattern has no group named %.40q", name)
		}
		return t.groupNames[name], rest, nil
	}
	if !isDigit(rune(s[0])) {
		return 0, "", errors.New(`$ without a group (write \$ for a dollar sign)`)
	}
	for rest = s; rest != "" && isDigit(rune(rest[0])) && group*10+int(rest[0]-'0') <= t.groupCount; rest = rest[1:] {
		group = group*10 + int(rest[0]-'0')
	}
	if rest == s {
		return 0, "", fmt.Errorf("the pattern has no group %c", s[0])
	}
	return group, rest, nil
}

// ReplaceAll appends text to dst with each match replaced, as Java's Matcher.replaceAll does. It does not change text,
// and fails with token.ErrTooLarge rather than let dst grow beyond limit. A surrogate left alone becomes '?'.
func (m *Matcher) ReplaceAll(ctx context.Context, dst, text []byte, limit int) (_ []byte, err error) {
	if len(text) > token.MaxBytes {
		return dst, token.ErrTooLarge
	}
	reported := m.re.tree.reported
	m.captured = m.captured[:0]
	if m.re.words != nil && len(reported) == 0 {
		m.runs, err = m.scanWords(ctx, m.re.words, m.runs[:0], text, 0, 0)
	} else {
		m.runs, err = m.matches(ctx, m.runs[:0], text, 0)
	}
	if err != nil {
		return dst, err
	}
	out, done := splicer{dst: dst, text: text}, uint32(0)
	for i, match := range m.runs {
		out.copy(token.Span{Start: done, End: match.Start})
		for _, p := range m.re.replacement {
			out.dst = append(out.dst, p.text...)
			if p.group == 0 {
				out.copy(match)
			} else if p.group > 0 {
				out.copy(m.captured[i*len(reported)+slices.Index(reported, p.group)])
			}
			if len(out.dst) > limit {
				return dst, token.ErrTooLarge
			}
		}
		done = match.End
	}
	if out.copy(token.Span{Start: done, End: uint32(len(text))}); len(out.dst) > limit {
		return dst, token.ErrTooLarge
	}
	return out.dst, nil
}

// keepCaptures notes what the groups of the replacement hold after a match.
func (m *Matcher) keepCaptures() {
	for _, reg := range m.prog.reportedRegs {
		var span token.Span
		if m.regs[reg+1] >= 0 {
			span = token.Span{Start: uint32(m.regs[reg+1]), End: uint32(m.regs[reg+2])}
		}
		m.captured = append(m.captured, span)
	}
}

// A splicer appends spans of a text, which may start or end between two surrogates. Two halves that meet in dst make
// a character again.
type splicer struct {
	dst, text []byte
	high      rune // the last high surrogate that was written, as '?'
	highEnd   int  // the length of dst after it
}

func (s *splicer) copy(span token.Span) {
	from, to := int(span.Start), int(span.End)
	if from >= to {
		return
	}
	if midChar(s.text, from) {
		low, size := decode(s.text, from)
		if from += size; s.high != 0 && s.highEnd == len(s.dst) {
			s.dst = utf8.AppendRune(s.dst[:len(s.dst)-1], utf16.DecodeRune(s.high, low))
		} else {
			s.dst = append(s.dst, '?')
		}
	}
	if !midChar(s.text, to) {
		s.dst = append(s.dst, s.text[from:to]...)
		return
	}
	s.dst = append(append(s.dst, s.text[from:to-2]...), '?')
	s.high, s.highEnd = unit(s.text, to-2), len(s.dst)
}
