//go:build !amd64 || purego

package wordsum

func add(sums []uint16, codes []byte, weight uint16) { addPlain(sums, codes, weight) }

func within(masks []uint64, sums []uint16, low, span uint16) { withinPlain(masks, sums, low, span) }
