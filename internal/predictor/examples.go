package predictor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// maxClasses bounds the labels, so that a column of other numbers is an error
// before it is a large allocation.
const maxClasses = 1 << 20

// Examples is the training rows whose weight is above zero.
type Examples struct {
	Size    int // of the vectors
	Vectors []*linalg.Matrix
	Labels  []int32
	Weights []float64
}

// ReadExamples makes one pass over the columns of an estimator's plan.
func ReadExamples(ctx context.Context, data pipeline.Dataset, inputs []pipeline.Field) (*Examples, error) {
	var names []string
	for _, f := range inputs {
		if !slices.Contains(names, f.Name) {
			names = append(names, f.Name)
		}
	}
	newWorker := func() func(*pipeline.Frame) (*Examples, error) {
		return func(f *pipeline.Frame) (*Examples, error) { return copyExamples(f, inputs) }
	}
	var all *Examples
	for part, err := range pipeline.Map(ctx, data, names, newWorker) {
		switch {
		case err != nil:
			return nil, err
		case all == nil:
			all = part
		case part.Size != all.Size:
			return nil, fmt.Errorf("column %q has vectors of sizes %d and %d", names[0], all.Size, part.Size)
		default:
			all.Vectors = append(all.Vectors, part.Vectors...)
			all.Labels = append(all.Labels, part.Labels...)
			all.Weights = append(all.Weights, part.Weights...)
		}
	}
	switch {
	case all == nil:
		return nil, errors.New("no rows to learn from")
	case len(all.Labels) == 0:
		return nil, errors.New("no rows to learn from: every weight is 0")
	case len(all.Labels) > math.MaxInt32:
		return nil, fmt.Errorf("%d rows are over the limit of %d", len(all.Labels), math.MaxInt32)
	}
	return all, nil
}

func copyExamples(f *pipeline.Frame, inputs []pipeline.Field) (*Examples, error) {
	columns := make([]pipeline.Column, len(inputs))
	for i, field := range inputs {
		var err error
		if columns[i], err = f.Column(field.Name); err != nil {
			return nil, err
		}
	}
	vectors := columns[0].Vectors()
	part := &Examples{
		Size: vectors.Row(0).Len(), Labels: make([]int32, 0, f.Len()), Weights: make([]float64, 0, f.Len()),
	}
	var runs []*linalg.Matrix // between the rows of weight 0
	start := 0
	for row := range f.Len() {
		label, weight, err := checkExample(columns, inputs, row)
		if err != nil {
			return nil, &pipeline.RowError{Row: row, Err: err}
		}
		if weight == 0 {
			runs, start = append(runs, vectors.Slice(start, row)), row+1
			continue
		}
		part.Labels, part.Weights = append(part.Labels, label), append(part.Weights, weight)
	}
	kept, err := linalg.Stack(append(runs, vectors.Slice(start, f.Len()))...)
	part.Vectors = []*linalg.Matrix{kept}
	return part, err
}

func checkExample(columns []pipeline.Column, inputs []pipeline.Field, row int) (label int32, weight float64, err error) {
	for i, c := range columns {
		if c.IsNull(row) {
			return 0, 0, fmt.Errorf("column %q is null", inputs[i].Name)
		}
	}
	for i, x := range columns[0].Vectors().Row(row).All() {
		if !Finite(x) {
			return 0, 0, fmt.Errorf("column %q has %v at index %d", inputs[0].Name, x, i)
		}
	}
	y, last := columns[1].Floats()[row], maxClasses-1
	if n := len(inputs[1].Labels); n > 0 {
		last = min(last, n-1)
	}
	if !within(y, 0, float64(last)) || y != math.Trunc(y) {
		return 0, 0, fmt.Errorf("column %q has the label %v, not a whole number from 0 to %d", inputs[1].Name, y, last)
	}
	if weight = 1; len(columns) > 2 {
		if weight = columns[2].Floats()[row]; !within(weight, 0, math.MaxFloat64) {
			return 0, 0, fmt.Errorf("column %q has the weight %v, not a finite number of at least 0", inputs[2].Name, weight)
		}
	}
	return int32(y), weight, nil
}

// Rows yields each vector with its number.
func (x *Examples) Rows(yield func(int, linalg.Vector) bool) {
	row := 0
	for _, part := range x.Vectors {
		for i := range part.Len() {
			if !yield(row, part.Row(i)) {
				return
			}
			row++
		}
	}
}

// Histogram returns the weight of each class, for at least the given number of classes.
func (x *Examples) Histogram(classes int) []float64 {
	sums := make([]float64, max(classes, int(slices.Max(x.Labels))+1))
	for i, y := range x.Labels {
		sums[y] += x.Weights[i]
	}
	return sums
}

func within(x, low, high float64) bool { return x >= low && x <= high }
