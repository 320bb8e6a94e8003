package main

import (
	"cmp"
	"context"
	"io"

	"github.com/spf13/cobra"

	"textml.example/textml/pipeline"
)

type vectorizeFlags struct {
	input          inputFlags
	pipeline       pipelineFlags
	output, format string
	columns        []string
}

func (a *app) vectorizeCommand() *cobra.Command {
	var f vectorizeFlags
	cmd := &cobra.Command{
		Use:   "vectorize INPUT...",
		Short: "Print the TF-IDF vector of each document",
		Long: `Vectorize fits a TF-IDF pipeline on the documents and prints each one's vector
as Spark does: (size,[indices],[values]). It reads the input twice and holds
only a few batches in memory.`,
		Example: `  textml vectorize docs.jsonl --num-features 20000 --normalize
  textml vectorize 'parts/*.json.gz' --columns id,url -o vectors.parquet`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error { return a.vectorize(cmd, &f, paths) },
	}
	f.input.register(cmd)
	f.pipeline.register(cmd)
	a.master.register(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE` in place of standard output")
	flags.StringVar(&f.format, "format", "", "write `text|jsonl|libsvm|parquet` (default: by the extension of -o, else text)")
	flags.StringSliceVar(&f.columns, "columns", nil, "carry the columns `a,b` along, in any format but text")
	return cmd
}

// writer checks --format and --columns.
func (f *vectorizeFlags) writer() (datasetWriter, error) {
	if f.format != "text" && (f.format != "" || formatOf(f.output) != "") {
		return writerFor(f.output, f.format)
	}
	if len(f.columns) > 0 {
		return nil, usagef("--columns needs --format jsonl, libsvm or parquet")
	}
	return writeVectorText, nil
}

func (a *app) vectorize(cmd *cobra.Command, f *vectorizeFlags, paths []string) error {
	ctx := cmd.Context()
	write, err := f.writer()
	if err != nil {
		return err
	}
	stages, err := a.stages(ctx, &f.pipeline, func(path string) ([]string, error) { return a.readWords(&f.input, path) })
	if err != nil {
		return err
	}
	source, err := a.openData(cmd, &f.input, paths)
	if err != nil {
		return err
	}
	carried := without(f.columns, featuresColumn)
	docs, err := a.textAnd(source, carried...)
	if err != nil {
		return err
	}
	output := rowOutput{f.output, cmp.Or(f.format, formatOf(f.output), "text"), write}
	return a.backend.writeRows(ctx, output, func() (pipeline.Dataset, error) {
		model, err := a.backend.fit(ctx, docs, stages...)
		if err != nil {
			return nil, err
		}
		return a.backend.stream(model, docs, append(carried, featuresColumn)...)
	})
}

// writeVectorText prints the vectors of data's default column, one a line.
func writeVectorText(ctx context.Context, w io.Writer, data pipeline.Dataset) error {
	column := data.Schema().Default()
	format := func() func(*pipeline.Frame) (string, error) {
		var lines []byte
		return func(f *pipeline.Frame) (string, error) {
			vectors, err := f.Vectors(column)
			lines = lines[:0]
			for _, v := range vectors.All() {
				lines = append(v.AppendString(lines), '\n')
			}
			return string(lines), err
		}
	}
	for lines, err := range pipeline.Map(ctx, data, []string{column}, format) {
		if err == nil {
			_, err = io.WriteString(w, lines)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
