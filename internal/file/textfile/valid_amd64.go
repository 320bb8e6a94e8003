//go:build !purego

package textfile

import (
	"unicode/utf8"

	"golang.org/x/sys/cpu"
)

const (
	block    = 32
	lookback = utf8.UTFMax - 1
)

// Valid is [utf8.Valid], and quick for any script.
func Valid(b []byte) bool {
	if !cpu.X86.HasAVX2 || len(b) < 2*block {
		return utf8.Valid(b)
	}
	// Zeros around the text give its first bytes a past and show a cut-off end.
	var first, last [lookback + block]byte
	whole := len(b) &^ (block - 1)
	copy(first[lookback:], b)
	copy(last[:], b[whole-lookback:])
	return validBlocks(first[:]) && validBlocks(b[block-lookback:whole]) && validBlocks(last[:])
}

// validBlocks reports whether each byte of b[lookback:], which is one or more
// whole blocks, may follow the three bytes before it.
//
//go:noescape
func validBlocks(b []byte) bool
