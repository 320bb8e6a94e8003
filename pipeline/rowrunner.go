package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
)

// maxSignatures bounds the combinations of names and types for which a RowRunner keeps a plan.
const maxSignatures = 8

// A RowRunner takes one row at a time through a model that has any inputs, and reuses its buffers: once they have
// grown, the built-in stages allocate nothing. It is for one goroutine at a time.
type RowRunner struct {
	model   *PipelineModel
	columns []string
	inputs  []Input
	likely  Schema         // has the field of each input
	outputs []Field        // what the stages write
	planned []*rowExecutor // one for each signature, the newest last
}

// NewRowRunner returns a RowRunner whose results have the named columns, or all if none is named.
func (m *PipelineModel) NewRowRunner(columns ...string) (*RowRunner, error) {
	inputs, err := m.Inputs()
	if err != nil {
		return nil, err
	}
	r := &RowRunner{model: m, columns: slices.Clone(columns), inputs: inputs}
	for _, in := range inputs {
		r.likely.add(in.Field)
	}
	e, err := m.newRowExecutor(r.schema(r.likely.Fields()), columns)
	if err != nil {
		return nil, err
	}
	r.outputs, r.planned = e.outputs, []*rowExecutor{e}
	return r, nil
}

// TransformRow runs the model on a row, whose cells may come in any order. It needs a cell for each of
// [PipelineModel.Inputs] that is not optional, and carries other cells along. The result, and every vector read from
// it, is valid until the next call.
func (r *RowRunner) TransformRow(ctx context.Context, cells ...Cell) (Row, error) {
	if r == nil || r.model == nil {
		return Row{}, errors.New("pipeline: the RowRunner does not come from NewRowRunner")
	}
	for _, e := range r.planned {
		if r.fits(e, cells) {
			return e.transform(ctx, cells)
		}
	}
	e, err := r.plan(cells)
	if err != nil {
		return Row{}, err
	}
	r.planned = append(r.planned[max(len(r.planned)+1-maxSignatures, 0):], e)
	return e.transform(ctx, cells)
}

// field returns the column that a cell makes. A null has no type of its own, and takes the input's likeliest.
func (r *RowRunner) field(c *Cell) Field {
	f := Field{Name: c.name, Type: cmp.Or(c.typ, TypeString), Size: c.vector.Len()}
	if i := r.likely.index(c.name); i >= 0 && c.typ == 0 {
		return r.likely.fields[i]
	} else if i >= 0 && c.typ == TypeFloat {
		f.Labels = r.likely.fields[i].Labels
	}
	return f
}

// fits reports whether e was planned for the names, types and sizes of these cells.
func (r *RowRunner) fits(e *rowExecutor, cells []Cell) bool {
	in := &e.in.schema
	if len(cells) != len(in.fields) {
		return false
	}
	clear(e.seen)
	for k := range cells {
		f := r.field(&cells[k])
		i := in.index(f.Name)
		if i < 0 || e.seen[i] || in.fields[i].Type != f.Type || in.fields[i].Size != f.Size {
			return false
		}
		e.seen[i] = true
	}
	return true
}

// plan checks the cells against the model's inputs, and plans the model for them.
func (r *RowRunner) plan(cells []Cell) (*rowExecutor, error) {
	fields := make([]Field, len(cells))
	for k := range cells {
		if fields[k] = r.field(&cells[k]); fields[k].Name == "" {
			return nil, fmt.Errorf("pipeline: cell %d has no name", k)
		}
	}
	in := r.schema(fields)
	for i, f := range in.fields {
		if in.index(f.Name) != i {
			return nil, fmt.Errorf("pipeline: input %q is given twice", f.Name)
		}
		if indexOf(r.outputs, f.Name) >= 0 { // a stage might make way for it, and the caller would get the cell back
			return nil, fmt.Errorf("pipeline: input %q has the name of a column that the model writes", f.Name)
		}
	}
	for _, want := range r.inputs {
		switch i := in.index(want.Name); {
		case i < 0 && !want.Optional:
			return nil, fmt.Errorf("pipeline: input %q (%s) is missing; the row has %q",
				want.Name, oneOf(want.Types), in.Names())
		case i >= 0 && !slices.Contains(want.Types, in.fields[i].Type):
			return nil, fmt.Errorf("pipeline: input %q has type %v, not %s",
				want.Name, in.fields[i].Type, oneOf(want.Types))
		}
	}
	return r.model.newRowExecutor(in, r.columns)
}

// schema sorts the fields, so that the order of the cells does not show in the result: the model's inputs come first,
// and the others follow by name.
func (r *RowRunner) schema(fields []Field) Schema {
	rank := func(f Field) uint { return uint(r.likely.index(f.Name)) } // which puts -1 last
	slices.SortFunc(fields, func(a, b Field) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Name, b.Name))
	})
	if len(fields) == 0 {
		return Schema{}
	}
	return NewSchema(fields...).WithDefault(fields[0].Name)
}

// TransformRow runs the model on one row, on the calling goroutine, and returns a row with the named columns, or all
// if none is named. The caller may keep it. [RowRunner.TransformRow] says which cells are needed, and does the same
// without allocating.
func (m *PipelineModel) TransformRow(ctx context.Context, cells []Cell, columns ...string) (Row, error) {
	if m == nil {
		return Row{}, errNoModel
	}
	pool := &m.runners(columns).rows
	r, ok := pool.Get().(*RowRunner)
	if !ok {
		var err error
		if r, err = m.NewRowRunner(columns...); err != nil {
			return Row{}, err
		}
	}
	row, err := r.TransformRow(ctx, cells...)
	_, inStage := errors.AsType[*StageError](err)
	if _, inRow := errors.AsType[*RowError](err); inRow || !inStage { // A kernel that broke down is not used again.
		defer pool.Put(r)
	}
	if err != nil {
		return Row{}, err
	}
	return row.clone()
}

// A rowExecutor runs a model on single rows of one schema.
type rowExecutor struct {
	*executor
	outputs []Field
	in      Frame
	cells   []cellColumn
	seen    []bool
}

func (m *PipelineModel) newRowExecutor(in Schema, columns []string) (*rowExecutor, error) {
	plan, out, err := m.planOutput(in, columns)
	if err != nil {
		return nil, err
	}
	prog, err := compile(m, plan, in, out)
	if err != nil {
		return nil, err
	}
	n := len(in.fields)
	e := &rowExecutor{
		outputs: plan.Outputs,
		in:      Frame{schema: in, columns: make([]Column, n), rows: 1},
		cells:   make([]cellColumn, n),
		seen:    make([]bool, n),
	}
	e.executor, err = prog.newExecutor()
	return e, err
}

// transform runs the model on cells that fit e's schema.
func (e *rowExecutor) transform(ctx context.Context, cells []Cell) (_ Row, err error) {
	for k := range cells {
		i := e.in.schema.index(cells[k].name)
		if e.in.columns[i], err = e.cells[i].set(&e.in.schema.fields[i], &cells[k]); err != nil {
			return Row{}, fmt.Errorf("pipeline: input %q: %w", e.in.schema.fields[i].Name, err)
		}
	}
	out, err := e.run(ctx, &e.in, nil)
	switch {
	case err != nil:
		return Row{}, err
	case out.rows == 0:
		return Row{}, ErrDropped
	}
	return out.Row(0), nil
}
