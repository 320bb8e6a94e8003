package pipeline

import (
	"context"
	"errors"
	"slices"
	"sync"
)

// ErrDropped reports that a stage dropped the one row it was given.
var ErrDropped = errors.New("pipeline: a stage dropped the row")

// A Runner takes one text at a time through a model and reuses its buffers:
// once they have grown, the built-in stages allocate nothing. It is for one
// goroutine at a time. A [RowRunner] serves a model with other inputs.
type Runner struct{ executor *rowExecutor }

// NewRunner returns a Runner whose results have the named columns, or all if
// none is named. The model must need no input but one string column.
func (m *PipelineModel) NewRunner(columns ...string) (*Runner, error) {
	in, err := m.textSchema()
	if err != nil {
		return nil, err
	}
	e, err := m.newRowExecutor(in, columns)
	if err != nil {
		return nil, err
	}
	return &Runner{e}, nil
}

// TransformText runs the model on text. The row, and every vector read from
// it, is valid until the next call.
func (r *Runner) TransformText(ctx context.Context, text string) (Row, error) {
	if r == nil || r.executor == nil {
		return Row{}, errors.New("pipeline: the Runner does not come from NewRunner")
	}
	return r.executor.transform(ctx, []Cell{In(r.executor.in.schema.current, text)})
}

// TransformText runs the model on one text, on the calling goroutine, and
// returns a row with the named columns, or all if none is named. The caller
// may keep it. A [Runner] does the same without allocating.
func (m *PipelineModel) TransformText(ctx context.Context, text string, columns ...string) (Row, error) {
	pool := &m.runners(columns).texts
	r, ok := pool.Get().(*Runner)
	if !ok {
		var err error
		if r, err = m.NewRunner(columns...); err != nil {
			return Row{}, err
		}
	}
	row, err := r.TransformText(ctx, text)
	if err != nil {
		return Row{}, err
	}
	defer pool.Put(r)
	return row.clone()
}

// maxPools bounds the choices of columns for which a model keeps idle runners.
const maxPools = 16

// A runnerPool has the idle runners for one choice of columns.
type runnerPool struct {
	texts, rows sync.Pool
	columns     []string
}

func (m *PipelineModel) runners(columns []string) *runnerPool {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, pool := range m.serving {
		if slices.Equal(pool.columns, columns) {
			return pool
		}
	}
	pool := &runnerPool{columns: slices.Clone(columns)}
	m.serving = append(m.serving[max(len(m.serving)+1-maxPools, 0):], pool)
	return pool
}
