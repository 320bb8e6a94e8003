package token

import (
	"math/bits"
	"slices"
)

// maxBitmap is the largest size for which a Counter keeps bitmaps, 3 MiB of them.
const maxBitmap = 1 << 24

// maxPlaces is how many numbers are looked up at a time, so that a long row needs no more memory for it.
const maxPlaces = 1 << 12

// A Counter turns the feature numbers of a row into a sorted list with counts.
// Its zero value is ready for use.
//
// It does not sort. It marks the numbers in a bitmap, where the rank of a bit
// is the number's place in the result. Two more levels of bitmap lead to the
// words in use, so the cost follows the row and not the size.
type Counter struct {
	leaves, middle, top []uint64
	ranks               []int32 // for each leaf in use, the bits set before it
	used, places        []int32
	indices             []int32
	counts              []float64
}

// Count returns the distinct values of ids, which lie from 0 to size-1, in
// order, and how often each occurs. The results are valid until the next
// call. It may reorder ids.
func (c *Counter) Count(ids []int32, size int) (indices []int32, counts []float64) {
	if size > maxBitmap {
		return c.countBySorting(ids)
	}
	if words := size>>6 + 1; len(c.leaves) < words {
		c.leaves, c.ranks = make([]uint64, words), make([]int32, words)
		c.middle, c.top = make([]uint64, size>>12+1), make([]uint64, size>>18+1)
	}
	leaves := c.leaves
	c.mark(ids)
	distinct := c.rank(len(ids))
	c.indices, c.counts = slices.Grow(c.indices[:0], distinct), slices.Grow(c.counts[:0], distinct)
	indices, counts = c.indices[:distinct], c.counts[:distinct]
	clear(counts)
	c.places = slices.Grow(c.places[:0], min(len(ids), maxPlaces))
	for from := 0; from < len(ids); from += maxPlaces {
		c.place(ids[from:min(from+maxPlaces, len(ids))], indices, counts)
	}
	for _, leaf := range c.used {
		leaves[leaf] = 0
	}
	return indices, counts
}

// place counts ids at the places that their ranks give them. It finds all the
// places first and stores after, so that no lookup waits for a store.
func (c *Counter) place(ids, indices []int32, counts []float64) {
	leaves, ranks, places := c.leaves, c.ranks[:len(c.leaves)], c.places[:len(ids)]
	counts = counts[:len(indices)]
	for i, id := range ids {
		places[i] = ranks[id>>6] + int32(bits.OnesCount64(leaves[id>>6]<<(^id&63))) - 1
	}
	for i, at := range places {
		indices[at] = ids[i]
		counts[at]++
	}
}

func (c *Counter) mark(ids []int32) {
	leaves, middle := c.leaves, c.middle
	for _, id := range ids {
		leaves[id>>6] |= 1 << (id & 63)
		middle[id>>12] |= 1 << (id >> 6 & 63)
	}
	if len(middle) <= 16 { // cheaper to visit every word than to mark those in use
		c.top[0] = 1<<len(middle) - 1
		return
	}
	for _, id := range ids {
		c.top[id>>18] |= 1 << (id >> 12 & 63)
	}
}

// rank fills ranks and used, clears the upper levels, and counts the bits set.
func (c *Counter) rank(most int) int {
	used := slices.Grow(c.used[:0], min(most, len(c.leaves)))
	leaves, ranks, total := c.leaves, c.ranks[:len(c.leaves)], 0
	for t, top := range c.top {
		for c.top[t] = 0; top != 0; top &= top - 1 {
			m := t<<6 | bits.TrailingZeros64(top)
			middle := c.middle[m]
			for c.middle[m] = 0; middle != 0; middle &= middle - 1 {
				leaf := m<<6 | bits.TrailingZeros64(middle)
				ranks[leaf] = int32(total)
				total += bits.OnesCount64(leaves[leaf])
				used = append(used, int32(leaf))
			}
		}
	}
	c.used = used
	return total
}

func (c *Counter) countBySorting(ids []int32) ([]int32, []float64) {
	slices.Sort(ids)
	c.indices, c.counts = c.indices[:0], c.counts[:0]
	for i, id := range ids {
		if i == 0 || id != ids[i-1] {
			c.indices, c.counts = append(c.indices, id), append(c.counts, 0)
		}
		c.counts[len(c.counts)-1]++
	}
	return c.indices, c.counts
}
