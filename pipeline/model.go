package pipeline

import (
	"context"
	"slices"
	"sync"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/nilcheck"
)

// A PipelineModel is a list of transformers: a fitted Pipeline. It is safe for
// concurrent use, and is a Transformer itself.
type PipelineModel struct {
	stages []Transformer
	input  string // the default column of the data it was fitted on
	// given has that column and the others that the stages read there. They
	// answer for an open schema, which would only guess their names and types.
	given []Field

	mu      sync.Mutex
	serving []*runnerPool

	inputsOnce sync.Once // finding the inputs takes several plans for each
	inputs     []Input
	inputsErr  error
}

// NewModel returns the model of transformers that need no fitting or have had
// it. It copies them as [Pipeline.Fit] does.
func NewModel(stages ...Transformer) *PipelineModel {
	m := &PipelineModel{stages: make([]Transformer, len(stages))}
	for i, stage := range stages {
		m.stages[i] = deepcopy.Of(stage)
	}
	return m
}

// Append returns a model that runs m's stages and then the given ones.
func (m *PipelineModel) Append(stages ...Transformer) *PipelineModel {
	return &PipelineModel{stages: slices.Concat(m.stages, NewModel(stages...).stages), input: m.input, given: m.given}
}

// Stages returns the stages in order. Do not change them.
func (m *PipelineModel) Stages() []Transformer { return slices.Clone(m.stages) }

// Find returns the first stage of type T in m or in the models nested in it.
func Find[T any](m *PipelineModel) (stage T, found bool) {
	if m == nil {
		return stage, false
	}
	for _, s := range m.stages {
		if stage, found = s.(T); found {
			break
		}
		if nested, ok := s.(*PipelineModel); ok {
			if stage, found = Find[T](nested); found {
				break
			}
		}
	}
	return stage, found
}

// Plan checks every stage in turn. The plan's inputs are the columns that the
// stages need from outside. A first stage that names no input reads the column
// it was fitted on, or the schema's default if that one is absent.
func (m *PipelineModel) Plan(in Schema) (Plan, error) {
	if in.open && in.current == "" {
		known := func(f Field) bool { return in.index(f.Name) >= 0 }
		in.fields = slices.Concat(in.fields, slices.DeleteFunc(slices.Clone(m.given), known))
	}
	if m.input != "" && in.index(m.input) >= 0 {
		in.current = m.input
	}
	return planOpen(m.stages, in)
}

// NewKernel makes m a Transformer. It runs all the stages.
func (m *PipelineModel) NewKernel(p Plan) (Kernel, error) {
	prog, err := compile(m, p, NewSchema(p.Inputs...), NewSchema(p.Outputs...))
	if err != nil {
		return nil, err
	}
	e, err := prog.newExecutor()
	if err != nil {
		return nil, err
	}
	return e.asKernel(p), nil
}

// Stream returns the Dataset that m makes of data, with the named columns, or
// with all of data's and m's if none is named. It checks the schemas and reads
// nothing: each pass over the result reads data and transforms it on all
// cores. Columns and stages that the result does not need are left out.
func (m *PipelineModel) Stream(data Dataset, columns ...string) (Dataset, error) {
	if nilcheck.IsNil(data) {
		return nil, errNoData
	}
	plan, out, err := m.planOutput(data.Schema(), columns)
	if err != nil {
		return nil, err
	}
	s := asStream(data)
	models := append(slices.Clip(s.models), plannedModel{m, plan, data.Schema()})
	return &stream{source: s.source, models: models, schema: out}, nil
}

// Transform is Stream with the whole result collected in memory.
func (m *PipelineModel) Transform(ctx context.Context, data Dataset, columns ...string) (*Frame, error) {
	out, err := m.Stream(data, columns...)
	if err != nil {
		return nil, err
	}
	return Collect(ctx, out)
}

// planOutput plans m and returns the schema of the chosen columns.
func (m *PipelineModel) planOutput(in Schema, columns []string) (Plan, Schema, error) {
	plan, err := m.Plan(in)
	if err != nil {
		return Plan{}, Schema{}, err
	}
	out, err := in.After(plan)
	if err == nil {
		out, err = out.Select(columns...)
	}
	return plan, out, fail(err)
}
