//go:build !purego

package bytemask

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

//go:noescape
func markAVX2(masks *uint64, text *byte, words int, nibbles *[2][16]byte)

//go:noescape
func edgesAVX2(dst *uint32, masks *uint64, words int, base uint32, before uint64, positions *[256][8]byte) int

//go:noescape
func lowerAVX2(text *byte, blocks int, bad, watch *Pairs, masks *[64]uint32) (hit uint64, valid bool)
