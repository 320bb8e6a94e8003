package predictor

import (
	"fmt"

	"textml.example/textml/linalg"
)

// maxWeights keeps a table, classes times features in use, within 2 GiB.
const maxWeights = 1<<28 - 1

// Weights is the matrix of a linear model, with a row for each class. It is laid
// out for sparse vectors: the weights of one feature lie together, and features
// that no class weighs take no room.
type Weights struct {
	rows, size int
	used       FeatureSet
	table      []float64 // feature by feature; then zeros, for the features not in use
}

// NewWeights copies a matrix that has at least one row.
func NewWeights(m *linalg.Matrix) (*Weights, error) {
	w := new(Weights)
	w.rows, w.size = m.Dims()
	w.used = NewFeatureSet(w.size, m.All())
	if n := len(w.used.Indices); n+1 > maxWeights/w.rows {
		return nil, fmt.Errorf("%d classes times %d features in use is over the limit of %d coefficients",
			w.rows, n, maxWeights)
	}
	w.table = make([]float64, (len(w.used.Indices)+1)*w.rows)
	for k, row := range m.All() {
		for i, x := range row.All() {
			if x != 0 {
				w.table[w.used.Find(i)*w.rows+k] = x
			}
		}
	}
	return w, nil
}

// CheckFinite returns an error that names the first coefficient that is NaN or infinite.
func CheckFinite(m *linalg.Matrix) error {
	for k, row := range m.All() {
		for i, x := range row.All() {
			if !Finite(x) {
				return fmt.Errorf("coefficient %d of row %d is %v", i, k, x)
			}
		}
	}
	return nil
}

// Multiply sets dst to the matrix times v, plus the intercepts. It rounds as Spark does.
func (w *Weights) Multiply(dst []float64, v linalg.Vector, intercepts []float64) {
	dst = dst[:w.rows]
	clear(dst)
	var places [128]int
	indices, values := v.Indices(), v.Values()
	for from := 0; from < len(values); from += len(places) {
		n := min(len(values)-from, len(places))
		for j := range n {
			i := from + j
			if !v.IsDense() {
				i = int(indices[i])
			}
			if len(w.used.Indices) < w.size {
				i = w.used.Find(i)
			}
			places[j] = i * w.rows
		}
		w.add(dst, places[:n], values[from:][:n])
	}
	for k, b := range intercepts {
		dst[k] += b
	}
}

// add adds each value times the weights at its place in the table. It takes four
// classes at a time, whose sums stay in registers.
func (w *Weights) add(dst []float64, places []int, values []float64) {
	k := 0
	for ; k+4 <= len(dst); k += 4 {
		a, b, c, d := dst[k], dst[k+1], dst[k+2], dst[k+3]
		for j, x := range values {
			four := (*[4]float64)(w.table[places[j]+k:])
			a, b, c, d = a+float64(four[0]*x), b+float64(four[1]*x), c+float64(four[2]*x), d+float64(four[3]*x)
		}
		dst[k], dst[k+1], dst[k+2], dst[k+3] = a, b, c, d
	}
	for ; k < len(dst); k++ {
		sum := dst[k]
		for j, x := range values {
			sum += float64(w.table[places[j]+k] * x)
		}
		dst[k] = sum
	}
}

// Matrix returns a new matrix of sparse rows. A nil Weights has none.
func (w *Weights) Matrix() *linalg.Matrix {
	if w == nil {
		return new(linalg.Matrix)
	}
	return SparseRows(w.size, w.used.Indices, w.table, w.rows)
}

// Row yields the features in use with their weights in one row.
func (w *Weights) Row(k int) func(yield func(int, float64) bool) {
	return func(yield func(int, float64) bool) {
		for j, index := range w.used.Indices {
			if !yield(int(index), w.table[j*w.rows+k]) {
				return
			}
		}
	}
}

// SparseRows transposes a table that has rows values for each of the increasing indices.
func SparseRows(size int, indices []int32, table []float64, rows int) *linalg.Matrix {
	var b linalg.Builder
	kept, values := make([]int32, 0, len(indices)), make([]float64, 0, len(indices))
	for k := range rows {
		kept, values = kept[:0], values[:0]
		for j, index := range indices {
			if x := table[j*rows+k]; x != 0 {
				kept, values = append(kept, index), append(values, x)
			}
		}
		row, _ := linalg.NewSparse(size, kept, values) // the indices come from vectors of this size
		b.Append(row)
	}
	m, _ := b.Matrix() // the rows have one size
	return m
}
