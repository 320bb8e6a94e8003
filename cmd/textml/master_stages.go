package main

import (
	"textml.example/textml/cluster"
	"textml.example/textml/linalg"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// ownStages lets the command's own stages travel to its workers.
func ownStages() cluster.Option {
	return cluster.Codecs(persist.StructCodec[vectorText]("textml.cmd.VectorText"))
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
