package main

import (
	"context"

	"textml.example/textml/cluster"
	"textml.example/textml/linalg"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// ownStages lets the command's own stages travel to its workers.
func ownStages() cluster.Option {
	return cluster.Codecs(persist.StructCodec[labelledOnly]("textml.cmd.LabelledOnly"), persist.StructCodec[vectorText]("textml.cmd.VectorText"))
}

// labelledOnly is the stage that drops the rows whose label is null or empty.
type labelledOnly struct{ Column string }

func (s *labelledOnly) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	label, err := in.Input(s.Column, pipeline.TypeString)
	return pipeline.Plan{Inputs: []pipeline.Field{label}, AcceptsNulls: true, DropsRows: true}, err
}

func (s *labelledOnly) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	return func(_ context.Context, b *pipeline.Batch) error {
		for i, label := range b.In[0].Strings() {
			if label == "" || b.In[0].IsNull(i) {
				b.Drop(i)
			}
		}
		return nil
	}, nil
}

// vectorText is the stage that prints the default column's vectors as Spark does.
type vectorText struct{}

func (*vectorText) stage() pipeline.Transformer {
	return pipeline.Func("", "", func(v linalg.Vector) (string, error) { return v.String(), nil })
}

func (s *vectorText) Plan(in pipeline.Schema) (pipeline.Plan, error) { return s.stage().Plan(in) }

func (s *vectorText) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return s.stage().NewKernel(p)
}
