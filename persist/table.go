package persist

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"path"
	"slices"

	"textml.example/textml/internal/parquet/modeldata"
)

// A table is the Parquet files of one of a stage's folders. Its readers keep the
// first error in err, and return zero values from then on.
type table struct {
	stage  *Reader
	dir    string
	names  []string
	files  []*modeldata.File
	budget *modeldata.Budget
	err    error
}

func (r *Reader) openTable(folder string) (*table, error) {
	t := &table{stage: r, dir: path.Join(r.dir, folder), budget: &r.budget}
	r.atData = true
	names, err := r.parts(t.dir)
	if errors.Is(err, fs.ErrNotExist) { // Git keeps no empty folder
		return nil, fmt.Errorf("%w, with its folder: %w", errMissingPart, err)
	}
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		data, size, err := r.openAt(name)
		if err != nil {
			return nil, err
		}
		f, err := modeldata.Open(data, size)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if f.Rows() > 0 {
			t.names, t.files = append(t.names, name), append(t.files, f)
		}
	}
	if len(t.files) == 0 {
		return nil, fmt.Errorf("%s has no rows: %w", t.dir, errMissingPart)
	}
	return t, nil
}

func (t *table) failf(format string, args ...any) {
	t.err = cmp.Or(t.err, fmt.Errorf("%s: %w", t.dir, fmt.Errorf(format, args...)))
}

// spend reports whether the budget had room for n items of the given size.
func (t *table) spend(n, size int64) bool {
	if err := t.budget.Spend(n, size); err != nil {
		t.failf("%w", err)
	}
	return t.err == nil
}

func (t *table) has(name string) bool { return t.files[0].Has(name) }

// column reads a column from all files. No list or value in it may be null.
func column[T modeldata.Value](t *table, name string) (c modeldata.Column[T]) {
	for i, f := range t.files {
		if t.err != nil {
			break
		}
		if err := c.Append(f, name, t.budget); err != nil {
			t.err = fmt.Errorf("%s: %w", t.names[i], err)
		}
	}
	if slices.Contains(c.Lengths, -1) {
		t.failf("column %q has a null", name)
	}
	if t.err != nil {
		return modeldata.Column[T]{}
	}
	return c
}

// each reads a column that has one value in each row.
func each[T modeldata.Value](t *table, name string) []T {
	c := column[T](t, name)
	if len(c.Values) != t.rows() || len(c.Lengths) != t.rows() {
		t.failf("column %q does not have one value in each row", name)
	}
	return c.Values
}

// lists reads a column that has one list in each row.
func lists[T modeldata.Value](t *table, name string) [][]T {
	c := column[T](t, name)
	if len(c.Lengths) != t.rows() {
		t.failf("column %q does not have one list in each row", name)
	}
	return splitLists(c)
}

func splitLists[T modeldata.Value](c modeldata.Column[T]) [][]T {
	out := make([][]T, len(c.Lengths))
	for i, n := range c.Lengths {
		out[i], c.Values = c.Values[:n:n], c.Values[n:]
	}
	return out
}

func (t *table) rows() (n int) {
	for _, f := range t.files {
		n += int(f.Rows())
	}
	return n
}

// convert changes the type of whole numbers, which all fit both.
func convert[To, From int | int32](values []From) []To {
	out := make([]To, len(values))
	for i, x := range values {
		out[i] = To(x)
	}
	return out
}

// list reads a column of a table that has one row.
func list[T modeldata.Value](t *table, name string) []T {
	t.wantOneRow()
	return column[T](t, name).Values
}

func (t *table) wantOneRow() {
	if len(t.files) != 1 || t.files[0].Rows() != 1 {
		t.failf("more than the one row that this stage saves")
	}
}

func scalar[T modeldata.Value](t *table, name string) (value T) {
	values := list[T](t, name)
	if len(values) != 1 {
		t.failf("column %q has %d values, not one", name, len(values))
		return value
	}
	return values[0]
}

// saveRows records the one Parquet file of a stage's data folder.
func saveRows[Row any](w *Writer, rows iter.Seq[Row]) { saveTable(w, "data", rows) }

func saveTable[Row any](w *Writer, folder string, rows iter.Seq[Row]) {
	w.files[folder+"/part-00000.snappy.parquet"] = func(out io.Writer) error { return modeldata.Write(out, rows) }
}

// saveRow is saveRows for one row, which is made only when it is written.
func saveRow[Row any](w *Writer, row func() Row) {
	saveRows(w, func(yield func(Row) bool) { yield(row()) })
}

// notNil returns a list that is saved as an empty one, and not as null.
func notNil[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
