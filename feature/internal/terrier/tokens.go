// Package terrier cuts and stems English words by the rules of the Terrier
// search engine.
package terrier

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"textml.example/textml/internal/text/bytemask"
	"textml.example/textml/internal/text/token"
)

// The limits beyond which a run of letters and digits is no token.
const (
	maxLength  = 20
	maxDigits  = 4
	maxRepeats = 3
)

const block = 64

// marks describes a block of text, with a bit for each byte.
type marks struct {
	word  uint64 // an ASCII letter or digit
	digit uint64
	same  uint64 // equal to the byte before, in the original case
}

// A Cutter finds tokens. It keeps scratch memory, and its zero value is ready.
type Cutter struct {
	raw   []byte // a space, the text, and spaces to the end of a block
	marks []marks
	edges []uint32
}

// Append adds s, with its ASCII letters in lower case, to text and its tokens
// to spans. The two texts together must not exceed token.MaxBytes.
func (c *Cutter) Append(text []byte, spans []token.Span, s string) ([]byte, []token.Span) {
	blocks, start := len(s)/block+1, len(text) // a space always ends the last token
	c.raw = append(append(append(c.raw[:0], ' '), s...), spaces[:blocks*block-len(s)]...)
	c.marks = slices.Grow(c.marks[:0], blocks)[:blocks]
	text = slices.Grow(text, blocks*block+token.Pad)
	classify(c.marks, text[start:start+blocks*block], c.raw)

	var before marks
	var words [32]uint64
	c.edges = c.edges[:0]
	for first := 0; first < blocks; first += len(words) {
		group, inWord := c.marks[first:min(first+len(words), blocks)], before.word>>63
		for i, m := range group {
			// From here on, digit marks what may break a rule: digits and a fourth repeat.
			group[i].digit |= m.word & m.same & (m.same<<1 | before.same>>63) & (m.same<<2 | before.same>>62)
			words[i], before = m.word, m
		}
		n, room := len(c.edges), len(group)*block+bytemask.EdgeSlack
		c.edges = slices.Grow(c.edges, room)
		c.edges = c.edges[:n+bytemask.Edges(c.edges[n:n+room], words[:len(group)], uint32(first*block), inWord)]
	}
	n := len(spans)
	spans = slices.Grow(spans, len(c.edges)/2)[:n+len(c.edges)/2]
	doubt := c.nextDoubt(0)
	for edges := c.edges; len(edges) >= 2; edges = edges[2:] {
		from, to := edges[0], edges[1]
		if to > doubt || to-from > maxLength {
			if to > doubt {
				doubt = c.nextDoubt(to)
			}
			if !allowed(s[from:to]) {
				continue
			}
		}
		spans[n] = token.Span{Start: uint32(start) + from, End: uint32(start) + to}
		n++
	}
	return text[:start+len(s)], spans[:n]
}

const spaces = "                                                                "

// nextDoubt returns the first position from at on whose token needs a closer look.
func (c *Cutter) nextDoubt(at uint32) uint32 {
	skip := at % block
	for i := int(at / block); i < len(c.marks); i, skip = i+1, 0 {
		if m := c.marks[i].digit >> skip << skip; m != 0 {
			return uint32(i*block + bits.TrailingZeros64(m))
		}
	}
	return ^uint32(0)
}

// allowed applies the limits to a run of letters and digits. Terrier counts
// repeats before it lowercases, so "Aaaa" passes.
func allowed(run string) bool {
	if len(run) > maxLength {
		return false
	}
	digits, repeats := 0, 0
	for i := range len(run) {
		if run[i] <= '9' {
			digits++
		}
		if i == 0 || run[i] != run[i-1] {
			repeats = 0
		}
		if repeats++; repeats > maxRepeats || digits > maxDigits {
			return false
		}
	}
	return true
}

// classifyPortable marks each block of raw[1:] and writes it to lower in lower
// case. It works on eight bytes at once, in the top bit of each.
func classifyPortable(out []marks, lower, raw []byte) {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	gather := func(x uint64) uint64 { return x * 0x0002040810204081 >> 56 }
	for i := range out {
		src, dst := (*[block + 1]byte)(raw[i*block:]), (*[block]byte)(lower[i*block:])
		var m marks
		for at := block - 8; at >= 0; at -= 8 {
			x := binary.LittleEndian.Uint64(src[at+1:])
			low, ascii := x&^tops, ^x&tops
			folded := low | 0x20*ones
			letter := (folded + (0x80-'a')*ones) &^ (folded + (0x7f-'z')*ones) & ascii
			digit := (low + (0x80-'0')*ones) &^ (low + (0x7f-'9')*ones) & ascii
			diff := x ^ binary.LittleEndian.Uint64(src[at:])
			same := ^(diff&^tops + 0x7f*ones | diff) & tops
			binary.LittleEndian.PutUint64(dst[at:], x|letter>>2)
			m = marks{m.word<<8 | gather(letter|digit), m.digit<<8 | gather(digit), m.same<<8 | gather(same)}
		}
		out[i] = m
	}
}
