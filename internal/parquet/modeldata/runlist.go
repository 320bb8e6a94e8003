package modeldata

import (
	"errors"
	"math"
	"math/bits"

	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/runs"
)

// A RunList is a list of numbers in which equal neighbours are held once. A list of a hundred million weights that are
// nearly all the same is written and read in the time and memory of those that differ.
type RunList[T int64 | float64] struct {
	Values []T
	Ends   []int32 // run i is the positions from Ends[i-1] up to Ends[i]
}

// Len returns the length of the list.
func (l *RunList[T]) Len() int {
	if len(l.Ends) == 0 {
		return 0
	}
	return int(l.Ends[len(l.Ends)-1])
}

// Add appends n times a value. The list must stay shorter than 2^31.
func (l *RunList[T]) Add(value T, n int) {
	switch last := len(l.Values) - 1; {
	case n == 0:
	case last >= 0 && l.Values[last] == value && math.Signbit(float64(value)) == math.Signbit(float64(l.Values[last])):
		l.Ends[last] += int32(n)
	default:
		l.Values, l.Ends = append(l.Values, value), append(l.Ends, int32(l.Len()+n))
	}
}

// Read decodes the list in a column of a file that has one row. It may have up to most values, and no null. The budget
// pays for each run what it would for a value.
func (l *RunList[T]) Read(f *File, path string, most int32, budget *Budget) error {
	r := &chunkReader[T]{out: new(Column[T]), budget: budget}
	r.readRuns = func(n int, reps, defs []byte, encoding format.Encoding, data []byte) error {
		if int64(l.Len())+int64(n)+r.left > int64(most) {
			return ErrTooLarge
		}
		p := runPage[T]{chunkReader: r, list: l, before: len(l.Ends)}
		values, err := p.countValues(n, reps, defs)
		if err == nil && values > 0 {
			err = p.readValues(values, encoding, data)
		}
		if err != nil {
			return err
		}
		return budget.Spend(p.cost(), 1)
	}
	return r.read(f, path)
}

// A runPage decodes one page onto the end of a RunList.
type runPage[T int64 | float64] struct {
	*chunkReader[T]
	list   *RunList[T]
	before int   // the runs that the list had
	steps  int64 // the numbers decoded one by one
}

// cost is the memory of the page's runs or, if that is more, a byte for each step, which bounds the time.
func (p *runPage[T]) cost() int64 { return max(int64(len(p.list.Ends)-p.before)*p.width, p.steps) }

// add stops adding once the page cannot be paid for.
func (p *runPage[T]) add(value T, n int) {
	if p.steps++; p.cost() <= int64(*p.budget) {
		p.list.Add(value, n)
	}
}

// countValues checks the levels of n entries, and returns how many are values: all, unless the list is empty.
func (p *runPage[T]) countValues(n int, reps, defs []byte) (values int, err error) {
	if p.rep != 1 {
		return 0, errors.New("the column is not a list of numbers")
	}
	first := p.rows == 0
	err = runs.Each(reps, 1, n, 1, func(rep uint32, count int) {
		if p.steps++; rep == 0 {
			p.rows += int64(count)
		}
	})
	if err != nil {
		return 0, err
	}
	empty := false
	err = runs.Each(defs, uint(bits.Len32(p.def)), n, int64(p.def), func(def uint32, count int) {
		if p.steps++; def == p.def {
			values += count
		}
		empty = def+1 == p.item
	})
	if err == nil && values < n && (!empty || !first || n > 1 || p.left > 0) {
		err = errors.New("the list is null or has a null in it")
	}
	return values, err
}

func (p *runPage[T]) readValues(n int, encoding format.Encoding, data []byte) (err error) {
	if isDictionary(encoding) && len(data) > 0 {
		return runs.Each(data[1:], uint(data[0]), n, int64(len(p.dictionary))-1, func(i uint32, count int) {
			p.add(p.dictionary[i], count)
		})
	}
	for n > 0 {
		piece := n
		if encoding == format.Plain { // the only one that can be taken up in the middle
			piece = min(n, 1<<12)
		} else if int64(n) > int64(*p.budget)/p.width {
			return ErrTooLarge
		}
		p.out.Values = p.out.Values[:0]
		if err := p.appendValues(piece, encoding, data); err != nil {
			return err
		}
		for _, value := range p.out.Values {
			p.add(value, 1)
		}
		if n -= piece; n > 0 {
			data = data[int64(piece)*p.width:]
		}
	}
	return nil
}
