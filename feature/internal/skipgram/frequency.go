package skipgram

import (
	"math"
	"math/bits"
)

// A tree is a Huffman tree. The words are its first nodes, the inner nodes
// follow and the root is last. Each element is twice the node's parent, plus 1
// for the second child. An inner node's number is also that of its row.
type tree []uint32

// maxDepth bounds a tree: a deeper one would need counts that add up to over 2^63.
const maxDepth = 92

// newTree takes counts that do not increase.
func newTree(counts []int64) tree {
	words := len(counts)
	t := make(tree, 2*words-1)
	weights := append(make([]int64, 0, len(t)), counts...)
	leaf, inner := words-1, words // the lightest of each kind with no parent yet
	for parent := words; parent < len(t); parent++ {
		var sum int64
		for side := range 2 {
			child := inner
			if leaf >= 0 && (inner == parent || weights[leaf] < weights[inner]) {
				child = leaf
				leaf--
			} else {
				inner++
			}
			t[child] = uint32(parent)<<1 | uint32(side)
			sum += weights[child]
		}
		weights = append(weights, sum)
	}
	return t
}

func (t tree) root() int32 { return int32(len(t) - 1) }

// up returns a node's parent, and 1 or -1 for the side that the node is on.
func (t tree) up(node int32) (parent int32, sign float32) {
	return int32(t[node] >> 1), float32(1 - 2*int32(t[node]&1))
}

// A sampler draws words in proportion to their count to the power 0.75, by the
// alias method: each cell splits an equal share between its word and another.
type sampler []cell

type cell struct {
	own   uint32 // the part of the share, out of 2^32, that the cell's word has
	other int32
}

func newSampler(counts []int64) sampler {
	s, shares, sum := make(sampler, len(counts)), make([]float64, len(counts)), 0.0
	for i, n := range counts {
		shares[i] = math.Pow(float64(n), 0.75)
		sum += shares[i]
	}
	var small, large []int32
	for i := range shares {
		s[i].other = int32(i)
		if shares[i] *= float64(len(s)) / sum; shares[i] < 1 {
			small = append(small, int32(i))
		} else {
			large = append(large, int32(i))
		}
	}
	for len(small) > 0 && len(large) > 0 {
		taker, giver := small[len(small)-1], large[len(large)-1]
		small = small[:len(small)-1]
		s[taker] = cell{uint32(shares[taker] * (1 << 32)), giver}
		if shares[giver] -= 1 - shares[taker]; shares[giver] < 1 {
			small, large = append(small, giver), large[:len(large)-1]
		}
	}
	return s
}

// draw turns 64 random bits into a word.
func (s sampler) draw(random uint64) int32 {
	i, rest := bits.Mul64(random, uint64(len(s)))
	own := int32((int64(rest>>32) - int64(s[i].own)) >> 63) // all ones or zero: no branch to mispredict
	return int32(i)&own | s[i].other&^own
}

// keepChances returns each word's chance to survive subsampling, which may be
// over 1. threshold is a count.
func keepChances(counts []int64, threshold float64) []float32 {
	chances := make([]float32, len(counts))
	for i, n := range counts {
		ratio := threshold / float64(n)
		chances[i] = float32(math.Sqrt(ratio) + ratio)
	}
	return chances
}
