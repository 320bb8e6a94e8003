package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

type transformFlags struct {
	input   inputFlags
	models  modelFlags
	rows    rowFlags
	columns []string
}

func (a *app) transformCommand() *cobra.Command {
	var f transformFlags
	cmd := &cobra.Command{
		Use:   "transform --model MODEL INPUT...",
		Short: "Run a saved model on documents",
		Long: `Transform runs a model that Spark or "textml fit" saved, and writes one JSON
object for each document. A sparse vector is {"size","indices","values"}, and a
dense one an array. Stages that --columns does not need are not run. With several
--model, each runs on the columns of the input and of the models before it.`,
		Example: `  textml transform --model model docs.jsonl --columns id,features
  textml transform --model model.zip docs.csv -o out.parquet
  textml transform --model features --model classifier docs.jsonl`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error { return a.transform(cmd, &f, paths) },
	}
	f.input.register(cmd)
	f.models.register(cmd, "the folder or zip file of the `MODEL` (required)")
	a.master.register(cmd)
	f.rows.register(cmd, "jsonl")
	cmd.Flags().StringSliceVar(&f.columns, "columns", nil, "write only the columns `a,b` (default all)")
	return cmd
}

func (a *app) transform(cmd *cobra.Command, f *transformFlags, paths []string) error {
	if err := f.models.check(); err != nil {
		return err
	}
	output, err := f.rows.output()
	if err != nil {
		return err
	}
	model, err := a.loadModels(cmd.Context(), &f.models)
	if err != nil {
		return err
	}
	about, err := persist.Describe(model)
	if err != nil {
		return err
	}
	for _, field := range about.Outputs {
		f.input.computed = append(f.input.computed, field.Name)
	}
	opts, err := inputOptions(model)
	if err != nil {
		return err
	}
	source, err := a.openData(cmd, &f.input, paths, opts...)
	if err != nil {
		return err
	}
	docs, err := a.withoutOutputs(source, f.input.computed, len(f.columns) > 0)
	if err != nil {
		return err
	}
	out, err := a.backend.stream(model, docs, f.columns...)
	if err != nil {
		return err
	}
	return a.backend.writeRows(cmd.Context(), output, func() (pipeline.Dataset, error) { return out, nil })
}

// inputOptions says how to read the columns that a model cannot do without.
// The first string among them is the text.
func inputOptions(model *pipeline.PipelineModel) ([]dataset.Option, error) {
	if name, err := model.TextColumn(); err == nil {
		return []dataset.Option{dataset.TextColumn(name)}, nil
	}
	inputs, err := model.Inputs()
	var opts []dataset.Option
	text := dataset.NoText()
	hasText := startsByJoining(model) // then any field may be null, and none is the text
	for _, in := range inputs {
		switch {
		case in.Optional: // a label, which passes through if it is there
		case !hasText && in.Type == pipeline.TypeString && !slices.Contains(in.Types, pipeline.TypeFloat):
			text, hasText = dataset.TextColumn(in.Name), true
		case in.Type == pipeline.TypeFloat:
			opts = append(opts, dataset.NumberColumn(in.Name))
		default:
			opts = append(opts, dataset.Column(in.Name, in.Name, in.Type))
		}
	}
	return append(opts, text), err
}

func startsByJoining(model *pipeline.PipelineModel) bool {
	plan, err := model.Plan(pipeline.OpenSchema())
	if err != nil {
		return false
	}
	stages := flatten(model, plan)
	return len(stages) > 0 && isCleaning(stages[0].stage) && len(stages[0].Inputs) > 1
}

// withoutOutputs deals with fields that have the name of a column that the
// model writes. When the user has chosen columns, such a name means the model's.
func (a *app) withoutOutputs(data pipeline.Dataset, outputs []string, chosen bool) (pipeline.Dataset, error) {
	names := data.Schema().Names()
	for _, name := range outputs {
		if !chosen && slices.Contains(names, name) {
			return nil, fmt.Errorf("the input has a field %q, and the model writes a column of that name; with --columns the name means the model's", name)
		}
		names = without(names, name)
	}
	return a.backend.stream(pipeline.NewModel(), data, names...)
}
