package regex

import (
	"sync"
	"unicode"
	"unicode/utf8"

	"textml.example/textml/internal/java/chars"
)

// Java counts in UTF-16, so a match may start or end between the surrogates of
// a supplementary character. Here that position is the middle of the
// character's four bytes, the only one at which a continuation byte is found.

// decode returns the character or low surrogate at text[pos], and its size.
func decode(text []byte, pos int) (rune, int) {
	switch b := rune(text[pos]); {
	case b < 0x80:
		return b, 1
	case b < 0xC0:
		return 0xDC00 | b&0xF<<6 | rune(text[pos+1]&0x3F), 2
	case b < 0xE0:
		return b&0x1F<<6 | rune(text[pos+1]&0x3F), 2
	case b < 0xF0:
		return b&0xF<<12 | rune(text[pos+1]&0x3F)<<6 | rune(text[pos+2]&0x3F), 3
	default:
		return b&7<<18 | rune(text[pos+1]&0x3F)<<12 | rune(text[pos+2]&0x3F)<<6 | rune(text[pos+3]&0x3F), 4
	}
}

// charBefore returns where the character that holds text[pos-1] starts.
func charBefore(text []byte, pos int) int {
	for pos--; !utf8.RuneStart(text[pos]); pos-- {
	}
	return pos
}

// unitBefore returns the position one UTF-16 unit before pos.
func unitBefore(text []byte, pos int) int {
	start := charBefore(text, pos)
	if pos-start == 4 {
		return start + 2
	}
	return start
}

// unitAfter returns the position one UTF-16 unit after pos.
func unitAfter(text []byte, pos int) int {
	if pos == len(text) || text[pos] < 0x80 {
		return pos + 1
	}
	if text[pos]&0xF0 == 0xE0 {
		return pos + 3
	}
	return pos + 2
}

// midChar reports whether pos lies between two surrogates.
func midChar(text []byte, pos int) bool { return pos < len(text) && !utf8.RuneStart(text[pos]) }

// A byteSet is a set of byte values.
type byteSet [4]uint64

var anyByte = byteSet{}.not()

func (s *byteSet) has(b byte) bool { return s[b>>6]>>(b&63)&1 != 0 }
func (s *byteSet) add(b byte)      { s[b>>6] |= 1 << (b & 63) }

func (s byteSet) not() byteSet { return byteSet{^s[0], ^s[1], ^s[2], ^s[3]} }

func (s byteSet) or(t byteSet) byteSet {
	return byteSet{s[0] | t[0], s[1] | t[1], s[2] | t[2], s[3] | t[3]}
}

func (s byteSet) and(t byteSet) byteSet { return s.not().or(t.not()).not() }

// firstBytes returns the bytes at which a member of set can be found.
func firstBytes(set chars.Set) (first byteSet) {
	for b := range rune(0xF5) {
		lo, hi := b, b
		switch {
		case b >= 0xF0:
			lo, hi = max(b&7<<18, 0x10000), b&7<<18+0x3FFFF
		case b == 0xED:
			lo, hi = 0xD000, 0xD7FF
		case b >= 0xE0:
			lo, hi = max(b&0xF<<12, 0x800), b&0xF<<12+0xFFF
		case b >= 0xC2:
			lo, hi = b&0x1F<<6, b&0x1F<<6+0x3F
		case b >= 0x80:
			lo, hi = 0xDC00, 0xDFFF
		}
		if set.Overlaps(lo, hi) {
			first.add(byte(b))
		}
	}
	return first
}

// What a byte says about the character that starts with it.
const (
	outside = iota
	inside
	undecided
)

// A table answers quickly whether a character is in a set.
type table struct {
	// byByte is inside for a byte beyond ASCII only if all such bytes are.
	byByte [256]uint8
	first  byteSet
	set    chars.Set
	bmp    *[0x10000 / 64]uint64 // nil when set is short enough to search
}

func newTable(set chars.Set) *table {
	t := &table{set: set, first: firstBytes(set)}
	allWide := !set.Not().Overlaps(0x80, unicode.MaxRune)
	for b := range t.byByte {
		if t.first.has(byte(b)) {
			t.byByte[b] = inside
			if b >= 0x80 && !allWide {
				t.byByte[b] = undecided
			}
		}
	}
	if len(set) > 6 && !allWide && set.Overlaps(0x80, 0xFFFF) {
		t.bmp = new([0x10000 / 64]uint64)
		for lo, hi := range set.Ranges() {
			for hi = min(hi, 0xFFFF); lo <= hi; lo = lo | 63 + 1 {
				t.bmp[lo>>6] |= ^uint64(0) >> (63 - min(hi-lo, 63)) << (lo & 63)
			}
		}
	}
	return t
}

func (t *table) has(r rune) bool {
	if t.bmp != nil && r <= 0xFFFF {
		return t.bmp[r>>6&0x3FF]>>(r&63)&1 != 0
	}
	return t.set.Has(r)
}

// width returns the size of the member at text[pos], or 0 if none is there.
func (t *table) width(text []byte, pos int) int {
	if pos == len(text) {
		return 0
	}
	verdict := t.byByte[text[pos]]
	if text[pos] < 0x80 || verdict == outside {
		return int(verdict)
	}
	if r, size := decode(text, pos); verdict == inside || t.has(r) {
		return size
	}
	return 0
}

// skip returns the end of the run of members at text[pos].
func (t *table) skip(text []byte, pos int) int {
	for uint(pos) < uint(len(text)) {
		switch t.byByte[text[pos]] {
		case inside:
			pos++
		case outside:
			return pos
		default:
			r, size := decode(text, pos)
			if !t.has(r) {
				return pos
			}
			pos += size
		}
	}
	return pos
}

func lazyTable(family, name string) func() *table {
	return sync.OnceValue(func() *table { return newTable(chars.Lazy(family, name)()) })
}
