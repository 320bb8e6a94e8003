package dictionary

import (
	"bytes"
	"cmp"
	"math/bits"
	"slices"
)

// Order returns the numbers of n terms, in the order of the terms. Equal terms keep their order.
func Order(n int, term func(i int) []byte) []uint64 {
	// Plain numbers sort quickest, so each has the start of its term above the term's number.
	low := uint64(1)<<bits.Len(uint(n)) - 1
	order := make([]uint64, n)
	for i := range order {
		order[i] = Key(term(i))&^low | uint64(i)
	}
	slices.Sort(order)
	for start, end := 0, 0; start < n; start = end {
		for high := order[start] &^ low; end < n && order[end]&^low == high; end++ {
			order[end] &= low
		}
		if end-start > 1 {
			slices.SortFunc(order[start:end], func(a, b uint64) int {
				return cmp.Or(bytes.Compare(term(int(a)), term(int(b))), cmp.Compare(a, b))
			})
		}
	}
	return order
}
