//go:build !purego

package postings

import "golang.org/x/sys/cpu"

// markNarrow spreads the next of the first so many blocks, which are whole, for as long as their gaps
// are narrow and at least Pad bytes are left. It stops with next.doc out of range at a damaged one.
func (s *spread) markNarrow(p packed, blocks int, next *progress) {
	if cpu.X86.HasBMI2 && next.block < blocks {
		markBMI2(s, &p, blocks, next)
	}
}

//go:noescape
func markBMI2(s *spread, p *packed, blocks int, next *progress)
