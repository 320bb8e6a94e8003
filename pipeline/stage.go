package pipeline

import (
	"context"
	"encoding"
	"fmt"
	"reflect"
	"strings"
)

// A Stage is a step of a Pipeline: a [Transformer] or an [Estimator].
type Stage interface {
	// Plan checks the stage's parameters and the columns it is offered, and
	// says which it reads and writes. It runs before any data is read.
	Plan(in Schema) (Plan, error)
}

// A Plan says what a stage does to a schema. A plan with no outputs that drops
// no rows is skipped.
type Plan struct {
	Inputs  []Field // the columns read, from Schema.Input
	Outputs []Field // the columns added

	// If AcceptsNulls is set, the kernel is given the rows in which an input is
	// null. Otherwise such a row is an error, and the kernel is not called.
	AcceptsNulls bool
	// DropsRows must be set if the kernel calls Batch.Drop. Such a stage changes
	// every column, so it runs even if nobody reads its outputs.
	DropsRows bool

	// Stages has, for a Pipeline or a PipelineModel, the plan of each stage.
	Stages []Plan
}

// A Transformer is a stage that computes new columns, a batch at a time.
type Transformer interface {
	Stage
	// NewKernel returns the function that does the work of a plan from Plan.
	// Each worker has a kernel of its own, so it may keep scratch memory.
	NewKernel(p Plan) (Kernel, error)
}

// A Kernel fills b.Out from b.In, on the calling goroutine. The columns it
// writes need to stay valid only until its next call, and may share memory
// with its inputs: the pipeline copies those that it hands to a caller.
type Kernel func(ctx context.Context, b *Batch) error

// A Batch is what a Kernel works on. The kernel must not keep it.
type Batch struct {
	In  []Column // one for each of the plan's Inputs
	Out []Column // one for each of the plan's Outputs, with Len rows each

	rows    int
	dropped []bool
}

// Len returns the number of rows, which is at least 1.
func (b *Batch) Len() int { return b.rows }

// Drop removes a row from every column once the kernel returns. The kernel
// still writes a placeholder for it. The plan must have DropsRows.
func (b *Batch) Drop(row int) {
	if b.dropped == nil {
		b.dropped = make([]bool, b.rows)
	}
	b.dropped[row] = true
}

// An Estimator is a stage that learns a Transformer from data. Its Plan has
// the inputs of fitting, and the outputs of the model to come.
type Estimator interface {
	Stage
	// FitStage is Fit with a result of the same type for every estimator. It
	// changes neither the estimator nor the data.
	FitStage(ctx context.Context, data Dataset) (Transformer, error)
}

// A MergingEstimator is an Estimator that learns by adding rows to an
// [Accumulator], so that threads and machines can share the work and a fit can
// be continued later.
type MergingEstimator interface {
	Estimator
	// NewAccumulator returns an empty accumulator for data of this schema.
	NewAccumulator(in Schema) (Accumulator, error)
}

// An Accumulator gathers what an estimator learns from. The model must not
// depend on the order of the rows or on how they were split. An Accumulator is
// for one goroutine at a time.
type Accumulator interface {
	// Add takes in the rows of a frame, which is valid only during the call.
	Add(f *Frame) error
	// Merge takes in what another accumulator of the same estimator has
	// gathered, and leaves that one unchanged.
	Merge(other Accumulator) error
	// Model returns the transformer learned so far.
	Model() (Transformer, error)

	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler // replaces what was gathered
}

// A RowError is a fault in one row. A Kernel, an Accumulator or a function
// given to [Map] returns it with the row's number in the batch, and the
// pipeline renumbers it to count from the start of the dataset.
type RowError struct {
	Row int
	Err error
}

// Error returns the row and the cause.
func (e *RowError) Error() string { return fmt.Sprintf("row %d: %v", e.Row, e.Err) }

// Unwrap returns the cause.
func (e *RowError) Unwrap() error { return e.Err }

// A StageError says which stage of a pipeline failed.
type StageError struct {
	Index int    // the stage's position, from 0
	Name  string // the name of its type, such as "HashingTF"
	Err   error
}

// Error returns the stage and the cause.
func (e *StageError) Error() string {
	return fmt.Sprintf("pipeline: stage %d (%s): %s", e.Index, e.Name, strings.TrimPrefix(e.Err.Error(), "pipeline: "))
}

// Unwrap returns the cause.
func (e *StageError) Unwrap() error { return e.Err }

// stageName returns the name of a stage's type, without type arguments.
func stageName(s Stage) string {
	t := reflect.TypeOf(s)
	if t == nil {
		return "nil"
	}
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}
