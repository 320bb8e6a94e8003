//go:build !amd64 || purego

package bytemask

// The kernels below are never reached.
const useAVX2 = false

func markAVX2(*uint64, *byte, int, *[2][16]byte) {}

func edgesAVX2(*uint32, *uint64, int, uint32, uint64, *[256][8]byte) int { return 0 }

func lowerAVX2(*byte, int, *Pairs, *Pairs, *[64]uint32) (uint64, bool) { return 0, false }
