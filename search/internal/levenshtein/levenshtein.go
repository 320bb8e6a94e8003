// Package levenshtein decides whether two texts are within so many edits of
// each other, counted in UTF-16 units as Java does.
package levenshtein

import (
	"context"
	"slices"
	"unicode/utf16"
	"unicode/utf8"
)

// A Text has a number for each UTF-16 unit, valid with the Meter that made it.
type Text []uint16

// A Meter compares texts. It keeps scratch memory, and its zero value is ready.
type Meter struct {
	numbers map[rune]uint16 // of the units beyond ASCII, which stand for themselves
	rows    []uint64        // for each number, the rows of the stripe that have it
	steps   []uint8
}

// Encode prepares a text. A byte that is not UTF-8 counts as U+FFFD.
func (m *Meter) Encode(s string) Text {
	text := make(Text, 0, utf8.RuneCountInString(s))
	for _, r := range s {
		switch {
		case r < utf8.RuneSelf:
			text = append(text, uint16(r))
		case utf16.RuneLen(r) == 1:
			text = append(text, m.number(r))
		default:
			high, low := utf16.EncodeRune(r)
			text = append(text, m.number(high), m.number(low))
		}
	}
	return text
}

func (m *Meter) number(unit rune) uint16 {
	n, ok := m.numbers[unit]
	if !ok {
		if m.numbers == nil {
			m.numbers = map[rune]uint16{}
		}
		n = uint16(utf8.RuneSelf + len(m.numbers))
		m.numbers[unit] = n
	}
	return n
}

// Within reports whether at most limit insertions, deletions and substitutions
// turn a into b. It takes time in proportion to the length times the distance,
// or the limit if that is less, over 64.
func (m *Meter) Within(ctx context.Context, a, b Text, limit int) (bool, error) {
	if len(a) > len(b) {
		a, b = b, a
	}
	extra := len(b) - len(a)
	if extra > limit {
		return false, nil
	}
	for len(a) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	if len(b) <= limit {
		return true, nil
	}
	if size := utf8.RuneSelf + len(m.numbers); len(m.rows) < size {
		m.rows = make([]uint64, 2*size)
	}
	if len(a) > 128 && len(b)-m.shared(a, b) > limit {
		return false, nil
	}
	// No path of at most limit edits strays further from the diagonals. A
	// narrow band is tried first: what is found in it is found.
	widest := (limit - extra) / 2
	for stray := 64; stray < widest/8; stray *= 8 {
		if near, err := m.withinBand(ctx, a, b, limit, stray); near || err != nil {
			return near, err
		}
	}
	return m.withinBand(ctx, a, b, limit, widest)
}

// shared counts the units that a and b have in common, in any order. Each of
// the others in b needs an edit.
func (m *Meter) shared(a, b Text) (n int) {
	counts := m.rows // all zero between stripes
	for _, unit := range a {
		counts[unit]++
	}
	for _, unit := range b {
		if counts[unit] > 0 {
			counts[unit]--
			n++
		}
	}
	for _, unit := range a {
		counts[unit] = 0
	}
	return n
}

// The step from one cell of the table to the next in its row, unless it is 0.
const (
	up   = 1
	down = 2
)

// withinBand fills the table of distances, a along its side and b along its
// top, in stripes of 64 rows, and only up to stray columns beyond the diagonals
// through its corners. Cells outside are taken for more than they may be.
func (m *Meter) withinBand(ctx context.Context, a, b Text, limit, stray int) (bool, error) {
	m.steps = slices.Grow(m.steps[:0], len(b))[:len(b)]
	steps := m.steps // along the bottom of the last stripe
	for j := range steps {
		steps[j] = up
	}
	extra := len(b) - len(a)
	left, corner := 0, 0 // the first column in use, and its value at that bottom
	for top := 0; top < len(a); top += 64 {
		if top%1024 == 64 && ctx.Err() != nil {
			return false, ctx.Err()
		}
		bottom, from := min(top+64, len(a)), max(top-stray, 0)
		corner += sum(steps[left:from]) + bottom - top
		left = from
		right := min(bottom+extra+stray, len(b))
		m.stripe(a[top:bottom], b[left:right], steps[left:right])
		// The distance is at least any value on the last diagonal.
		if (bottom == len(a) || top%512 == 0) && corner+sum(steps[left:bottom+extra]) > limit {
			return false, nil
		}
	}
	return true, nil
}

func sum(steps []uint8) (total int) {
	for _, s := range steps {
		total += int(s&up) - int(s>>1)
	}
	return total
}

// stripe turns the steps above up to 64 rows into those below them, a column
// at a time, with Myers's bit vectors of the rises and falls down a column.
func (m *Meter) stripe(a, b Text, steps []uint8) {
	rows, last := m.rows, uint(len(a)-1)&63
	for i, unit := range a {
		rows[unit] |= 1 << i
	}
	rises, falls := ^uint64(0), uint64(0)
	for j, unit := range b[:len(steps)] {
		stepUp, stepDown := uint64(steps[j]&up), uint64(steps[j]>>1)
		equal := rows[unit]
		vertical := equal | falls
		equal |= stepDown
		horizontal := (equal&rises + rises) ^ rises | equal
		ups, downs := falls|^(horizontal|rises), rises&horizontal
		steps[j] = uint8(ups>>last&1*up | downs>>last&1*down)
		ups, downs = ups<<1|stepUp, downs<<1|stepDown
		rises, falls = downs|^(vertical|ups), ups&vertical
	}
	for _, unit := range a {
		rows[unit] = 0
	}
}
