package pipeline

import (
	"errors"
	"slices"
)

// A program is a planned model, flattened and pruned to the steps that its
// output needs. Steps pass columns to each other in numbered slots.
type program struct {
	reads  []Field // the columns of the source, which fill the first slots
	steps  []step
	slots  int
	schema Schema
	result []int // the slot of each field of schema
}

// A step is a stage of a program, with the slots that it reads and writes.
type step struct {
	stage   Transformer
	plan    Plan
	path    []position // where the stage stands, outermost pipeline first
	in, out []int
	alone   []bool // whether each input comes from an earlier step and has no other reader
}

// A position is a stage's index in its pipeline, and its name.
type position struct {
	index int
	name  string
}

// wrap names the stage in an error, and each pipeline around it.
func (s *step) wrap(err error) error {
	for _, at := range slices.Backward(s.path) {
		err = &StageError{at.index, at.name, err}
	}
	return err
}

// compile makes the program that takes columns of in through m to out.
func compile(m *PipelineModel, plan Plan, in, out Schema) (*program, error) {
	steps, err := flatten(nil, m, plan, nil)
	if err != nil {
		return nil, err
	}
	needed := map[string]bool{}
	need := func(fields []Field) {
		for _, f := range fields {
			needed[f.Name] = true
		}
	}
	need(out.fields)
	wanted := func(f Field) bool { return needed[f.Name] }
	p := &program{schema: out}
	for _, s := range slices.Backward(steps) {
		if s.plan.DropsRows || slices.ContainsFunc(s.plan.Outputs, wanted) {
			p.steps = append(p.steps, s)
			need(s.plan.Inputs)
		}
	}
	slices.Reverse(p.steps)

	p.reads = slices.DeleteFunc(in.Fields(), func(f Field) bool { return !wanted(f) })
	if len(p.reads) == 0 && len(in.fields) > 0 {
		p.reads = in.fields[:1] // One column is needed to tell the number of rows.
	}
	slots := NewSchema(p.reads...)
	locate := func(fields []Field) []int {
		at := make([]int, len(fields))
		for i, f := range fields {
			at[i] = slots.index(f.Name)
		}
		return at
	}
	for i := range p.steps {
		s := &p.steps[i]
		slots.add(s.plan.Outputs...)
		s.in, s.out = locate(s.plan.Inputs), locate(s.plan.Outputs)
	}
	p.slots, p.result = len(slots.fields), locate(out.fields)
	p.findSoleReaders()
	return p, nil
}

// findSoleReaders marks the inputs that a step may overwrite.
func (p *program) findSoleReaders() {
	readers := make([]int, p.slots)
	for _, slot := range p.result {
		readers[slot]++
	}
	for _, s := range p.steps {
		for _, slot := range s.in {
			readers[slot]++
		}
	}
	for i := range p.steps {
		s := &p.steps[i]
		for _, slot := range s.in {
			s.alone = append(s.alone, slot >= len(p.reads) && readers[slot] == 1)
		}
	}
}

// flatten appends the stages of m and of the models nested in it.
func flatten(steps []step, m *PipelineModel, plan Plan, path []position) ([]step, error) {
	if len(plan.Stages) != len(m.stages) {
		return nil, errors.New("pipeline: the plan is not this model's")
	}
	for i, stage := range m.stages {
		here := append(slices.Clip(path), position{i, stageName(stage)})
		nested, ok := stage.(*PipelineModel)
		if !ok {
			steps = append(steps, step{stage: stage, plan: plan.Stages[i], path: here})
			continue
		}
		var err error
		if steps, err = flatten(steps, nested, plan.Stages[i], here); err != nil {
			return nil, err
		}
	}
	return steps, nil
}
