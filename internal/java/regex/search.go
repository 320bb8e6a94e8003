package regex

import (
	"math/bits"
	"slices"
	"unicode/utf8"

	"textml.example/textml/internal/text/bytemask"
	"textml.example/textml/internal/text/token"
)

// maxShortcuts bounds the masks that are made of each document.
const maxShortcuts = 4

// A shortcut is a way through a program that takes one character or run and
// then matches. Most matches of a tokenizer's pattern are of that kind, and the
// search finds them from masks without starting the backtracker.
type shortcut struct {
	pc    int32
	stops *bytemask.Set // the bytes that a run may end at, or nil for one byte
	ends  [256]bool     // the bytes before which the match is then complete
}

// A neighbour is what \b needs to know of a byte.
type neighbour uint8

const (
	notWord neighbour = iota
	word
	unknown
)

var neighbours = func() (of [256]neighbour) {
	for b := range of {
		if b >= utf8.RuneSelf {
			of[b] = unknown
		} else if asciiWord[b] {
			of[b] = word
		}
	}
	return of
}()

// follow returns the first instruction on the preferred way from pc that cannot
// be decided from the byte before and the byte b at the position.
func (p *program) follow(pc int32, before neighbour, b byte) int32 {
	for {
		switch in := &p.insts[pc]; {
		case in.op == opSplit && !p.insts[in.x].first.has(b):
			pc = in.y
		case in.op == opSplit, in.op == opJump:
			pc = in.x
		case in.op == opRun && in.n == 0 && in.table.byByte[b] == outside,
			in.op == opPeek && in.table.byByte[b] != undecided && (in.table.byByte[b] == inside) != in.negated,
			in.op == opBoundary && before != unknown && neighbours[b] != unknown &&
				(before != neighbours[b]) != in.negated:
			pc++
		default:
			return pc
		}
	}
}

func (p *program) findShortcuts() {
	for b := range 256 {
		if !p.insts[0].first.has(byte(b)) {
			continue
		}
		for before := range unknown + 1 {
			pc := p.follow(0, before, byte(b))
			switch in := &p.insts[pc]; {
			case in.op == opRun && in.n <= 1 && in.max == unbounded && in.table.byByte[b] == inside &&
				utf8.RuneStart(byte(b)),
				in.op == opChar && b < utf8.RuneSelf && in.table.byByte[b] == inside,
				in.op == opByte && b < utf8.RuneSelf && int(in.n) == b:
				p.shortcutAt[b][before] = p.shortcutFrom(pc)
			}
		}
	}
}

// shortcutFrom returns 1 plus the index of the shortcut that starts at pc, or 0.
func (p *program) shortcutFrom(pc int32) uint8 {
	if i := slices.IndexFunc(p.shortcuts, func(s shortcut) bool { return s.pc == pc }); i >= 0 {
		return uint8(i + 1)
	}
	if len(p.shortcuts) == maxShortcuts {
		return 0
	}
	in, s := &p.insts[pc], shortcut{pc: pc}
	var seen [unknown + 1]bool
	for b := range 256 {
		if in.op == opByte && int(in.n) == b || in.op != opByte && in.table.byByte[b] == inside {
			seen[neighbours[b]] = true
		}
	}
	last := unknown
	if only := slices.Index(seen[:], true); !slices.Contains(seen[only+1:], true) {
		last = neighbour(only)
	}
	if in.op == opRun {
		s.stops = new(bytemask.Set)
	}
	for b := range 256 {
		s.ends[b] = p.insts[p.follow(pc+1, last, byte(b))].op == opMatch
		if in.op == opRun && in.table.byByte[b] != inside {
			s.stops.Add(byte(b))
			s.ends[b] = s.ends[b] && in.table.byByte[b] == outside
		}
	}
	if !slices.Contains(s.ends[:], true) {
		return 0
	}
	p.shortcuts = append(p.shortcuts, s)
	return uint8(len(p.shortcuts))
}

// A byteMarks has a bit for each byte of a document, a set bit for its end, and
// a spare word.
type byteMarks []uint64

func (m *byteMarks) mark(set *bytemask.Set, text []byte) {
	words := len(text)>>6 + 2
	marks := slices.Grow((*m)[:0], words)[:words]
	marks[words-2], marks[words-1] = 0, 0
	set.Mark(marks, text)
	marks[words-2] |= 1 << (len(text) & 63)
	*m = marks
}

// next returns the first set bit from pos on, which must not be past the end.
func (m byteMarks) next(pos int) int {
	for ; ; pos += 64 {
		if ahead := m[pos>>6]>>(pos&63) | m[pos>>6+1]<<1<<(^pos&63); ahead != 0 {
			return pos + bits.TrailingZeros64(ahead)
		}
	}
}

// use makes prog the program for the rest of the document.
func (m *Matcher) use(prog *program) {
	m.prog = prog
	if len(m.regs) < prog.registers {
		m.regs = make([]int32, prog.registers)
	}
	m.starts.mark(&prog.starts, m.text)
	for i := range prog.shortcuts {
		if stops := prog.shortcuts[i].stops; stops != nil {
			m.stops[i].mark(stops, m.text)
		}
	}
}

// search appends the matches from m.resume on, until the end or an error. The
// document starts at offset.
func (m *Matcher) search(dst []token.Span, offset int) []token.Span {
	m.startAfresh()
	text := m.text
	for pos := m.resume; pos <= len(text) && m.err == nil; {
		if dst, pos = m.takeShortcuts(dst, offset, pos); m.stepsLeft < 0 {
			m.progress = pos
			m.checkpoint()
			continue
		}
		// Between surrogates, Java starts after an empty match or if it takes
		// the pattern for one of UTF-16 units.
		if midChar(text, pos) && pos != m.resume && (m.re.tree.wholeChars || pos < 2 || text[pos-2] < 0xF0) {
			pos++
			continue
		}
		m.progress = pos
		end := m.run(0, pos, 0)
		if end < 0 {
			pos++
			continue
		}
		dst = append(dst, token.Span{Start: uint32(offset + pos), End: uint32(offset + end)})
		m.keepCaptures()
		m.lastEnd, m.resume = end, end
		if end == pos {
			m.resume = unitAfter(text, end)
		}
		m.stepsLeft--
		m.startAfresh()
		pos = m.resume
	}
	return dst
}

// startAfresh forgets what the last match captured and where it ended: the
// visits on its path did not fail.
func (m *Matcher) startAfresh() {
	for _, reg := range m.prog.captures {
		m.regs[reg] = -1
	}
	for n := range m.prog.visits {
		word, bit := m.visit(m.lastEnd, n)
		*word &^= bit
	}
}

// takeShortcuts appends matches for as long as shortcuts lead to them and steps
// are left. It returns the next position at which a match might start.
func (m *Matcher) takeShortcuts(dst []token.Span, offset, pos int) ([]token.Span, int) {
	text, prog, n := m.text, m.prog, len(dst)
	for most := n + m.stepsLeft; ; {
		if pos = m.starts.next(pos); uint(pos-1) >= uint(len(text)-1) || len(text) == 0 || len(dst) > most {
			break
		}
		i := prog.shortcutAt[text[pos]][neighbours[text[pos-1]]&3] - 1
		if int(i) >= len(prog.shortcuts) {
			break
		}
		s, end := &prog.shortcuts[i], pos+1
		if s.stops != nil {
			end = m.stops[i%maxShortcuts].next(pos)
		}
		if end >= len(text) || !s.ends[text[end]] {
			break
		}
		dst = append(dst, token.Span{Start: uint32(offset + pos), End: uint32(offset + end)})
		pos = end
	}
	if len(dst) > n {
		m.stepsLeft -= len(dst) - n
		m.lastEnd = int(dst[len(dst)-1].End) - offset
		m.resume = m.lastEnd
	}
	return dst, pos
}
