package predictor

import (
	"iter"
	"math/bits"
	"slices"

	"textml.example/textml/linalg"
)

// A FeatureSet keeps a bitmap for vectors of up to smallSize, which takes 256 KiB,
// and for those of up to maxBitmapSize if there are enough values to pay for it.
const (
	smallSize     = 1 << 20
	maxBitmapSize = 1 << 26
)

// A FeatureSet numbers the features in use from 0, so that the others cost
// neither time nor memory.
type FeatureSet struct {
	Indices []int32  // increasing
	words   []bitRun // nil if there is no bitmap
}

// A bitRun marks which of 64 features are in a set, and counts those before them.
type bitRun struct {
	bits   uint64
	before int
}

// NewFeatureSet returns the features that are not 0 in some of the vectors.
func NewFeatureSet(size int, vectors iter.Seq2[int, linalg.Vector]) FeatureSet {
	var s FeatureSet
	values := 0
	for _, v := range vectors {
		values += len(v.Values())
	}
	if size <= smallSize || size <= maxBitmapSize && size/1024 <= values {
		s.words = make([]bitRun, (size+63)/64)
	}
	for _, v := range vectors {
		for i, x := range v.All() {
			switch {
			case x == 0:
			case s.words != nil:
				s.words[i>>6].bits |= 1 << (i & 63)
			default:
				s.Indices = append(s.Indices, int32(i))
			}
		}
	}
	slices.Sort(s.Indices)
	s.Indices = slices.Clone(slices.Compact(s.Indices))
	for w := range s.words {
		s.words[w].before = len(s.Indices)
		for rest := s.words[w].bits; rest != 0; rest &= rest - 1 {
			s.Indices = append(s.Indices, int32(w<<6+bits.TrailingZeros64(rest)))
		}
	}
	return s
}

// FeatureSetOf returns the set of the given features, which it reorders.
func FeatureSetOf(size int, features []int32) FeatureSet {
	slices.Sort(features)
	features = slices.Compact(features)
	marks, _ := linalg.NewSparse(size, features,
		slices.Repeat([]float64{1}, len(features))) // the caller has checked them
	return NewFeatureSet(size, slices.All([]linalg.Vector{marks}))
}

// Find returns the number of a feature, or len(s.Indices) if it is not in the set.
func (s *FeatureSet) Find(index int) int {
	if s.words == nil {
		if at, found := slices.BinarySearch(s.Indices, int32(index)); found {
			return at
		}
		return len(s.Indices)
	}
	run, bit := s.words[index>>6], uint64(1)<<(index&63)
	if run.bits&bit == 0 {
		return len(s.Indices)
	}
	return run.before + bits.OnesCount64(run.bits&(bit-1))
}
