package similarity

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"textml.example/textml/similarity/internal/accumulator"
)

const (
	// maxSum is above the magnitude of every bound, and of every part of one.
	maxSum = 1<<29 - 1
	// excluded replaces the sum of a slot that needs no more attention. Whatever
	// is added later, it neither overflows nor passes any threshold.
	excluded = math.MinInt32 + maxSum
)

// bounds holds an upper bound on the score of each slot against a query, in
// units in which the scaled vectors' dot product is measured.
//
// Let q and d be a feature's scaled values and Q and D those rounded up. Then
// qd - QD = (q-Q)d + Q(d-D), which is at most max(-d, 0) + max(-Q, 0). Each
// product gets that much as its bias, and 1 more, which outweighs the rounding
// of the float64 arithmetic in the score and in the scaling. The sums are exact.
//
// Features are added level by level, the rare ones first. By Cauchy-Schwarz
// those still to come add at most the product of the two vectors' norms over
// them. So a slot's bound is sums[slot] + offset + weight*rest[level][slot].
type bounds struct {
	sums *accumulator.Sums // the accumulators, which are zero between searches
	*postings

	terms      [levels][]term
	costs      [levels]int       // what adding each level costs, in postings
	norms      [levels + 1]int16 // the query's counterpart of postings.rest
	queryLists []list
	drained    []accumulator.Sum
	unit       float64 // the sum that stands for a score of 1

	level   int   // the levels below this one have been added
	offset  int32 // the biases of the columns added, which every slot gets
	work    int   // the cost of the levels added
	touched bool  // whether sums may be other than zero away from the postings added
}

// A term is a feature that the query shares with a segment.
type term struct {
	list
	bias   int32
	weight int16
}

// begin prepares to bound an ordinary query that is not zero. It reports false
// if the query has so many values that a sum could overflow.
func (b *bounds) begin(p *postings, query *normed) bool {
	b.postings, b.costs, b.level, b.offset, b.work, b.touched = p, [levels]int{}, 0, 0, 0, false
	for l := range b.terms {
		b.terms[l] = b.terms[l][:0]
	}
	if b.unit = rowScale * queryScale; p.norm > 0 {
		b.unit /= p.norm * query.norm
	}
	var squares [levels]float64
	var biases int64
	scale, indices, values, columnCost := queryScale/query.norm, query.Indices(), query.Values(), p.passCost()
	lists := slices.Grow(b.queryLists[:0], len(values))[:len(values)]
	for i := range lists { // in a loop of their own, the cache misses overlap
		lists[i] = p.lists[p.id(feature(indices, i))]
	}
	b.queryLists = lists
	for i, x := range values {
		l := lists[i]
		if l.n == 0 || x == 0 {
			continue
		}
		x *= scale
		weight := roundUp(x)
		bias := 1 + max(-int32(weight), 0)
		if p.negative != nil {
			bias += int32(p.negative[p.id(feature(indices, i))])
		}
		b.terms[l.level] = append(b.terms[l.level], term{l, bias, weight})
		squares[l.level] += x * x
		biases += int64(bias)
		if l.column {
			b.costs[l.level] += columnCost
		} else {
			b.costs[l.level] += int(l.n)
		}
	}
	var sum float64
	shared := 0
	for l := levels - 1; l >= 0; l-- {
		sum, shared = sum+squares[l], shared+len(b.terms[l])
		if b.norms[l] = 0; shared > 0 {
			b.norms[l] = normAbove(sum)
		}
	}
	rounding := math.Sqrt(float64(shared)) + 2 // what rounding up can add to a norm
	return (rowScale+rounding)*(queryScale+rounding)+float64(biases) <= maxSum
}

// nextLevel passes over the levels without terms, and reports whether one is left.
func (b *bounds) nextLevel() bool {
	for b.level < levels && len(b.terms[b.level]) == 0 {
		b.level++
	}
	return b.level < levels
}

func (b *bounds) postingsOf(t term) []accumulator.Posting { return b.sparse[t.start:][:t.n] }

func (b *bounds) prefetch(t term) {
	if !t.column {
		accumulator.Prefetch(b.postingsOf(t), 512)
	}
}

// addLevel adds the terms of the current level to the sums.
func (b *bounds) addLevel() {
	terms, columns := b.terms[b.level], false
	for i, t := range terms {
		if t.column {
			b.offset, b.touched, columns = b.offset+t.bias, true, true
			continue
		}
		if i+2 < len(terms) {
			b.prefetch(terms[i+2])
		} else if next := i + 2 - len(terms); b.level+1 < levels && next < len(b.terms[b.level+1]) {
			b.prefetch(b.terms[b.level+1][next])
		}
		accumulator.Scatter(b.sums, b.postingsOf(t), t.weight, t.bias)
	}
	const tile = 4096 // sums that stay in the fastest cache from column to column
	for from := 0; columns && from < b.padded; from += tile {
		sums := b.sums[from:min(from+tile, b.padded)]
		for _, t := range terms {
			if t.column {
				accumulator.AddScaled(sums, b.column(t.start)[from:], t.weight)
			}
		}
	}
	b.work += b.costs[b.level]
	b.level++
}

// threshold returns a number that the bound of every slot with at least this score,
// which is above zero, exceeds. Like all bounds here, it leaves out the offset.
func (b *bounds) threshold(score float64) int32 {
	return int32(min(max(score*b.unit*(1-1e-9)-1, 0), maxSum)) - b.offset
}

// residual returns the two factors of what the levels to come may add.
func (b *bounds) residual() (weight int16, rest []int16) {
	if weight = b.norms[b.level]; weight == 0 {
		return 0, b.rest[0]
	}
	return weight, b.rest[b.level]
}

// slack returns what a slot's sum must exceed for its bound to exceed threshold.
func (b *bounds) slack(threshold int32) int32 {
	return threshold - int32(b.norms[b.level])*int32(b.maxRest[min(b.level, levels-1)])
}

// drainable reports whether every slot that passes threshold has a posting among
// those added, and walking them again is cheaper than a scan and a clearing.
func (b *bounds) drainable(threshold int32) bool {
	return !b.touched && b.slack(threshold) >= 0 && b.work <= 4*b.passCost()
}

// above yields each slot whose sum plus weight*rest is above *threshold, with that
// value. The caller may raise the threshold on the way.
func (b *bounds) above(weight int16, rest []int16, threshold *int32) iter.Seq2[int, int32] {
	return func(yield func(int, int32) bool) {
		for from := 0; from < b.padded; from += accumulator.Block {
			start, mask := accumulator.Next(b.sums[from:b.padded], rest[from:], weight, *threshold)
			for from += start; mask != 0; mask &= mask - 1 {
				slot := from + bits.TrailingZeros32(mask)
				bound := b.sums[slot] + int32(weight)*int32(rest[slot])
				if bound > *threshold && slot < b.slots && !yield(slot, bound) {
					return
				}
			}
		}
	}
}

// A candidate is a slot in the low bits and its bound in the high ones, which
// sort in the order of the bounds.
type candidate int64

func newCandidate(slot int, bound int32) candidate { return candidate(bound)<<16 | candidate(slot) }

func (c candidate) slot() int    { return int(c & 0xffff) }
func (c candidate) bound() int32 { return int32(c >> 16) }

// candidates fills dst, which is empty, with the slots whose bound is above
// threshold, after which only end may be called. If they are more than limit, it
// reports false and leaves the bounds as they were.
func (b *bounds) candidates(dst []candidate, threshold int32, limit int) ([]candidate, bool) {
	weight, rest := b.residual()
	if !b.drainable(threshold) {
		for slot, bound := range b.above(weight, rest, &threshold) {
			if dst = append(dst, newCandidate(slot, bound)); len(dst) > limit {
				return dst, false
			}
		}
		return dst, true
	}
	level := b.level
	for _, s := range b.drain(b.slack(threshold)) {
		if bound := s.Value + int32(weight)*int32(rest[s.At]); bound > threshold {
			dst = append(dst, newCandidate(int(s.At), bound))
		}
	}
	for len(dst) > limit && b.level < level {
		b.addLevel()
	}
	return dst, len(dst) <= limit
}

// drain zeroes the sums of the postings added, and returns those above threshold.
func (b *bounds) drain(threshold int32) []accumulator.Sum {
	b.drained = b.drained[:0]
	for _, terms := range b.terms[:b.level] {
		for _, t := range terms {
			b.drained = accumulator.Drain(b.drained, b.sums, b.postingsOf(t), threshold)
		}
	}
	b.level, b.work = 0, 0
	return b.drained
}

// exclude takes a slot out of the search.
func (b *bounds) exclude(slot int) { b.sums[slot], b.touched = excluded, true }

// end zeroes the sums.
func (b *bounds) end() {
	if b.touched || b.work > b.padded/16 {
		clear(b.sums[:b.padded])
	} else {
		b.drain(maxSum)
	}
	b.postings = nil
}
