package token

import "encoding/binary"

// maxShort is the length up to which a key holds a token whole.
const maxShort = 15

// A key is a token's first 15 bytes, and its length (16 for any longer token)
// plus one in the top byte, so that no key is zero.
type key struct{ lo, hi uint64 }

// keyMasks has, for each length, the bytes to keep and the length byte to add.
var keyMasks = func() (masks [32]struct{ lo, hi, length, _ uint64 }) {
	for n := range maxShort + 2 {
		m := &masks[n]
		m.lo, m.hi = 1<<(8*min(n, 8))-1, 1<<(8*min(max(n-8, 0), 7))-1
		m.length = uint64(n+1) << 56
	}
	return masks
}()

// keyOf returns the key of the n-byte token at the start of b.
func keyOf(b *[16]byte, n uint32) key {
	m := &keyMasks[min(n, maxShort+1)&31]
	return key{binary.LittleEndian.Uint64(b[:8]) & m.lo, binary.LittleEndian.Uint64(b[8:])&m.hi | m.length}
}

// termKey is keyOf for a token with no room to read behind it.
func termKey[T string | []byte](term T) key {
	var b [16]byte
	copy(b[:], term)
	return keyOf(&b, uint32(min(len(term), maxShort+1)))
}

// padded returns text extended over its spare capacity, or a padded copy, so
// that Pad bytes can be read from the start of any token.
func padded(text []byte) []byte {
	if cap(text)-len(text) >= Pad {
		return text[:len(text)+Pad]
	}
	return append(text[:len(text):len(text)], make([]byte, Pad)...)
}
