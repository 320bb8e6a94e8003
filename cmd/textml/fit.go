package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

type fitFlags struct {
	input         inputFlags
	pipeline      pipelineFlags
	output, label string
	overwrite     bool
}

func (a *app) fitCommand() *cobra.Command {
	var f fitFlags
	cmd := &cobra.Command{
		Use:   "fit INPUT... -o MODEL",
		Short: "Fit a TF-IDF model or a classifier, and save it in Spark's format",
		Long: `Fit learns a TF-IDF pipeline from the documents and, with --label, a classifier
on top of it. The model is a folder that "textml transform" and Spark's
PipelineModel.load both open, or a zip file if MODEL ends in .zip.`,
		Example: `  textml fit docs.jsonl --normalize -o model
  textml fit news.csv --label topic -o model --overwrite`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			return a.backend.deliver(cmd.Context(), f.output, f.overwrite, func(local string) error {
				f.output = local
				return a.fit(cmd, &f, paths)
			})
		},
	}
	f.input.register(cmd)
	f.pipeline.register(cmd)
	a.master.register(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "save the model as `MODEL` (required)")
	flags.StringVar(&f.label, "label", "", "train a classifier that predicts this `FIELD`")
	flags.BoolVar(&f.overwrite, "overwrite", false, "replace MODEL if it is a model already")
	return cmd
}

// saveOptions checks, before any work is done, that the model can be saved.
func (f *fitFlags) saveOptions() ([]persist.Option, error) {
	if f.output == "" || f.output == "-" {
		return nil, usagef("-o must name the model's folder or zip file")
	}
	if err := persist.CheckPath(f.output, persist.Overwrite()); err != nil || f.overwrite {
		return []persist.Option{persist.Overwrite()}, err
	}
	err := persist.CheckPath(f.output)
	if errors.Is(err, fs.ErrExist) {
		err = fmt.Errorf("the model %s already exists; --overwrite replaces it", f.output)
	}
	return nil, err
}

func (a *app) fit(cmd *cobra.Command, f *fitFlags, paths []string) error {
	ctx := cmd.Context()
	f.pipeline.normalize = f.pipeline.normalize || f.label != "" // so that the classifier reads featuresColumn
	stages, err := a.stages(ctx, &f.pipeline, func(path string) ([]string, error) { return a.readWords(&f.input, path) })
	if err != nil {
		return err
	}
	opts, err := f.saveOptions()
	if err != nil {
		return err
	}
	join, err := f.pipeline.cleaning.joining()
	if err != nil {
		return err
	}
	docs, err := a.trainingData(cmd, f, join, paths)
	if err != nil {
		return err
	}
	var model *pipeline.PipelineModel
	if f.label == "" {
		model, err = a.backend.fit(ctx, docs, stages...)
	} else {
		model, err = a.fitClassifier(ctx, docs, stages, f.label)
	}
	if err != nil {
		return err
	}
	model, inputs := join.whole(model, docs)
	return persist.Save(f.output, model, append(opts, persist.InputSchema(inputs))...)
}

// trainingData opens the text and any label.
func (a *app) trainingData(cmd *cobra.Command, f *fitFlags, join joining, paths []string) (pipeline.Dataset, error) {
	var columns []string
	opts := join.options()
	switch {
	case f.label == "" && cmd.Flags().Changed("label"):
		return nil, usagef("--label needs the name of a field")
	case slices.ContainsFunc(join.fields, func(in pipeline.Field) bool { return strings.EqualFold(in.Name, f.label) }):
		return nil, usagef("--label %q is a field of the text", f.label)
	case f.label != "" && f.label == f.input.textField && join.stage == nil:
		return nil, usagef("--label %q is the field of the text", f.label)
	case f.label != "":
		columns, opts = append(columns, f.label), append(opts, dataset.Column(f.label, f.label, pipeline.TypeString))
	}
	if _, err := strconv.Atoi(strings.TrimSpace(f.input.textField)); err == nil && f.label != "text" {
		opts = append(opts, dataset.TextColumn("text")) // a position in this file is no name for the model's input
	}
	source, err := a.openData(cmd, &f.input, paths, opts...)
	if err != nil {
		return nil, err
	}
	return a.joinedAnd(join, source, columns...)
}
