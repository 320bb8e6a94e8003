package pipeline

import (
	"errors"
	"slices"
)

// An Input is a column that a model reads and none of its stages writes.
type Input struct {
	// Field has the column's name and its likeliest type: the one that the model was fitted on, where that is known.
	Field
	// Types lists every type that the stages take there. A saved model does not record, for example, whether a
	// VectorAssembler joined a number or a vector.
	Types []Type
	// Optional is set if the model runs without the column. It then skips the stages that read it, such as the
	// indexer of a label.
	Optional bool
}

// Inputs returns the columns that m reads from outside, in the order in which its stages first read them.
func (m *PipelineModel) Inputs() ([]Input, error) {
	if m == nil {
		return nil, errNoModel
	}
	m.inputsOnce.Do(func() { m.inputs, m.inputsErr = m.findInputs() })
	inputs := slices.Clone(m.inputs)
	for i := range inputs {
		inputs[i].Types = slices.Clone(inputs[i].Types)
	}
	return inputs, m.inputsErr
}

// findInputs learns what the stages accept by planning them against one changed schema after another.
func (m *PipelineModel) findInputs() ([]Input, error) {
	plan, err := m.Plan(OpenSchema())
	if err != nil {
		return nil, err
	}
	fields := plan.Inputs
	accepts := func(some []Field) bool {
		_, err := m.Plan(NewSchema(some...).WithDefault(fields[0].Name))
		return err == nil
	}
	retyped := func(i int, typ Type) []Field {
		changed := slices.Clone(fields)
		changed[i] = Field{Name: fields[i].Name, Type: typ}
		return changed
	}
	inputs := make([]Input, len(fields))
	for i, f := range fields {
		inputs[i] = Input{Field: f, Optional: accepts(slices.Delete(slices.Clone(fields), i, i+1))}
		for typ := TypeString; typ <= TypeJSON; typ++ {
			if typ == f.Type || accepts(retyped(i, typ)) {
				inputs[i].Types = append(inputs[i].Types, typ)
			}
		}
	}
	// Where a number or a vector will do, numbers are the more common. If the sizes rule out that all are numbers,
	// the vectors tend to be listed first.
	for i, f := range slices.Backward(inputs) {
		if f.Type == TypeVector && indexOf(m.given, f.Name) < 0 && accepts(retyped(i, TypeFloat)) {
			fields = retyped(i, TypeFloat)
			inputs[i].Field = fields[i]
		}
	}
	return inputs, nil
}

var errNoModel = errors.New("pipeline: the model is nil")

// planOpen plans stages against a schema that may be open. Such a schema gives a column the type that its first reader
// likes best, which a later reader may refuse, so planOpen goes on to try the types that the readers ask for.
func planOpen[S Stage](stages []S, in Schema) (Plan, error) {
	type guess struct {
		column string
		typ    Type
	}
	tried := map[guess]bool{}
	var guessed []Field
	p, first := planStages(stages, in)
	with := in
	for err := first; err != nil; {
		refused, ok := errors.AsType[*typeError](err)
		if !ok || !in.open || in.index(refused.column) >= 0 {
			return Plan{}, first
		}
		left := slices.DeleteFunc(slices.Clone(refused.wanted), func(typ Type) bool {
			return tried[guess{refused.column, typ}]
		})
		if len(left) == 0 {
			return Plan{}, first
		}
		// The built-in stages that take several types all take numbers, so those are tried first.
		f := Field{Name: refused.column, Type: left[max(slices.Index(left, TypeFloat), 0)]}
		tried[guess{f.Name, f.Type}] = true
		if failed, ok := errors.AsType[*StageError](err); ok {
			f = sourceOf(f, stages[:failed.Index], with)
		}
		guessed = append(slices.DeleteFunc(guessed, func(old Field) bool { return old.Name == f.Name }), f)
		with, _ = in.After(Plan{Inputs: guessed}) // an open schema takes any input
		p, err = planStages(stages, with)
	}
	return p, nil
}

// sourceOf returns the guess that gives the column want its type. If one of the stages writes it, that is a guess about
// an input whose type the stage passes on, as "SELECT *, a AS b" does.
func sourceOf[S Stage](want Field, stages []S, in Schema) Field {
	const maxTries = 64 // each plans the stages again
	p, _ := planStages(stages, in)
	if indexOf(p.Outputs, want.Name) < 0 {
		return want
	}
	for _, input := range p.Inputs[:min(len(p.Inputs), maxTries)] {
		guess := Field{Name: input.Name, Type: want.Type}
		with, _ := in.After(Plan{Inputs: []Field{guess}})
		retyped, _ := planStages(stages, with)
		if i := indexOf(retyped.Outputs, want.Name); i >= 0 && retyped.Outputs[i].Type == want.Type {
			return guess
		}
	}
	return want
}

// TextColumn returns the name of the string column that is all the model needs
// as input. Stages that may be skipped, such as a label's indexer, need nothing.
func (m *PipelineModel) TextColumn() (string, error) {
	in, err := m.textSchema()
	return in.current, err
}

func (m *PipelineModel) textSchema() (Schema, error) {
	open, err := m.Plan(OpenSchema())
	if err != nil {
		return Schema{}, err
	}
	for _, name := range append(fieldNames(open.Inputs), "text") {
		in := NewSchema(Field{Name: name, Type: TypeString})
		_, failure := m.Plan(in)
		if failure == nil {
			return in, nil
		}
		if err == nil {
			err = failure
		}
	}
	return Schema{}, err
}
