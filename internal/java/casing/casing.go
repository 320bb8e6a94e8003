// Package casing changes the case of text as Java 17's String does, and
// repairs invalid UTF-8 as Java's decoder does.
//
// The Append functions may overwrite the spare capacity of dst.
package casing

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"unicode/utf8"

	"textml.example/textml/internal/java/chars"
	"textml.example/textml/internal/text/bytemask"
)

const (
	ones     = 0x0101010101010101
	highBits = 0x80 * ones
)

// AppendLower appends s to dst in the lower case of Java's root locale. Invalid
// UTF-8 becomes U+FFFD, as in AppendValid.
func AppendLower(dst []byte, s string) []byte {
	dst = slices.Grow(dst, len(s)+bytemask.LowerSlack) // which also spares a caller that pads the text a copy
	if !bytemask.CanLower() {
		return appendLowerGo(dst, s, 0, len(s))
	}
	var hits bytemask.Hits
	for from := 0; from < len(s); {
		to := chunkEnd(s, from)
		n := len(dst)
		dst = append(slices.Grow(dst, to-from+bytemask.LowerSlack), s[from:to]...)
		done := from
		if bytemask.LowerASCII(dst[n:], &capitals, &hits) {
			done = to
			if hits.Blocks != 0 {
				done = lowerHits(dst[n:], s, from, &hits)
			}
		}
		if done < to {
			dst = appendLowerGo(dst[:n+done-from], s, done, to)
		}
		from = to
	}
	return dst
}

// chunkEnd returns the end of the longest piece that the kernel can take from
// s[from:] without cutting a sequence, valid or not.
func chunkEnd(s string, from int) int {
	if len(s)-from <= bytemask.MaxLower {
		return len(s)
	}
	end := from + bytemask.MaxLower
	for i := end; i > end-utf8.UTFMax; i-- {
		if utf8.RuneStart(s[i]) {
			return i
		}
	}
	return end
}

// capitals covers the first two bytes of every character beyond ASCII that
// lowercasing changes. The sets are drawn to leave out what is frequent: small
// Cyrillic and Greek letters, curly quotes, dashes and scripts without case.
var capitals = func() (p bytemask.Pairs) {
	for _, c := range []struct {
		set      int
		firsts   string
		from, to byte
	}{
		{0, "\xC3\xF0", 0x80, 0x9F},
		{1, "\xC4\xC5\xC6\xC7\xC8\xC9\xCD", 0x80, 0xBF},
		{2, "\xCE\xD0", 0x80, 0xAF},
		{3, "\xCF\xD1", 0x90, 0xBF},
		{4, "\xD2\xD3\xD4\xD5", 0x80, 0xBF},
		{5, "\xE1\xE2", 0x82, 0x8F},
		{5, "\xE1\xE2", 0xB2, 0xBF},
		{6, "\xE2\xEA", 0x90, 0x9F},
		{6, "\xE2", 0xB0, 0xB1},
		{7, "\xCF", 0x8F, 0x8F},
		{7, "\xEF", 0xBC, 0xBC},
	} {
		for _, first := range []byte(c.firsts) {
			for second := c.from; second <= c.to; second++ {
				p.Add(c.set, first, second)
			}
		}
	}
	return p
}()

// lowerHits lowercases the marked characters of out, which is a copy of valid
// text at s[from:]. It returns how far into s it got: it stops at a character
// whose lower case has another length.
func lowerHits(out []byte, s string, from int, hits *bytemask.Hits) int {
	lower := chars.Lower()
	for blocks := hits.Blocks; blocks != 0; blocks &= blocks - 1 {
		block := bits.TrailingZeros64(blocks) & 63
		for mask := hits.Masks[block]; mask != 0; mask &= mask - 1 {
			i := block<<5 + bits.TrailingZeros32(mask) - 1
			if out[i] < 0xE0 {
				r := rune(out[i]&0x1F)<<6 | rune(out[i+1]&0x3F)
				small := lower.Of(r)
				if small < 0x80 || small >= 0x800 {
					return from + i
				}
				if r == capitalSigma {
					small = lowerSigma(s, from+i)
				}
				out[i], out[i+1] = 0xC0|byte(small>>6), 0x80|byte(small&0x3F)
				continue
			}
			r, size := utf8.DecodeRune(out[i:])
			if small := lower.Of(r); small != r {
				if utf8.RuneLen(small) != size {
					return from + i
				}
				utf8.EncodeRune(out[i:], small)
			}
		}
	}
	return from + len(out)
}

// appendLowerGo appends the lower case of s[from:to]. The rest of s is context.
func appendLowerGo(dst []byte, s string, from, to int) []byte {
	dst = slices.Grow(dst, to-from+8)
	var lower *chars.Mapping
	for i := from; i < to; {
		if s[i] < utf8.RuneSelf {
			dst, i = appendLowerASCII(dst, s[:to], i)
			continue
		}
		if lower == nil {
			lower = chars.Lower()
		}
		// A stretch that lowercasing leaves alone is copied at once.
		same := i
		var r, small rune
		size := 0
		for ; i < to && (s[i] >= utf8.RuneSelf || s[i] == ' '); i += size {
			switch b := s[i]; {
			case b == ' ':
				size = 1
				continue
			case b-0xC2 < 0xE0-0xC2 && i+1 < to && s[i+1]&0xC0 == 0x80:
				r, size = rune(b&0x1F)<<6|rune(s[i+1]&0x3F), 2
			case b-0xE1 < 0xED-0xE1 && i+2 < to && s[i+1]&0xC0 == 0x80 && s[i+2]&0xC0 == 0x80:
				r, size = rune(b&0xF)<<12|rune(s[i+1]&0x3F)<<6|rune(s[i+2]&0x3F), 3
			default:
				r, size = utf8.DecodeRuneInString(s[i:])
			}
			if small = lower.Of(r); small == r && size > 1 {
				continue
			}
			dst = append(dst, s[same:i]...)
			switch {
			case size == 1:
				size = invalidLen(s[i:])
			case r == capitalSigma:
				small = lowerSigma(s, i)
			case r == dottedCapitalI:
				dst, small = append(dst, 'i'), dotAbove
			}
			dst, same = utf8.AppendRune(dst, small), i+size
		}
		dst = append(dst, s[same:i]...)
	}
	return dst
}

// appendLowerASCII appends the lower case of the ASCII that starts s[i:], and
// returns where that ends.
func appendLowerASCII(dst []byte, s string, i int) ([]byte, int) {
	for ; i+8 <= len(s); i += 8 {
		w := binary.LittleEndian.Uint64([]byte(s[i : i+8]))
		// Carries out of a byte beyond ASCII spoil only bytes that are dropped.
		capital := (w + (0x80-'A')*ones) &^ (w + (0x7F-'Z')*ones) & highBits
		dst = binary.LittleEndian.AppendUint64(dst, w|capital>>2)
		if w&highBits != 0 {
			n := bits.TrailingZeros64(w&highBits) >> 3
			return dst[:len(dst)-8+n], i + n
		}
	}
	for ; i < len(s) && s[i] < utf8.RuneSelf; i++ {
		b := s[i]
		if b-'A' < 26 {
			b += 'a' - 'A'
		}
		dst = append(dst, b)
	}
	return dst, i
}

// AppendValid appends s to dst with U+FFFD for each stretch of invalid UTF-8
// that Java's decoder replaces.
func AppendValid(dst []byte, s string) []byte {
	if utf8.ValidString(s) {
		return append(dst, s...)
	}
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && size == 1 {
			size = invalidLen(s)
		}
		dst, s = utf8.AppendRune(dst, r), s[size:]
	}
	return dst
}

// invalidLen returns how many bytes of s, which starts with invalid UTF-8, one
// U+FFFD replaces: a sequence as far as it is right, or a whole surrogate.
func invalidLen(s string) int {
	lead := s[0]
	if lead < 0xE0 || lead > 0xF4 || len(s) < 2 || utf8.RuneStart(s[1]) ||
		lead == 0xE0 && s[1] < 0xA0 || lead == 0xF0 && s[1] < 0x90 || lead == 0xF4 && s[1] >= 0x90 {
		return 1
	}
	if len(s) < 3 || utf8.RuneStart(s[2]) {
		return 2
	}
	return 3
}

// UTF16Len returns the length that Java gives the valid UTF-8 in b.
func UTF16Len(b []byte) int {
	n := 0
	for _, c := range b {
		// Two bits for each high nibble: 1 for ASCII and lead bytes, 2 for 0xF.
		n += int(uint32(0x95005555) >> (c >> 4 * 2) & 3)
	}
	return n
}
