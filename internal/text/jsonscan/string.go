package jsonscan

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
	"unicode/utf16"
	"unicode/utf8"
)

const ones, highs = 0x0101010101010101, 0x8080808080808080

// specials sets the high bit of the first byte of w that is a quote, a
// backslash or a control character, and of no byte before it.
func specials(w uint64) uint64 {
	// Flipping bit 1 takes the quote to 0x20 and keeps control characters under it.
	return ((w ^ 0x02*ones - 0x21*ones) | (w ^ '\\'*ones - ones)) &^ w & highs
}

// plainLen returns the number of bytes before the first quote, backslash or
// control character.
func plainLen(b []byte) int {
	i := 0
	for ; i+16 <= len(b); i += 16 {
		pair := b[i : i+16 : i+16]
		first, second := specials(binary.LittleEndian.Uint64(pair)), specials(binary.LittleEndian.Uint64(pair[8:]))
		if first != 0 {
			return i + bits.TrailingZeros64(first)/8
		}
		if second != 0 {
			return i + 8 + bits.TrailingZeros64(second)/8
		}
	}
	for i < len(b) && b[i] >= ' ' && b[i] != '"' && b[i] != '\\' {
		i++
	}
	return i
}

// plainEnd returns where the plain bytes from offset i end.
func (s *Scanner) plainEnd(i int) int {
	if s.wide {
		return i + plainLenWide(s.data[i:])
	}
	return i + plainLen(s.data[i:])
}

// unescaped maps the letter after a backslash to its byte.
var unescaped = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

var hexValues = func() (table [256]int8) {
	for i := range table {
		table[i] = -1
	}
	for i := range 16 {
		table["0123456789abcdef"[i]], table["0123456789ABCDEF"[i]] = int8(i), int8(i)
	}
	return table
}()

// hex4 returns the number that starts b, or a negative one if it is not four hexadecimal digits.
func hex4(b []byte) rune {
	_ = b[3]
	return rune(hexValues[b[0]])<<12 | rune(hexValues[b[1]])<<8 | rune(hexValues[b[2]])<<4 | rune(hexValues[b[3]])
}

// unitAt returns the code unit of a \uXXXX escape at offset i, or a negative number.
func unitAt(data []byte, i int) rune {
	if i+6 > len(data) || data[i] != '\\' || data[i+1] != 'u' {
		return -1
	}
	return hex4(data[i+2:])
}

func (s *Scanner) skipString() {
	data := s.data
	for i := s.pos + 1; ; {
		switch i = s.plainEnd(i); {
		case i < len(data) && data[i] == '"':
			s.pos = i + 1
			return
		case i+1 < len(data) && data[i] == '\\' && unescaped[data[i+1]] != 0:
			i += 2
		case unitAt(data, i) >= 0:
			for i += 6; unitAt(data, i) >= 0; {
				i += 6
			}
		default:
			s.badString(i)
			return
		}
	}
}

// AppendString decodes the string that Peek has shown to the end of dst. Half a
// surrogate pair becomes U+FFFD.
func (s *Scanner) AppendString(dst []byte) []byte {
	data, n := s.data, len(dst)
	out := slices.Grow(dst, len(data)-s.pos+Pad) // no escape is shorter than its meaning
	out = out[:cap(out)]
	for i := s.pos + 1; ; {
		var plain int
		if s.wide {
			plain = copyPlainWide(out[n:], data[i:])
		} else {
			plain = copy(out[n:], data[i:i+plainLen(data[i:])])
		}
		switch i, n = i+plain, n+plain; {
		case i < len(data) && data[i] == '"':
			s.pos = i + 1
			return out[:n]
		case i+1 < len(data) && data[i] == '\\' && unescaped[data[i+1]] != 0:
			out[n] = unescaped[data[i+1]]
			i, n = i+2, n+1
		default:
			read, written := decodeUnits(out[n:], data[i:])
			if read == 0 {
				s.badString(i)
				return out[:n]
			}
			i, n = i+read, n+written
		}
	}
}

// decodeUnits decodes a run of \uXXXX escapes, and the single spaces among them.
func decodeUnits(out, data []byte) (i, n int) {
	for i+6 <= len(data) {
		escape := data[i : i+6 : i+6]
		if escape[0] != '\\' || escape[1] != 'u' {
			if escape[0] != ' ' {
				break
			}
			out[n] = ' '
			i, n = i+1, n+1
			continue
		}
		r := hex4(escape[2:])
		if r < 0 {
			break
		}
		i += 6
		switch to := out[n : n+4 : n+4]; {
		case r >= 0x80 && r < 0x800:
			to[0], to[1] = 0xc0|byte(r>>6), 0x80|byte(r)&0x3f
			n += 2
		case r >= 0x800 && !utf16.IsSurrogate(r):
			to[0], to[1], to[2] = 0xe0|byte(r>>12), 0x80|byte(r>>6)&0x3f, 0x80|byte(r)&0x3f
			n += 3
		default:
			if r >= 0x80 {
				if r = utf16.DecodeRune(r, unitAt(data, i)); r != utf8.RuneError {
					i += 6
				}
			}
			n += utf8.EncodeRune(to, r)
		}
	}
	return i, n
}

func (s *Scanner) badString(i int) {
	switch {
	case i >= len(s.data):
		s.expected(i, "a closing quote")
	case s.data[i] != '\\':
		s.fail(i, fmt.Errorf("a JSON string holds the control character %q", s.data[i]))
	case i+1 < len(s.data) && s.data[i+1] == 'u':
		s.fail(i, fmt.Errorf("a JSON string has the bad escape %#q", s.data[i:min(i+6, len(s.data))]))
	default:
		s.expected(i+1, "the letter of an escape")
	}
}
