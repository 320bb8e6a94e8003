package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

type transformFlags struct {
	input                 inputFlags
	limit                 modelLimit
	model, output, format string
	columns               []string
}

func (a *app) transformCommand() *cobra.Command {
	var f transformFlags
	cmd := &cobra.Command{
		Use:   "transform --model MODEL INPUT...",
		Short: "Run a saved model on documents",
		Long: `Transform runs a model that Spark or "textml fit" saved, and writes one JSON
object for each document. A sparse vector is {"size","indices","values"}, and a
dense one an array. Stages that --columns does not need are not run.`,
		Example: `  textml transform --model model docs.jsonl --columns id,features
  textml transform --model model.zip docs.csv -o out.parquet`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error { return a.transform(cmd, &f, paths) },
	}
	f.input.register(cmd)
	f.limit.register(cmd)
	a.master.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.model, "model", "", "the folder or zip file of the `MODEL` (required)")
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE` in place of standard output")
	flags.StringVar(&f.format, "format", "", "write `jsonl|libsvm|parquet` (default: by the extension of -o, else jsonl)")
	flags.StringSliceVar(&f.columns, "columns", nil, "write only the columns `a,b` (default all)")
	return cmd
}

func (a *app) transform(cmd *cobra.Command, f *transformFlags, paths []string) error {
	if f.model == "" {
		return usagef("--model must name a model's folder or zip file")
	}
	write, err := writerFor(f.output, f.format)
	if err != nil {
		return err
	}
	if f.model, err = a.backend.fetch(cmd.Context(), f.model); err != nil {
		return err
	}
	model, err := loadModel[*pipeline.PipelineModel](f.model, f.limit)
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
	source, err := a.openData(cmd, &f.input, paths, inputOptions(model, about.Inputs)...)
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
	output := rowOutput{f.output, cmp.Or(f.format, formatOf(f.output), "jsonl"), write}
	return a.backend.writeRows(cmd.Context(), output, func() (pipeline.Dataset, error) { return out, nil })
}

// inputOptions says how to read the columns that a model cannot do without.
// The first string among them is the text.
func inputOptions(model *pipeline.PipelineModel, inputs []pipeline.Field) []dataset.Option {
	if name, err := model.TextColumn(); err == nil {
		return []dataset.Option{dataset.TextColumn(name)}
	}
	accepts := func(fields []pipeline.Field) bool {
		_, err := model.Plan(pipeline.NewSchema(fields...))
		return err == nil
	}
	var opts []dataset.Option
	text := ""
	for i, field := range inputs {
		others := slices.Delete(slices.Clone(inputs), i, i+1)
		number := pipeline.Field{Name: field.Name, Type: pipeline.TypeFloat}
		switch takesNumber := accepts(append(others, number)); {
		case accepts(others): // a label, which passes through if it is there
		case field.Type == pipeline.TypeString && !takesNumber && text == "":
			text = field.Name
		case field.Type == pipeline.TypeVector && takesNumber: // a VectorAssembler reads it
			opts = append(opts, dataset.Column(field.Name, field.Name, pipeline.TypeFloat))
		default:
			opts = append(opts, dataset.Column(field.Name, field.Name, field.Type))
		}
	}
	if text == "" {
		return append(opts, dataset.NoText())
	}
	return append(opts, dataset.TextColumn(text))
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

// A modelLimit is the most MiB that a model may take when decoded.
type modelLimit uint32

func (l *modelLimit) register(cmd *cobra.Command) {
	cmd.Flags().Uint32Var((*uint32)(l), "max-model-mib", persist.DefaultMaxBytes>>20, "refuse a model that decodes to more than `N` MiB")
}

func loadModel[S pipeline.Stage](path string, limit modelLimit) (S, error) {
	stage, err := persist.LoadStage[S](path, persist.MaxBytes(int64(limit)<<20))
	if errors.Is(err, persist.ErrTooLarge) {
		err = fmt.Errorf("%w; if the model is sound, raise --max-model-mib", err)
	}
	return stage, err
}
