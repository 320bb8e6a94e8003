package similarity

import (
	"fmt"
	"math"
	"slices"

	"textml.example/textml/linalg"
)

// normed is a vector of finite values together with its 2-norm.
type normed struct {
	linalg.Vector
	norm float64
}

// checkedNorm returns the 2-norm of v, or an error that continues a sentence
// about v.
func checkedNorm(v linalg.Vector, size int) (float64, error) {
	if v.Len() != size {
		return 0, fmt.Errorf("has size %d, but the index has size %d", v.Len(), size)
	}
	norm := linalg.Norm(v, 2)
	if !(norm <= math.MaxFloat64) {
		for i, x := range v.All() {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				return 0, fmt.Errorf("has the value %v at index %d", x, i)
			}
		}
	}
	return norm, nil
}

// ordinary reports whether v is zero or of a magnitude at which no score
// overflows or loses much to underflow. Bounds hold for such vectors only.
func (v normed) ordinary() bool {
	return 1e-100 <= v.norm && v.norm <= 1e100 || v.zero()
}

func (v normed) zero() bool {
	return v.norm == 0 && !slices.ContainsFunc(v.Values(), func(x float64) bool { return x != 0 })
}

// plainScore defines the score of two vectors of one size.
func plainScore(a, b linalg.Vector, dot bool) (score float64) {
	if dot {
		score, _ = linalg.Dot(a, b)
	} else {
		score, _ = linalg.Cosine(a, b)
	}
	return score
}

// buckets is the size of a scorer's hash table, which fits the fastest cache.
const buckets = 1 << 13

// A scorer gives the bits of plainScore for one query and many vectors. It adds
// the same products in the same order, but finds the shared indices by hashing,
// where merging two lists would mispredict a branch at every other step.
type scorer struct {
	dot    bool
	query  normed
	hashed bool
	first  [buckets]uint16 // 1 + the position in query of an index in this bucket
	next   [buckets]uint16 // by such a number, the next one in the bucket
	probed [256]uint8
}

func bucket(index int32) uint32 { return uint32(index) * 0x9e3779b1 >> 19 }

// hashQuery waits for the first score, which many searches never ask for.
func (s *scorer) hashQuery() {
	s.hashed = true
	for i, index := range s.query.Indices() {
		b := bucket(index)
		s.next[i+1], s.first[b] = s.first[b], uint16(i+1)
	}
}

func (s *scorer) clearQuery() {
	if s.hashed {
		for _, index := range s.query.Indices() {
			s.first[bucket(index)] = 0
		}
	}
	s.query, s.hashed = normed{}, false
}

func (s *scorer) score(v *normed) float64 {
	q := &s.query
	if !q.ordinary() || !v.ordinary() {
		return plainScore(q.Vector, v.Vector, s.dot)
	}
	var dot float64
	if q.IsDense() || v.IsDense() || len(q.Indices()) >= buckets {
		dot = plainScore(q.Vector, v.Vector, true)
	} else {
		dot = s.sparseDot(v.Indices(), v.Values())
	}
	if s.dot || dot == 0 {
		return dot
	}
	return dot / (q.norm * v.norm)
}

func (s *scorer) sparseDot(indices []int32, values []float64) (sum float64) {
	if !s.hashed {
		s.hashQuery()
	}
	queryIndices, queryValues := s.query.Indices(), s.query.Values()
	for len(indices) > 0 {
		n := min(len(indices), len(s.probed)-1)
		for _, i := range s.probed[:s.probe(indices[:n])] {
			index := indices[i]
			for j := s.first[bucket(index)]; j != 0; j = s.next[j] {
				if queryIndices[j-1] == index {
					sum += float64(queryValues[j-1] * values[i])
					break
				}
			}
		}
		indices, values = indices[n:], values[n:]
	}
	return sum
}

// probe lists in s.probed the positions of the indices whose bucket is in use, and
// returns their number. Inlined, its counter would not stay in a register.
//
//go:noinline
func (s *scorer) probe(indices []int32) (n uint8) {
	for i, index := range indices {
		s.probed[n] = uint8(i)
		n += uint8((uint32(s.first[bucket(index)]) + 0xffff) >> 16)
	}
	return n
}
