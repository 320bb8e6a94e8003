package pipeline

import (
	"context"
	"errors"
	"slices"
	"time"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/nilcheck"
)

// A Pipeline is a list of stages to fit. It is an Estimator, so pipelines nest.
type Pipeline struct{ stages []Stage }

// New returns the pipeline of the given stages.
func New(stages ...Stage) *Pipeline { return &Pipeline{slices.Clone(stages)} }

// Stages returns the stages in order.
func (p *Pipeline) Stages() []Stage { return slices.Clone(p.stages) }

// Plan checks every stage in turn. The plan's inputs are the columns that the
// stages need from outside.
func (p *Pipeline) Plan(in Schema) (Plan, error) { return planOpen(p.stages, in) }

// Fit checks all stages against the schema of data, then fits each estimator
// on what the stages before it make of data. It reads data once for each
// estimator, or as often as that asks, and holds only a few batches at a time.
//
// The model has a deep copy of each stage that is a plain struct of exported
// parameters, so changing the stage afterwards does not change the model. A
// struct with unexported fields may hold locks, and is shared instead.
func (p *Pipeline) Fit(ctx context.Context, data Dataset) (*PipelineModel, error) {
	if nilcheck.IsNil(data) {
		return nil, errNoData
	}
	if _, err := p.Plan(data.Schema()); err != nil {
		return nil, err
	}
	input := data.Schema().current
	var fitted []Transformer
	for i, stage := range p.stages {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		estimator, ok := stage.(Estimator)
		if !ok {
			fitted = append(fitted, deepcopy.Of(stage.(Transformer)))
			continue
		}
		before, err := (&PipelineModel{stages: fitted, input: input}).Stream(data)
		if err != nil {
			return nil, err
		}
		start := time.Now()
		model, err := estimator.FitStage(ctx, before)
		if err != nil {
			return nil, blame(ctx, err, i, stage)
		}
		if _, nested := stage.(*Pipeline); nested {
			// It reads what the stage before writes, whatever name that gets on other data.
			model = &PipelineModel{stages: model.(*PipelineModel).stages}
		}
		if observe := observer(ctx); observe != nil {
			observe(Event{Kind: StageFitted, Index: i, Name: stageName(stage), Elapsed: time.Since(start)})
		}
		fitted = append(fitted, model)
	}
	model := &PipelineModel{stages: fitted, input: input}
	plan, err := model.Plan(data.Schema())
	if err != nil {
		return nil, err
	}
	model.given = slices.DeleteFunc(data.Schema().Fields(), func(f Field) bool {
		return f.Name != input && indexOf(plan.Inputs, f.Name) < 0
	})
	return model, nil
}

// FitStage is Fit, for the Estimator interface.
func (p *Pipeline) FitStage(ctx context.Context, data Dataset) (Transformer, error) {
	model, err := p.Fit(ctx, data)
	if err != nil {
		return nil, err
	}
	return model, nil
}

// blame names the estimator in an error from fitting, unless the cause lies
// with the context, the source or an earlier stage.
func blame(ctx context.Context, err error, index int, stage Stage) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if up, ok := errors.AsType[upstreamError](err); ok {
		return up
	}
	return &StageError{index, stageName(stage), err}
}

func planStages[S Stage](stages []S, in Schema) (Plan, error) {
	all, known := Plan{AcceptsNulls: true}, map[string]bool{} // the names of all.Inputs and all.Outputs
	for i, stage := range stages {
		p, err := planStage(stage, in)
		if err == nil {
			in, err = in.After(p)
		}
		if err != nil {
			return Plan{}, &StageError{i, stageName(stage), err}
		}
		for _, f := range p.Inputs {
			if !known[f.Name] {
				all.Inputs, known[f.Name] = append(all.Inputs, f), true
			}
		}
		for _, f := range p.Outputs {
			known[f.Name] = true
		}
		all.Outputs = append(all.Outputs, p.Outputs...)
		all.DropsRows = all.DropsRows || p.DropsRows
		all.Stages = append(all.Stages, p)
	}
	return all, nil
}

func planStage(stage Stage, in Schema) (Plan, error) {
	if nilcheck.IsNil(stage) {
		return Plan{}, errors.New("the stage is nil")
	}
	switch stage.(type) {
	case Transformer, Estimator:
		return stage.Plan(in)
	}
	return Plan{}, errors.New("the stage is neither a Transformer nor an Estimator")
}
