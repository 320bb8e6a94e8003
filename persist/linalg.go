package persist

import (
	"math"
	"slices"

	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
)

// The values of the type field of Spark's vectors and matrices.
const (
	sparse = 0
	dense  = 1
)

func denseVector(values []float64) modeldata.Vector {
	return modeldata.Vector{Type: dense, Values: notNil(values)}
}

// isDense reads the type of a vector or matrix.
func (t *table) isDense(name string) bool {
	typ := scalar[int32](t, name+".type")
	if typ != sparse && typ != dense {
		t.failf("column %q has the unknown type %d", name, typ)
	}
	return typ == dense
}

// storedVector reads a VectorUDT column in the form that it has.
func (t *table) storedVector(name string) linalg.Vector {
	values := list[float64](t, name+".values")
	if t.isDense(name) {
		return linalg.NewDense(values)
	}
	v, err := linalg.NewSparse(int(scalar[int32](t, name+".size")), list[int32](t, name+".indices"), values)
	if err != nil {
		t.failf("column %q: %w", name, err)
	}
	return v
}

// vector reads all elements of a VectorUDT column.
func (t *table) vector(name string) []float64 {
	v := t.storedVector(name)
	if v.IsDense() {
		return v.Values()
	}
	if !t.spend(int64(v.Len()), 8) {
		return nil
	}
	return v.Dense()
}

// sparseVector returns the saved form of v, which is sparse.
func sparseVector(v linalg.Vector) modeldata.Vector {
	return modeldata.Vector{Type: sparse, Size: new(int32(v.Len())), Indices: notNil(v.Indices()), Values: notNil(v.Values())}
}

// shape returns the rows and columns that a MatrixUDT column claims.
func (t *table) shape(name string) (rows, cols int) {
	return int(scalar[int32](t, name+".numRows")), int(scalar[int32](t, name+".numCols"))
}

// weights is matrix for a linear model, which keeps a table of every class for
// each feature in use. It pays for what that takes beyond the values themselves.
func (t *table) weights(name string, rows, cols int) *linalg.Matrix {
	m := t.matrix(name, rows, cols)
	var stored int64
	for _, v := range m.All() {
		stored += int64(len(v.Values()))
	}
	if t.err == nil && stored < int64(rows)*int64(cols) {
		used := predictor.NewFeatureSet(cols, m.All())
		t.spend(max(int64(rows)*int64(len(used.Indices))-stored, 0), 8)
	}
	return m
}

// rowMajor returns m, which has sparse rows, in the smaller of Spark's two
// layouts by rows. A binomial model in Spark takes no other.
func rowMajor(m *linalg.Matrix) modeldata.Matrix {
	rows, cols := m.Dims()
	out := modeldata.Matrix{
		Type: sparse, NumRows: int32(rows), NumCols: int32(cols), IsTransposed: true,
		ColPtrs: []int32{0}, RowIndices: []int32{}, Values: []float64{},
	}
	for _, v := range m.All() {
		out.RowIndices, out.Values = append(out.RowIndices, v.Indices()...), append(out.Values, v.Values()...)
		out.ColPtrs = append(out.ColPtrs, int32(len(out.Values)))
	}
	if all := int64(rows) * int64(cols); 2*all < 3*int64(len(out.Values)) && all <= math.MaxInt32 {
		out.Type, out.ColPtrs, out.RowIndices, out.Values = dense, nil, nil, out.Values[:0]
		for _, v := range m.All() {
			out.Values = append(out.Values, v.Dense()...)
		}
	}
	return out
}

// denseMatrix returns the saved form of m, by rows. A nil m is the empty matrix.
func denseMatrix(m *linalg.Matrix) modeldata.Matrix {
	rows, cols := m.Dims()
	out := modeldata.Matrix{Type: dense, NumRows: int32(rows), NumCols: int32(cols), IsTransposed: true}
	out.Values = make([]float64, 0, rows*cols)
	for _, v := range m.All() {
		out.Values = append(out.Values, v.Dense()...)
	}
	return out
}

// denseMatrix is matrix for a model that keeps every element, zeros too.
func (t *table) denseMatrix(name string, rows, cols int) *linalg.Matrix {
	if !t.isDense(name) && !t.spend(int64(rows)*int64(cols), 8) {
		return nil
	}
	return t.matrix(name, rows, cols)
}

// matrix reads a MatrixUDT column in any of its four layouts. It must have the given shape.
func (t *table) matrix(name string, rows, cols int) *linalg.Matrix {
	if r, c := t.shape(name); r != rows || c != cols || r < 1 || c < 0 {
		t.failf("column %q has %d rows of %d, and the model needs %d of %d", name, r, c, rows, cols)
	}
	values, byRows := list[float64](t, name+".values"), scalar[bool](t, name+".isTransposed")
	if !t.spend(int64(rows), 128) {
		return nil
	}
	var vectors []linalg.Vector
	if t.isDense(name) {
		vectors = denseRows(values, rows, cols, byRows)
	} else {
		vectors = sparseRows(list[int32](t, name+".colPtrs"), list[int32](t, name+".rowIndices"), values, rows, cols, byRows)
	}
	m, err := linalg.NewMatrix(vectors...)
	if vectors == nil || err != nil {
		t.failf("column %q does not hold %d rows of %d", name, rows, cols)
	}
	return m
}

// denseRows returns nil if the values do not fit the shape.
func denseRows(values []float64, rows, cols int, byRows bool) []linalg.Vector {
	if int64(len(values)) != int64(rows)*int64(cols) {
		return nil
	}
	if !byRows {
		byColumns := slices.Clone(values)
		for k, x := range byColumns {
			values[k%rows*cols+k/rows] = x
		}
	}
	vectors := make([]linalg.Vector, rows)
	for i := range vectors {
		vectors[i] = linalg.NewDense(values[i*cols:][:cols])
	}
	return vectors
}

// sparseRows reads compressed rows or columns, and returns nil if they are malformed.
func sparseRows(starts, indices []int32, values []float64, rows, cols int, byRows bool) []linalg.Vector {
	lines, size := cols, rows
	if byRows {
		lines, size = rows, cols
	}
	if len(starts)-1 != lines || starts[0] != 0 || !slices.IsSorted(starts) || int(starts[lines]) != len(values) || len(indices) != len(values) {
		return nil
	}
	rowIndices, rowValues := make([][]int32, rows), make([][]float64, rows)
	for line := range lines {
		for k := starts[line]; k < starts[line+1]; k++ {
			row, col := indices[k], int32(line)
			if row < 0 || int(row) >= size {
				return nil
			}
			if byRows {
				row, col = col, row
			}
			rowIndices[row], rowValues[row] = append(rowIndices[row], col), append(rowValues[row], values[k])
		}
	}
	vectors := make([]linalg.Vector, rows)
	for i := range vectors {
		var err error
		if vectors[i], err = linalg.NewSparse(cols, rowIndices[i], rowValues[i]); err != nil {
			return nil
		}
	}
	return vectors
}
