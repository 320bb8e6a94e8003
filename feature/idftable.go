package feature

import (
	"iter"
	"math"
	"math/bits"
	"slices"
)

// An IDFRun is Len neighbouring features that have the same weight and document frequency.
type IDFRun struct {
	Len     int
	IDF     float64
	DocFreq int64
}

// maxDenseFeatures is the most features for which IDF starts with an array of all counts or weights: 8 MiB.
const maxDenseFeatures = 1 << 20

// An idfTable holds what an IDFModel learned as runs. Features that no document had are all alike, so its memory
// follows the features that were seen and not the size of the vectors.
type idfTable struct {
	ends    []int32 // run i is the features from ends[i-1] up to ends[i]
	idf     []float64
	docFreq []int64

	// A table has one of two ways to a feature's weight.
	dense     []float64
	directory []int32 // for each block of 1<<shift features, and one more, the run of its first
	shift     uint
}

func (t *idfTable) size() int {
	if len(t.ends) == 0 {
		return 0
	}
	return int(t.ends[len(t.ends)-1])
}

func (t *idfTable) add(r IDFRun) {
	switch last := len(t.ends) - 1; {
	case r.Len == 0:
	case last >= 0 && math.Float64bits(t.idf[last]) == math.Float64bits(r.IDF) && t.docFreq[last] == r.DocFreq:
		t.ends[last] += int32(r.Len)
	default:
		t.ends = append(t.ends, int32(t.size()+r.Len))
		t.idf, t.docFreq = append(t.idf, r.IDF), append(t.docFreq, r.DocFreq)
	}
}

// all yields each run with the number of its first feature.
func (t *idfTable) all() iter.Seq2[int, IDFRun] {
	return func(yield func(int, IDFRun) bool) {
		start := 0
		for i, end := range t.ends {
			if !yield(start, IDFRun{int(end) - start, t.idf[i], t.docFreq[i]}) {
				return
			}
			start = int(end)
		}
	}
}

// expand returns the value of its run for each feature.
func expand[T any](ends []int32, value func(run int) T) []T {
	if len(ends) == 0 {
		return []T{}
	}
	out, at := make([]T, ends[len(ends)-1]), 0
	for run, end := range ends {
		for x := value(run); at < int(end); at++ {
			out[at] = x
		}
	}
	return out
}

func (t *idfTable) weights() []float64 {
	return expand(t.ends, func(run int) float64 { return t.idf[run] })
}

// finish prepares a table that has all its runs for lookups.
func (t *idfTable) finish() {
	size := t.size()
	if size <= maxDenseFeatures {
		t.dense = t.weights()
		return
	}
	t.shift = uint(bits.Len(uint(size / len(t.ends)))) // so that a block has a run or two
	t.directory = make([]int32, size>>t.shift+2)
	run := 0
	for block := range t.directory {
		for run < len(t.ends)-1 && int64(t.ends[run]) <= int64(block)<<t.shift {
			run++
		}
		t.directory[block] = int32(run)
	}
}

// search returns the weight of feature i in a table that has a directory.
func (t *idfTable) search(i int32) float64 {
	from, to := t.directory[i>>t.shift], t.directory[i>>t.shift+1]
	passed, _ := slices.BinarySearch(t.ends[from:to], i+1)
	return t.idf[int(from)+passed]
}
