package similarity

import (
	"math"
	"math/bits"

	"textml.example/textml/similarity/internal/accumulator"
)

// Vectors are scaled to these lengths and each value is rounded up to an
// integer, so that a cosine of 1 is a sum of about rowScale*queryScale.
const (
	rowScale   = 32000
	queryScale = 16000
)

// levels is how many classes of frequency there are, two to each doubling.
const levels = 28

// levelOf returns the class of a feature that n vectors have.
func levelOf(n int) uint8 { return uint8(max(bits.Len64(uint64(n)*uint64(n))-6, 0)) }

// postings is an inverted index of rounded values.
type postings struct {
	slots  int
	padded int     // slots, rounded up to whole blocks
	norm   float64 // the norm that is scaled to rowScale, or 0 for each vector's own
	length int     // the mean number of values in a vector

	// A feature's list is lists[feature] if that takes no more memory than the
	// vectors do, or else lists[ids[feature]], where 0 stands for no feature.
	ids      map[int32]int32
	lists    []list
	negative []int16 // beside lists: no scaled value is below minus this; nil if all are 0
	sparse   []accumulator.Posting
	columns  []int16 // padded values for each feature that is too frequent for postings

	// rest[l][slot] is above the scaled norm of the slot's features of level l
	// and higher, and no value in rest[l] is above maxRest[l].
	rest    [levels][]int16
	maxRest [levels]int16
}

// A list is where the values of one feature are.
type list struct {
	start  int32  // its position in sparse, or the number of its column
	n      uint16 // the number of postings: 1 for a column, 0 for a feature that no vector has
	level  uint8
	column bool
}

func (p *postings) id(feature int32) int32 {
	if p.ids != nil {
		return p.ids[feature]
	}
	return feature
}

func (p *postings) column(n int32) []int16 { return p.columns[int(n)*p.padded:][:p.padded] }

// feature returns the position of the ith value of a vector with these indices.
func feature(indices []int32, i int) int32 {
	if i < len(indices) {
		return indices[i]
	}
	return int32(i)
}

// newPostings returns postings of no slots if the vectors have 2^31 values or more.
func newPostings(vectors []normed, dot bool) postings {
	var total int64
	for i := range vectors {
		total += int64(len(vectors[i].Values()))
	}
	if total > math.MaxInt32 {
		return postings{}
	}
	padded := (len(vectors) + accumulator.Block - 1) &^ (accumulator.Block - 1)
	p := postings{slots: len(vectors), padded: padded, length: int(total) / len(vectors)}
	if size := vectors[0].Len(); int64(size) <= total*3/2 {
		p.lists = make([]list, size)
	} else {
		p.lists, p.ids = make([]list, 1), map[int32]int32{}
	}
	for i := range vectors {
		p.count(&vectors[i])
	}
	top := p.layOut()
	for i := 0; dot && i < len(vectors); i++ {
		p.norm = max(p.norm, vectors[i].norm)
	}
	rest := make([]int16, (top+1)*p.padded)
	for l := range top + 1 {
		p.rest[l] = rest[l*p.padded:][:p.padded]
	}
	for slot := len(vectors) - 1; slot >= 0; slot-- { // lists fill from their ends
		squares := p.insert(slot, &vectors[slot])
		var sum float64
		for l := top; l >= 0; l-- {
			sum += squares[l]
			p.rest[l][slot] = normAbove(sum)
			p.maxRest[l] = max(p.maxRest[l], p.rest[l][slot])
		}
	}
	return p
}

// normAbove returns an integer above the root of a sum of squares, by more than
// float64 arithmetic can have lost.
func normAbove(squares float64) int16 { return int16(math.Sqrt(squares)*(1+1e-6)) + 1 }

// count adds 1 to the start of the list of each of a vector's features.
func (p *postings) count(v *normed) {
	indices := v.Indices()
	for i, x := range v.Values() {
		if x == 0 {
			continue
		}
		f := feature(indices, i)
		id := p.id(f)
		if p.ids != nil && id == 0 {
			id, p.lists = int32(len(p.lists)), append(p.lists, list{})
			p.ids[f] = id
		}
		p.lists[id].start++
	}
}

// layOut gives each counted feature its room, and returns the highest level in
// use. A sparse list's start is at its end until insert has filled it.
func (p *postings) layOut() (top int) {
	var sparse, columns int32
	longest := 2 * p.passCost()
	for id, l := range p.lists {
		n := int(l.start)
		level := levelOf(n)
		if top = max(top, int(level)); n > longest {
			p.lists[id] = list{start: columns, n: 1, level: level, column: true}
			columns++
		} else {
			sparse += l.start
			p.lists[id] = list{start: sparse, n: uint16(n), level: level}
		}
	}
	p.sparse, p.columns = make([]accumulator.Posting, sparse), make([]int16, int(columns)*p.padded)
	return top
}

// insert stores a vector, and returns the sum of its scaled squares by level.
func (p *postings) insert(slot int, v *normed) (squares [levels]float64) {
	scale, indices := rowScale/max(p.norm, v.norm), v.Indices()
	for i, x := range v.Values() {
		if x == 0 {
			continue
		}
		id := p.id(feature(indices, i))
		l := &p.lists[id]
		x *= scale
		squares[l.level] += x * x
		value := roundUp(x)
		if x < 0 {
			if p.negative == nil {
				p.negative = make([]int16, len(p.lists))
			}
			p.negative[id] = max(p.negative[id], 1-value)
		}
		if l.column {
			p.column(l.start)[slot] = value
		} else {
			l.start--
			p.sparse[l.start] = accumulator.Posting{At: uint16(slot), Value: value}
		}
	}
	return squares
}

// roundUp returns the least integer above a scaled value, give or take 2^-37.
func roundUp(x float64) int16 { return int16(int32(x+(1<<15)) - (1<<15 - 1)) }

// passCost is about how many postings take as long as one pass over all sums.
func (p *postings) passCost() int {
	if accumulator.Vectorized() {
		return p.padded / 16
	}
	return p.padded / 3
}

// scoreCost is about how many postings take as long as one exact score.
func (p *postings) scoreCost() int { return 100 + 5*p.length/2 }
