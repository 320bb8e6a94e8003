package main

import (
	"context"
	"slices"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// A joining is a stage that makes one text of several fields. The rest of a command knows of one text, so the
// stage runs as a part of reading. The zero joining leaves the input's own text.
type joining struct {
	stage  pipeline.Transformer
	fields []pipeline.Field
}

// joiningOf returns the joining that stage is, or the zero one if it is nil or anything else.
func joiningOf(stage pipeline.Transformer) joining {
	if !isCleaning(stage) {
		return joining{}
	}
	plan, err := stage.Plan(pipeline.OpenSchema())
	if err != nil || len(plan.Outputs) != 1 || plan.Outputs[0].Type != pipeline.TypeString {
		return joining{}
	}
	return joining{stage, plan.Inputs}
}

func isCleaning(stage pipeline.Transformer) bool {
	switch stage.(type) {
	case *feature.Cleaner, *feature.SQLTransformer:
		return true
	}
	return false
}

// options says how to read the fields. A record may lack any of them.
func (j joining) options() (opts []dataset.Option) {
	if j.stage == nil {
		return nil
	}
	for _, f := range j.fields {
		opts = append(opts, dataset.Column(f.Name, f.Name, f.Type))
	}
	return append(opts, dataset.NoText())
}

// joinedAnd is textAnd for a text that may have to be joined first.
func (a *app) joinedAnd(j joining, data pipeline.Dataset, columns ...string) (pipeline.Dataset, error) {
	if j.stage == nil {
		return a.textAnd(data, columns...)
	}
	read := slices.Clone(columns)
	for _, f := range j.fields {
		read = append(without(read, f.Name), f.Name)
	}
	data, err := a.backend.stream(pipeline.NewModel(), data, read...)
	if err == nil {
		data, err = a.backend.stream(pipeline.NewModel(j.stage), data)
	}
	if err != nil {
		return nil, err
	}
	return a.textAnd(data, columns...)
}

// whole returns the model that starts from the input, given one that starts from docs, and the columns that it reads.
func (j joining) whole(m *pipeline.PipelineModel, docs pipeline.Dataset) (*pipeline.PipelineModel, pipeline.Schema) {
	text := docs.Schema().Default()
	if c, ok := j.stage.(*feature.Cleaner); ok {
		named := *c
		named.OutputCol = text
		return pipeline.NewModel(&named).Append(m.Stages()...), pipeline.NewSchema(j.fields...)
	}
	return m, pipeline.NewSchema(pipeline.Field{Name: text, Type: pipeline.TypeString})
}

// apply returns the text of a record that has only its first field.
func (j joining) apply(ctx context.Context, text string) (string, error) {
	if j.stage == nil {
		return text, nil
	}
	var columns []pipeline.Column
	for i := range j.fields {
		columns = append(columns, pipeline.StringColumn([]string{text}).WithNulls([]bool{i > 0}))
	}
	record, err := pipeline.NewFrame(pipeline.NewSchema(j.fields...), columns...)
	if err == nil {
		record, err = pipeline.NewModel(j.stage).Transform(ctx, record)
	}
	if err != nil {
		return "", err
	}
	return record.Row(0).Text(record.Schema().Default())
}
