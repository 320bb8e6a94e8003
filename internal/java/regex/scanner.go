package regex

import (
	"context"
	"math/bits"
	"slices"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"textml.example/textml/internal/java/chars"
	"textml.example/textml/internal/text/bytemask"
	"textml.example/textml/internal/text/token"
)

const (
	// The scanner takes chunkWords masks of text at a time, and looks at the
	// context every chunksPerLook of those.
	chunkWords    = 64
	chunksPerLook = 256
)

// A scanner finds the longest runs of the characters in a set.
type scanner struct {
	// guess holds the ASCII members and, if wideGuess, all other bytes. The
	// guess may be wrong about characters that start with a byte in doubt.
	guess, doubt bytemask.Set
	wideGuess    bool
	members      *table // nil when nothing is in doubt

	delimiters []delimiter // of a gap scanner, if it can count empty pieces

	minRun     int   // of a word scanner, in characters
	start, end *node // the \b that a word needs on either side, or nil
	astral     bool  // some members are two UTF-16 units long
}

// A delimiter is one alternative of a pattern: a class, repeated or not.
type delimiter struct {
	*table
	repeated bool
}

func newScanner(set chars.Set) *scanner {
	s := new(scanner)
	wideIn := firstBytes(set.Intersect(chars.Range(0x80, unicode.MaxRune)))
	wideOut := firstBytes(set.Not())
	// Guess as is right for most lead bytes.
	s.wideGuess = bits.OnesCount64(wideIn[3]) >= bits.OnesCount64(wideOut[3])
	wrong := wideIn
	if s.wideGuess {
		wrong = wideOut
	}
	for b := range 256 {
		if b < 0x80 && set.Has(rune(b)) || b >= 0x80 && s.wideGuess {
			s.guess.Add(byte(b))
		}
		if b >= 0xC2 && wrong.has(byte(b)) {
			s.doubt.Add(byte(b))
			if s.members == nil {
				s.members = newTable(set)
			}
		}
	}
	return s
}

// covered returns a set such that n matches at every member and only members,
// whatever surrounds them, or false.
func covered(n *node) (chars.Set, bool) {
	switch n = n.bare(); {
	case n.kind == kindChar:
		return n.set, true
	case n.kind == kindAtomic, n.kind == kindRepeat && n.min == 1:
		return covered(n.subs[0])
	case n.kind == kindAlt:
		var union chars.Set
		for _, sub := range n.subs {
			set, ok := covered(sub)
			if !ok {
				return nil, false
			}
			union = union.Union(set)
		}
		return union, true
	}
	return nil, false
}

// longestRun returns a set whose longest run n matches, if that has at least
// the returned number of characters.
func (t *tree) longestRun(n *node) (set chars.Set, atLeast int, ok bool) {
	if n = n.bare(); n.kind != kindRepeat || n.max != unbounded || n.greed == lazy {
		return nil, 0, false
	}
	if set, ok = t.oneChar(n.subs[0]); !ok && n.min == 1 {
		set, ok = covered(n.subs[0])
	}
	return set, int(n.min), ok
}

// gapScanner returns a scanner for the pieces between the matches of t, or nil.
func gapScanner(t *tree) *scanner {
	set, ok := covered(t.root)
	if !ok {
		return nil
	}
	s := newScanner(set.Not())
	options := []*node{t.root}
	if root := t.root.bare(); root.kind == kindAlt {
		options = root.subs
	}
	for _, option := range options {
		set, one := t.oneChar(option)
		if !one {
			if set, _, ok = t.longestRun(option); !ok {
				s.delimiters = nil
				break
			}
		}
		s.delimiters = append(s.delimiters, delimiter{newTable(set), !one})
	}
	return s
}

// wordScanner returns a scanner for the matches of t, or nil. They must be the
// longest runs of a class, of some least length, perhaps between \b and \b.
func wordScanner(t *tree) *scanner {
	items := []*node{t.root}
	if root := t.root.bare(); root.kind == kindConcat && len(root.subs) > 0 {
		items = root.subs
	}
	var start, end *node
	isBoundary := func(n *node) bool { return len(items) > 1 && n.kind == kindAssert && n.test == atBoundary }
	if isBoundary(items[0]) {
		start, items = items[0], items[1:]
	}
	last := len(items) - 1
	if isBoundary(items[last]) {
		end, last = items[last], last-1
	}
	set, minRun, ok := t.longestRun(items[last])
	for _, item := range items[:last] {
		same, one := t.oneChar(item)
		ok = ok && one && slices.Equal(same, set)
	}
	if !ok || minRun+last == 0 || !withinWords(set, start) || !withinWords(set, end) {
		return nil
	}
	s := newScanner(set)
	s.minRun, s.start, s.end = minRun+last, start, end
	s.astral = set.Overlaps(0x10000, unicode.MaxRune)
	return s
}

// withinWords reports whether boundary, if any, never holds inside a run of set.
func withinWords(set chars.Set, boundary *node) bool {
	if boundary == nil {
		return true
	}
	word := lettersAndDigits
	if boundary.flags.has(unicodeClasses) {
		word = unicodeWord
	}
	return len(set.Minus(word().set).Minus(chars.Of('_'))) == 0
}

// scan appends the runs in text[start:].
func (m *Matcher) scan(
	ctx context.Context, s *scanner, dst []token.Span, text []byte, start int,
) ([]token.Span, error) {
	// Spans are pairs of edges, so the kernel writes them as plain numbers.
	n, edges := len(dst), 2*len(dst)
	var before, spill uint64
	for from, chunks := start, 1; from < len(text); from, chunks = from+chunkWords*64, chunks+1 {
		if chunks%chunksPerLook == 0 && ctx.Err() != nil {
			return dst[:n], ctx.Err()
		}
		chunk := text[from:min(from+chunkWords*64, len(text))]
		words := bytemask.Words(len(chunk))
		masks := m.masks[0][:words]
		s.guess.Mark(masks, chunk)
		if s.members != nil {
			masks[0] ^= spill
			spill = m.correct(s, text[from:], len(chunk))
		}
		dst = slices.Grow(dst[:(edges+1)/2], (words*64+bytemask.EdgeSlack)/2+1)
		flat := unsafe.Slice(&dst[:1][0].Start, 2*cap(dst))
		edges += bytemask.Edges(flat[edges:], masks, uint32(from), before)
		before = masks[words-1] >> 63
	}
	dst = dst[:(edges+1)/2]
	if edges%2 == 1 {
		dst[len(dst)-1].End = uint32(len(text))
	}
	return dst, nil
}

// correct flips the masks of the characters that start in text[:size] and were
// guessed wrong. It returns the flips that fall in the next chunk.
func (m *Matcher) correct(s *scanner, text []byte, size int) (spill uint64) {
	doubts := m.masks[1][:bytemask.Words(size)]
	s.doubt.Mark(doubts, text[:size])
	bmp, guess := s.members.bmp, uint64(0)
	if s.wideGuess {
		guess = 1
	}
	for w, doubt := range doubts {
		flips := spill
		for spill = 0; doubt != 0; doubt &= doubt - 1 {
			bit := bits.TrailingZeros64(doubt) & 63
			var r rune
			var char uint64
			switch at := text[w<<6+bit:]; {
			case at[0] < 0xE0:
				r, char = rune(at[0]&0x1F)<<6|rune(at[1]&0x3F), 0b11
			case at[0] < 0xF0:
				r, char = rune(at[0]&0xF)<<12|rune(at[1]&0x3F)<<6|rune(at[2]&0x3F), 0b111
			default:
				r, _ = decode(at, 0)
				char = 0b1111
			}
			if r <= 0xFFFF && bmp != nil {
				char &= -((bmp[r>>6&0x3FF]>>(r&63) ^ guess) & 1)
			} else if s.members.set.Has(r) == s.wideGuess {
				char = 0
			}
			flips |= char << bit
			spill = char >> 1 >> (63 - bit)
		}
		m.masks[0][w] ^= flips
	}
	return spill
}

func (m *Matcher) scanGaps(
	ctx context.Context, s *scanner, dst []token.Span, text []byte, start, minLen int,
) ([]token.Span, error) {
	if minLen > 0 {
		n := len(dst)
		dst, err := m.scan(ctx, s, dst, text, start)
		if minLen > 1 {
			dst = dropShort(dst, n, text, minLen)
		}
		return dst, err
	}
	pos := uint32(start)
	if start == len(text) {
		return append(dst, token.Span{Start: pos, End: pos}), nil
	}
	var err error
	m.runs, err = m.scan(ctx, s, slices.Grow(m.runs[:0], (len(text)-start)/4), text, start)
	for i, run := range m.runs {
		// An empty piece precedes each delimiter that does not end a run.
		if run.Start != pos+1 || i == 0 {
			for ended := i > 0; pos < run.Start; ended = false {
				if !ended {
					dst = append(dst, token.Span{Start: pos, End: pos})
				}
				pos = uint32(s.skipDelimiter(text, int(pos)))
			}
		}
		dst, pos = append(dst, run), run.End
	}
	return dst, err
}

// skipDelimiter returns the end of the match at text[pos].
func (s *scanner) skipDelimiter(text []byte, pos int) int {
	for _, d := range s.delimiters {
		if size := d.width(text, pos); size > 0 && d.repeated {
			return d.skip(text, pos)
		} else if size > 0 {
			return pos + size
		}
	}
	return len(text)
}

func (m *Matcher) scanWords(
	ctx context.Context, s *scanner, dst []token.Span, text []byte, start, minLen int,
) ([]token.Span, error) {
	n := len(dst)
	dst, err := m.scan(ctx, s, dst, text, start)
	if s.start != nil || s.end != nil {
		m.text = text[start:]
		dst = dst[:n+m.keepWholeWords(s, dst[n:], start)]
		m.text = nil
	}
	if s.astral && s.minRun > 1 {
		dst = dst[:n+len(slices.DeleteFunc(dst[n:], func(run token.Span) bool {
			return !startsWithASCII(text, int(run.Start), s.minRun) &&
				int(run.End-run.Start)/utf8.UTFMax < s.minRun && utf8.RuneCount(text[run.Start:run.End]) < s.minRun
		}))]
	}
	if minLen = max(minLen, s.minRun); minLen > 1 {
		dst = dropShort(dst, n, text, minLen)
	}
	return dst, err
}

// keepWholeWords moves to the front the runs that have the boundaries that s
// needs, and returns their number. The document starts at offset.
func (m *Matcher) keepWholeWords(s *scanner, runs []token.Span, offset int) int {
	text, n := m.text, 0
	for _, run := range runs {
		from, to := int(run.Start)-offset, int(run.End)-offset
		if uint(from-1) < uint(len(text)) && uint(to) < uint(len(text)) &&
			neighbours[text[from-1]]|neighbours[text[to]] == notWord ||
			(s.start == nil || m.boundary(s.start.flags, from)) && (s.end == nil || m.boundary(s.end.flags, to)) {
			runs[n] = run
			n++
		}
	}
	return n
}
