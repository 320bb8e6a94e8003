package regex

import (
	"math"
	"unicode/utf8"
)

// A frame is what the backtracker returns to when it fails: an instruction to try
// at pos, or a register to restore.
type frame struct {
	pc    int32 // or the complement of a register
	pos   int32 // or the register's value
	floor int32 // below pos when an opRun can give back more, down to here
}

// maxFrames bounds the backtracker's memory, at 96 MiB.
const maxFrames = 1 << 23

func (m *Matcher) push(f frame) {
	if len(m.stack) == maxFrames {
		m.err = errMemory
		return
	}
	m.stack = append(m.stack, f)
}

func (m *Matcher) set(reg int32, value int) {
	m.push(frame{pc: ^reg, pos: m.regs[reg]})
	m.regs[reg] = int32(value)
}

// run executes the program from pc at pos and returns where it ended, or -1.
// A lookbehind must end at target. Only opSub recurses, so the depth of calls
// follows the pattern and not the text.
//
// Work that is thrown away counts as steps; the rest is linear in the text.
func (m *Matcher) run(pc int32, pos, target int) int {
	insts, text := m.prog.insts, m.text
	base, origin := len(m.stack), pos
	for {
		in := &insts[pc]
		pc++
		switch in.op {
		case opMatch:
			m.stack = m.stack[:base]
			return pos
		case opByte:
			if uint(pos) < uint(len(text)) && text[pos] == byte(in.n) {
				pos++
				continue
			}
		case opChar:
			if uint(pos) < uint(len(text)) && text[pos] < utf8.RuneSelf {
				if in.table.byByte[text[pos]] == inside {
					pos++
					continue
				}
			} else if size := in.table.width(text, pos); size > 0 {
				pos += size
				continue
			}
		case opRun:
			var floor int
			if in.n <= 1 && in.max == unbounded {
				floor = pos + int(in.n)
				pos = in.table.skip(text, pos)
			} else {
				floor, pos = m.countedRun(in, pos)
			}
			if pos < floor {
				break
			}
			if !in.keep && pos > floor {
				m.push(frame{pc, int32(pos), int32(floor)})
			}
			continue
		case opPeek:
			if (in.table.width(text, pos) > 0) != in.negated {
				continue
			}
		case opPeekBack:
			if (pos > 0 && !midChar(text, pos) && in.table.width(text, unitBefore(text, pos)) > 0) != in.negated {
				continue
			}
		case opBoundary:
			if pos > 0 && pos < len(text) && text[pos-1]|text[pos] < utf8.RuneSelf {
				if (asciiWord[text[pos-1]] != asciiWord[text[pos]]) != in.negated {
					continue
				}
			} else if m.boundary(in.flags, pos) != in.negated {
				continue
			}
		case opAssert:
			if m.holds(in.test, in.flags, pos) {
				continue
			}
		case opSplit:
			pc = in.x
			other := &insts[in.y]
			if uint(pos) < uint(len(text)) {
				if !insts[pc].first.has(text[pos]) {
					pc = in.y
					continue
				}
				if !other.first.has(text[pos]) {
					continue
				}
			}
			if other.sure { // no earlier choice can be needed again
				m.stack = m.stack[:base]
			}
			m.push(frame{in.y, int32(pos), math.MaxInt32})
			if m.err == nil {
				continue
			}
		case opJump:
			pc = in.x
			continue
		case opReturn:
			if in.kind != kindBehind || pos == target {
				m.stack = m.stack[:base]
				return pos
			}
		default:
			var ok bool
			if pc, pos, ok = m.step(in, pc, pos); ok {
				continue
			}
		}

		failedAt := pos
		if len(m.stack) == base {
			pc, pos = -1, origin
		} else {
			pc, pos = m.backtrack(base, origin)
		}
		if m.stepsLeft -= 1 + failedAt - pos; m.stepsLeft < 0 {
			m.checkpoint()
		}
		if pc < 0 || m.err != nil {
			m.stack = m.stack[:base]
			return -1
		}
	}
}

// backtrack undoes the stack down to the latest choice and returns it, or -1
// and origin when there is none above base.
func (m *Matcher) backtrack(base, origin int) (pc int32, pos int) {
	for top := len(m.stack) - 1; top >= base; top-- {
		f := &m.stack[top]
		switch {
		case f.pc < 0:
			m.regs[^f.pc] = f.pos
		case f.floor > f.pos:
			m.stack = m.stack[:top]
			return f.pc, int(f.pos)
		default:
			next := &m.prog.insts[f.pc].first
			for pos := f.pos - 1; pos >= f.floor; pos-- {
				if b := m.text[pos]; next.has(b) && utf8.RuneStart(b) {
					f.pos, m.stack = pos, m.stack[:top+1]
					return f.pc, int(pos)
				}
			}
			// A run that starts between surrogates can return there.
			if pos := int(f.floor); f.pos > f.floor && m.prog.insts[f.pc-1].n == 0 && midChar(m.text, pos) {
				m.stack = m.stack[:top]
				return f.pc, pos
			}
		}
	}
	m.stack = m.stack[:base]
	return -1, origin
}

// countedRun returns the ends of the shortest and the longest run that in
// allows at pos. The first is the greater when there is none.
func (m *Matcher) countedRun(in *inst, pos int) (floor, end int) {
	floor = pos
	for count := int32(0); count < in.max; count++ {
		if count == in.n && in.max == unbounded {
			return floor, in.table.skip(m.text, pos)
		}
		size := in.table.width(m.text, pos)
		if size == 0 && count < in.n {
			return pos + 1, pos
		} else if size == 0 {
			break
		}
		if pos += size; count < in.n {
			floor = pos
		}
	}
	return floor, pos
}

// step executes one of the rarer instructions. pc is that of the next.
func (m *Matcher) step(in *inst, pc int32, pos int) (nextPC int32, nextPos int, ok bool) {
	if m.stepsLeft--; m.stepsLeft < 0 {
		m.checkpoint()
	}
	ok = true
	switch in.op {
	case opSub:
		pos, ok = m.sub(in, pc, pos)
		pc = in.x
	case opMark:
		m.set(in.reg, pos)
	case opZero:
		m.set(in.reg, 0)
	case opCount:
		m.set(in.reg, int(m.regs[in.reg])+1)
	case opBelow:
		if m.regs[in.reg] < in.n {
			pc = in.x
		}
	case opIfEmpty:
		if int(m.regs[in.reg]) == pos {
			pc = in.x
		}
	case opCapture:
		m.set(in.reg+1, int(m.regs[in.reg]))
		m.set(in.reg+2, pos)
	case opBackref:
		end := m.backref(in.flags, int(m.regs[in.reg+1]), int(m.regs[in.reg+2]), pos)
		pos, ok = max(pos, end), end >= 0
	case opVisit:
		word, bit := m.visit(pos, int(in.n))
		ok = *word&bit == 0
		*word |= bit
	case opFail:
		ok = false
	}
	return pc, pos, ok && m.err == nil
}

// visit returns the bit that records the nth opVisit at pos.
func (m *Matcher) visit(pos, n int) (word *uint64, bit uint64) {
	i := pos*m.prog.visits + n
	return &m.visited[i>>6], 1 << (i & 63)
}

func (m *Matcher) sub(in *inst, body int32, pos int) (next int, ok bool) {
	if in.kind == kindBehind {
		return pos, m.behind(in, body, pos) != in.negated
	}
	end := m.run(body, pos, 0)
	if in.kind == kindAtomic {
		return max(pos, end), end >= 0
	}
	m.stepsLeft -= max(end-pos, 0)
	return pos, (end >= 0) != in.negated
}

// behind tries a lookbehind's body from the nearest start to the farthest.
func (m *Matcher) behind(in *inst, body int32, target int) bool {
	text, farthest := m.text, in.max
	if farthest < 0 {
		// The length overflowed. Java's subtraction of it overflows too once
		// the position is as large as the excess, and then reaches the start.
		excess := int(farthest) - math.MinInt32
		if excess > target {
			return false
		}
		m.stepsLeft -= excess
		for pos := target; excess > 0; excess-- {
			if pos == 0 {
				return false
			}
			pos = unitBefore(text, pos)
		}
		farthest = unbounded
	}
	first := &m.prog.insts[body].first
	for pos, back := target, int32(0); m.err == nil; back++ {
		if back >= in.n && (pos == len(text) || first.has(text[pos])) && m.run(body, pos, target) >= 0 {
			return true
		}
		if pos == 0 && in.whole && back < in.n {
			// Counting code points, Java stops at the start and tries there.
			return m.run(body, 0, target) >= 0
		}
		if pos == 0 || back == farthest {
			break
		}
		if in.whole {
			pos = charBefore(text, pos)
		} else {
			pos = unitBefore(text, pos)
		}
		m.stepsLeft--
		if in.table != nil && text[pos] < utf8.RuneSelf && in.table.byByte[text[pos]] == outside {
			break // the body cannot get past this character
		}
	}
	return false
}
