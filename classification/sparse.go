package classification

import (
	"sync"
	"sync/atomic"

	"textml.example/textml/internal/predictor"
)

// chunkWork is about how many multiplications a worker takes on at a time.
const chunkWork = 1 << 14

// A sparse is a matrix stored line by line, where a line is a row or a column.
// Each line's sums run in the order of its entries on one goroutine, so they
// do not depend on the number of workers.
type sparse struct {
	starts  []int // line i lies between starts[i] and starts[i+1]
	indices []int32
	values  []float64
}

// newSparse returns a matrix with room for counts[i] entries in line i, and
// turns each count into the position of its line's first entry.
func newSparse(counts []int) *sparse {
	s := &sparse{starts: make([]int, len(counts)+1)}
	for i, n := range counts {
		counts[i], s.starts[i+1] = s.starts[i], s.starts[i]+n
	}
	total := s.starts[len(counts)]
	s.indices, s.values = make([]int32, total), make([]float64, total)
	return s
}

func (s *sparse) lines() int { return len(s.starts) - 1 }

func (s *sparse) line(i int) ([]int32, []float64) {
	from, to := s.starts[i], s.starts[i+1]
	return s.indices[from:to], s.values[from:to]
}

// transpose returns the n lines that cross those of s.
func (s *sparse) transpose(n int) *sparse {
	next := make([]int, n)
	for _, j := range s.indices {
		next[j]++
	}
	t := newSparse(next)
	for i := range s.lines() {
		indices, values := s.line(i)
		for e, j := range indices {
			t.indices[next[j]], t.values[next[j]] = int32(i), values[e]
			next[j]++
		}
	}
	return t
}

// multiply sets lines from to to-1 of dst to those of s times x. Both dst and x
// have width values a line.
func (s *sparse) multiply(dst, x []float64, width, from, to int) {
	if len(x) == 0 {
		clear(dst[from*width : to*width])
		return
	}
	if width == 1 {
		multiplyVector(dst[from:to], s.starts[from:to+1], s.indices, s.values, x)
		return
	}
	for i := from; i < to; i++ {
		indices, values := s.line(i)
		out, k := dst[i*width:][:width], 0
		for ; k+4 <= width; k += 4 {
			out[k], out[k+1], out[k+2], out[k+3] = gather4(indices, values, x[k:], width)
		}
		for ; k+2 <= width; k += 2 {
			out[k], out[k+1] = gather2(indices, values, x[k:], width)
		}
		if k < width {
			out[k] = gather1(indices, values, x[k:], width)
		}
	}
}

func multiplyVector(dst []float64, starts []int, indices []int32, values, x []float64) {
	values = values[:len(indices)]
	e := starts[0]
	for i, end := range starts[1:] {
		var a, b float64
		for ; e+1 < end; e += 2 {
			a += values[e] * x[indices[e]]
			b += values[e+1] * x[indices[e+1]]
		}
		if e < end {
			a += values[e] * x[indices[e]]
			e++
		}
		dst[i] = a + b
	}
}

// The gathers stay out of line: inlined, their loop counters spill to the stack.
//
//go:noinline
func gather4(indices []int32, values, x []float64, stride int) (a, b, c, d float64) {
	values = values[:len(indices)]
	for e, j := range indices {
		at := int(j) * stride
		v, in := values[e], x[at:at+4:at+4]
		a += v * in[0]
		b += v * in[1]
		c += v * in[2]
		d += v * in[3]
	}
	return a, b, c, d
}

//go:noinline
func gather2(indices []int32, values, x []float64, stride int) (a, b float64) {
	values = values[:len(indices)]
	for e, j := range indices {
		at := int(j) * stride
		v, in := values[e], x[at:at+2:at+2]
		a += v * in[0]
		b += v * in[1]
	}
	return a, b
}

//go:noinline
func gather1(indices []int32, values, x []float64, stride int) (a float64) {
	values = values[:len(indices)]
	for e, j := range indices {
		a += values[e] * x[int(j)*stride]
	}
	return a
}

// chunks divides the lines of a matrix among workers. The cuts depend on the
// matrix alone, which keeps the order of every sum fixed.
type chunks struct {
	cuts    []int
	sums    []float64
	workers int
}

func (s *sparse) chunks(width, workers int) chunks {
	const lineWork = 4 // what a line costs beyond its entries
	cuts, work := []int{0}, 0
	for i := range s.lines() {
		work += s.starts[i+1] - s.starts[i] + lineWork
		if work >= chunkWork/min(width, 4) || i == s.lines()-1 {
			cuts, work = append(cuts, i+1), 0
		}
	}
	return chunks{cuts, make([]float64, len(cuts)-1), workers}
}

// sum calls f on each chunk of lines and adds the results in order. A pass can
// take less time than a goroutine needs to wake, so the caller works too, and
// waits for the chunks, not for helpers that come too late to find one.
func (c chunks) sum(f func(from, to int) float64) float64 {
	var next atomic.Int64
	var pending sync.WaitGroup
	pending.Add(len(c.sums))
	work := func() {
		for i := int(next.Add(1)) - 1; i < len(c.sums); i = int(next.Add(1)) - 1 {
			c.sums[i] = f(c.cuts[i], c.cuts[i+1])
			pending.Done()
		}
	}
	for range min(c.workers, len(c.sums)) - 1 {
		go work()
	}
	work()
	pending.Wait()
	return predictor.Sum(c.sums)
}

// takeColumns returns the values other than 0 of each feature in use, and lets the vectors go.
func takeColumns(x *predictor.Examples) (predictor.FeatureSet, *sparse) {
	used := predictor.NewFeatureSet(x.Size, x.Rows)
	next := make([]int, len(used.Indices))
	for _, v := range x.Rows {
		for i, value := range v.All() {
			if value != 0 {
				next[used.Find(i)]++
			}
		}
	}
	columns := newSparse(next)
	for row, v := range x.Rows {
		for i, value := range v.All() {
			if value != 0 {
				j := used.Find(i)
				columns.indices[next[j]], columns.values[next[j]] = int32(row), value
				next[j]++
			}
		}
	}
	x.Vectors = nil
	return used, columns
}
