package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"
)

// An executor runs a program on one goroutine, and reuses its memory from batch
// to batch.
type executor struct {
	*program
	kernels []Kernel
	batches []Batch
	columns []Column // the column in each slot
	rows    int
	origin  []int // the input row of each row left, once a step has dropped some
	out     Frame
}

func (p *program) newExecutor() (*executor, error) {
	e := &executor{program: p, columns: make([]Column, p.slots)}
	e.out = Frame{schema: p.schema, columns: make([]Column, len(p.result))}
	for _, s := range p.steps {
		kernel, err := s.stage.NewKernel(s.plan)
		if err != nil {
			return nil, s.wrap(err)
		}
		e.kernels = append(e.kernels, kernel)
		e.batches = append(e.batches, Batch{In: make([]Column, len(s.in)), Out: make([]Column, len(s.out))})
	}
	return e, nil
}

// run transforms a frame. The result is valid until the next run. If events is
// not nil, run appends the time of each step.
func (e *executor) run(ctx context.Context, in *Frame, events *[]Event) (*Frame, error) {
	e.rows, e.origin = in.rows, nil
	if e.rows == 0 {
		return e.empty()
	}
	if err := e.load(in); err != nil {
		return nil, err
	}
	for i := range e.steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var start time.Time
		if events != nil {
			start = time.Now()
		}
		if err := e.runStep(ctx, i); err != nil {
			return nil, e.steps[i].wrap(e.renumber(err))
		}
		if events != nil {
			at := e.steps[i].path[len(e.steps[i].path)-1]
			*events = append(*events, Event{BatchTransformed, at.index, at.name, e.batches[i].rows, time.Since(start)})
		}
		if e.rows == 0 {
			return e.empty()
		}
	}
	for i, slot := range e.result {
		e.out.columns[i] = e.columns[slot]
		e.out.columns[i].scratch = false
	}
	e.out.rows = e.rows
	return &e.out, nil
}

// load fills the first slots from a frame, which as a rule has the same columns in the same order.
func (e *executor) load(in *Frame) (err error) {
	for slot := range e.reads {
		f := &e.reads[slot]
		if slot < len(in.columns) && in.schema.fields[slot].Name == f.Name && in.columns[slot].typ == f.Type {
			e.columns[slot] = in.columns[slot]
		} else if e.columns[slot], err = in.typed(f.Name, f.Type); err != nil {
			return err
		}
	}
	return nil
}

func (e *executor) empty() (*Frame, error) { return concatFrames(e.schema, nil) }

// runStep calls the kernel of step i, and checks what it wrote against its plan.
func (e *executor) runStep(ctx context.Context, i int) (err error) {
	defer recoverInto(&err)
	s, b := &e.steps[i], &e.batches[i]
	b.rows, b.dropped = e.rows, nil
	clear(b.Out)
	for k, slot := range s.in {
		b.In[k] = e.columns[slot]
		b.In[k].scratch = b.In[k].scratch && s.alone[k]
		if row := slices.Index(b.In[k].nulls, true); row >= 0 && !s.plan.AcceptsNulls {
			return &RowError{row, fmt.Errorf("column %q is null", s.plan.Inputs[k].Name)}
		}
	}
	if err := e.kernels[i](ctx, b); err != nil {
		return err
	}
	for k, slot := range s.out {
		if err := b.Out[k].check(s.plan.Outputs[k], e.rows); err != nil {
			return err
		}
		e.columns[slot] = b.Out[k]
		e.columns[slot].scratch = b.Out[k].scratch && len(s.out) == 1 // Two outputs might be one column.
	}
	switch {
	case b.dropped == nil:
		return nil
	case !s.plan.DropsRows:
		return errors.New("the kernel dropped a row, but its plan lacks DropsRows")
	}
	return e.drop(b.dropped, i)
}

// recoverInto turns a panic into an error, since a caller cannot recover what
// happens on a worker's goroutine.
func recoverInto(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
	}
}

// drop removes rows from the slots filled up to and including a step.
func (e *executor) drop(dropped []bool, step int) error {
	filled := len(e.reads)
	for _, s := range e.steps[:step+1] {
		filled += len(s.out)
	}
	for slot, c := range e.columns[:filled] {
		var err error
		if e.columns[slot], err = c.filter(func(row int) bool { return !dropped[row] }); err != nil {
			return err
		}
	}
	origin := make([]int, 0, len(dropped))
	for row, gone := range dropped {
		if !gone {
			origin = append(origin, e.inputRow(row))
		}
	}
	e.origin, e.rows = origin, len(origin)
	return nil
}

// inputRow returns the number that a row had before any were dropped.
func (e *executor) inputRow(row int) int {
	if row < 0 || row >= len(e.origin) {
		return row
	}
	return e.origin[row]
}

// renumber makes a RowError count the rows of the executor's input.
func (e *executor) renumber(err error) error { return renumber(err, e.inputRow) }

// renumber returns err with the row of its RowError mapped. It rebuilds the
// chain, as the error may be a value that its maker keeps.
func renumber(err error, to func(row int) int) error {
	switch e := err.(type) { //nolint:errorlint // other wrappers have already formatted the row
	case *RowError:
		return &RowError{to(e.Row), e.Err}
	case *StageError:
		return &StageError{e.Index, e.Name, renumber(e.Err, to)}
	case upstreamError:
		return upstreamError{renumber(e.error, to)}
	}
	return err
}

// own returns the last result in memory that the next run will not touch.
func (e *executor) own(f *Frame) (*Frame, error) {
	if f != &e.out {
		return f, nil
	}
	out := &Frame{schema: f.schema, columns: slices.Clone(f.columns), rows: f.rows}
	for i, slot := range e.result {
		if slot < len(e.reads) {
			continue
		}
		var err error
		if out.columns[i], err = concat(f.columns[i].typ, f.columns[i]); err != nil {
			return nil, fail(err)
		}
	}
	return out, nil
}

// asKernel runs the executor as one stage with plan p.
func (e *executor) asKernel(p Plan) Kernel {
	in := &Frame{schema: NewSchema(p.Inputs...)}
	return func(ctx context.Context, b *Batch) error {
		in.columns, in.rows = b.In, b.rows
		out, err := e.run(ctx, in, nil)
		if err != nil {
			return err
		}
		if out.rows == b.rows {
			copy(b.Out, out.columns)
			return nil
		}
		return e.spread(b, out)
	}
}

// spread writes a result that lost rows to b, with placeholders in their place.
func (e *executor) spread(b *Batch, out *Frame) (err error) {
	for k, c := range out.columns {
		parts, filler := make([]Column, b.rows), placeholder(e.schema.fields[k], c)
		for row := range parts {
			if at, kept := slices.BinarySearch(e.origin, row); kept {
				parts[row] = c.slice(at, at+1)
			} else {
				parts[row] = filler
				b.Drop(row)
			}
		}
		if b.Out[k], err = concat(c.typ, parts...); err != nil {
			return err
		}
	}
	return nil
}
