package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"textml.example/textml/pipeline"
)

type vectorizeFlags struct {
	input    inputFlags
	pipeline pipelineFlags
	rows     rowFlags
	columns  []string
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
	f.rows.register(cmd, "text")
	cmd.Flags().StringSliceVar(&f.columns, "columns", nil, "carry the columns `a,b` along, in any format but text")
	return cmd
}

// output checks --format and --columns.
func (f *vectorizeFlags) output() (rowOutput, error) {
	out, err := f.rows.output()
	if err == nil && out.format == "text" {
		if out.write = writeVectorText; len(f.columns) > 0 {
			err = usagef("--columns needs --format %s", rowFormats)
		}
	}
	return out, err
}

func (a *app) vectorize(cmd *cobra.Command, f *vectorizeFlags, paths []string) error {
	ctx := cmd.Context()
	output, err := f.output()
	if err != nil {
		return err
	}
	stages, err := a.stages(ctx, &f.pipeline, func(path string) ([]string, error) { return a.readWords(&f.input, path) })
	if err != nil {
		return err
	}
	join, err := f.pipeline.cleaning.joining()
	if err != nil {
		return err
	}
	source, err := a.openData(cmd, &f.input, paths, join.options()...)
	if err != nil {
		return err
	}
	carried := without(f.columns, featuresColumn)
	docs, err := a.joinedAnd(join, source, carried...)
	if err != nil {
		return err
	}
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
