package similarity

import (
	"math"
	"math/bits"
	"slices"
)

// maxUnindexed is the most vectors that are quicker to score than to index.
const maxUnindexed = 16

// An entry is a row of an index.
type entry struct {
	row int
	normed
}

// A segment is up to 65,536 rows with their postings. It never changes. Equal
// vectors share a slot, so any number of copies is indexed and scored once.
type segment struct {
	rows    []int    // in ascending order
	slots   []uint16 // the slot of each row
	vectors []normed // the vector in each slot
	// postings covers the first postings.slots slots. The others are scored for
	// every query.
	postings postings
}

func (c indexConfig) newSegment(entries []entry) *segment {
	n := len(entries)
	g := &segment{rows: make([]int, n), slots: make([]uint16, n), vectors: make([]normed, 0, n)}
	// The second round gives slots to the vectors that get no postings.
	largest, indexed := c.largestIndexedNorm(entries), 0
	slotOf := make(map[uint64]uint16, len(entries))
	for _, first := range []bool{true, false} {
		for at, e := range entries {
			if (e.ordinary() && e.norm <= largest) != first {
				continue
			}
			for key := e.hash(); ; key++ {
				slot, found := slotOf[key]
				if !found {
					slot = uint16(len(g.vectors))
					slotOf[key], g.vectors = slot, append(g.vectors, e.normed)
				}
				if !found || e.equal(g.vectors[slot]) {
					g.rows[at], g.slots[at] = e.row, slot
					break
				}
			}
		}
		if first {
			indexed = len(g.vectors)
		}
	}
	if indexed > maxUnindexed || indexed > 0 && c.indexAll {
		g.postings = newPostings(g.vectors[:indexed], c.dot)
	}
	return g
}

// largestIndexedNorm keeps a few giant vectors out of the postings of a dot
// product, which have one scale and would have no precision left for the rest.
func (c indexConfig) largestIndexedNorm(entries []entry) float64 {
	var norms []float64
	for i := 0; c.dot && i < len(entries); i++ {
		if norm := entries[i].norm; norm > 0 {
			norms = append(norms, norm)
		}
	}
	if len(norms) == 0 {
		return math.Inf(1)
	}
	slices.Sort(norms)
	return 16 * norms[(len(norms)-1)*99/100]
}

func (g *segment) entry(at int) entry { return entry{g.rows[at], g.vectors[g.slots[at]]} }

func (g *segment) lastRow() int { return g.rows[len(g.rows)-1] }

// members lists for each slot the positions of its rows, ascending.
type members struct {
	starts    []int32
	positions []uint16
}

func (m members) of(slot int) []uint16 { return m.positions[m.starts[slot]:m.starts[slot+1]] }

// listMembers lists the positions that keep allows, or all if it is nil. It
// asks about each once, in order.
func (g *segment) listMembers(keep func(at int) bool) members {
	kept, starts := make([]uint16, 0, len(g.rows)), make([]int32, len(g.vectors)+1)
	for at, slot := range g.slots {
		if keep == nil || keep(at) {
			kept = append(kept, uint16(at))
			starts[slot]++
		}
	}
	for slot := range g.vectors {
		starts[slot+1] += starts[slot]
	}
	positions := make([]uint16, len(kept))
	for _, at := range slices.Backward(kept) {
		starts[g.slots[at]]--
		positions[starts[g.slots[at]]] = at
	}
	return members{starts, positions}
}

func (v normed) hash() uint64 {
	mix := func(h, x uint64) uint64 {
		hi, lo := bits.Mul64(h^x, 0x9e3779b97f4a7c15)
		return hi ^ lo
	}
	values, indices := v.Values(), v.Indices()
	a, b := uint64(len(values)), uint64(1)<<40
	for i, x := range values {
		if a = mix(a, math.Float64bits(x)); i < len(indices) {
			b = mix(b, uint64(indices[i]))
		}
	}
	return mix(a, b)
}

func (v normed) equal(w normed) bool {
	return v.IsDense() == w.IsDense() && slices.Equal(v.Indices(), w.Indices()) && slices.Equal(v.Values(), w.Values())
}
