package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
	"textml.example/textml/similarity"
)

// A corpus is the documents that the similar command searches.
type corpus struct {
	docs   pipeline.Dataset
	stages []pipeline.Stage // to fit, unless there is a model
	model  *pipeline.PipelineModel
	column string  // of the vectors
	join   joining // what makes the text of docs

	index    *similarity.Index
	previews []string
	fetched  map[int]string         // in place of previews, the texts of the hits on a cluster
	term     func(index int) string // nil if the features have no names
}

// openCorpus does what can fail before the documents are read.
func (a *app) openCorpus(cmd *cobra.Command, f *similarFlags, paths []string) (c *corpus, err error) {
	c = &corpus{column: featuresColumn}
	var opts []dataset.Option
	text := ""
	if f.byFile {
		model, err := a.loadModels(cmd.Context(), &f.models)
		if err != nil {
			return nil, err
		}
		if text, err = c.useModel(model, f.models.String(), f.column); err != nil {
			return nil, err
		}
		if c.join.stage == nil {
			opts = append(opts, dataset.TextColumn(text))
		}
	} else {
		c.stages, err = a.stages(cmd.Context(), &f.pipeline, func(path string) ([]string, error) { return a.readWords(&f.input, path) })
		if err == nil {
			c.join, err = f.pipeline.cleaning.joining()
		}
		if err != nil {
			return nil, err
		}
	}
	source, err := a.openData(cmd, &f.input, paths, append(opts, c.join.options()...)...)
	if err != nil {
		return nil, err
	}
	if c.join.stage != nil {
		c.docs, err = a.joinedAnd(c.join, source)
		return c, err
	}
	c.docs, err = a.backend.stream(pipeline.NewModel(), source, cmp.Or(text, source.Schema().Default()))
	return c, err
}

// useModel keeps the stages that the vectors need, and returns the column that they read the text from.
func (c *corpus) useModel(model *pipeline.PipelineModel, path, column string) (text string, err error) {
	plan, err := model.Plan(pipeline.OpenSchema())
	if err != nil {
		return "", err
	}
	var needed []pipeline.Transformer
	var wanted []string
	for _, s := range slices.Backward(flatten(model, plan)) {
		for _, out := range s.Outputs {
			// A classifier has several outputs, and its vectors are no features.
			if needed == nil && out.Type == pipeline.TypeVector && (out.Name == column || column == "" && len(s.Outputs) == 1) {
				c.column, wanted = out.Name, []string{out.Name}
			}
			if slices.Contains(wanted, out.Name) {
				needed = slices.Insert(needed, 0, s.stage)
				wanted = append(wanted, pipeline.NewSchema(s.Inputs...).Names()...)
				break
			}
		}
	}
	if needed == nil && column != "" {
		return "", usagef("--vector-column: the model %s writes no vectors to %q", path, column)
	} else if needed == nil {
		return "", fmt.Errorf("the model %s makes no feature vectors", path)
	}
	if join := joiningOf(needed[0]); len(join.fields) > 1 {
		c.join, needed = join, needed[1:]
	}
	c.model = pipeline.NewModel(needed...)
	return c.model.TextColumn()
}

type plannedStage struct {
	stage pipeline.Transformer
	pipeline.Plan
}

// flatten lists the stages of a model and of the models in it.
func flatten(model *pipeline.PipelineModel, plan pipeline.Plan) (stages []plannedStage) {
	for i, stage := range model.Stages() {
		if nested, ok := stage.(*pipeline.PipelineModel); ok {
			stages = append(stages, flatten(nested, plan.Stages[i])...)
		} else {
			stages = append(stages, plannedStage{stage, plan.Stages[i]})
		}
	}
	return stages
}

// vectorOf returns the model's vector of a text.
func (c *corpus) vectorOf(ctx context.Context, text string) (linalg.Vector, error) {
	text, err := c.join.apply(ctx, text)
	if err != nil {
		return linalg.Vector{}, err
	}
	row, err := c.model.TransformText(ctx, text, c.column)
	if err != nil {
		return linalg.Vector{}, err
	}
	return row.Vector(c.column)
}

// load indexes the documents.
func (c *corpus) load(ctx context.Context, previews, terms bool) error {
	vectors, err := c.readVectors(ctx, previews)
	if err != nil {
		return err
	}
	if c.index, err = similarity.NewIndex(vectors); err != nil || !terms {
		return err
	}
	return c.findTerms(ctx)
}

// readVectors keeps no more of the texts than their previews.
func (c *corpus) readVectors(ctx context.Context, previews bool) (*linalg.Matrix, error) {
	text := c.docs.Schema().Default()
	data, err := c.model.Stream(c.docs, text, c.column)
	if err != nil {
		return nil, err
	}
	type batch struct {
		vectors  *linalg.Matrix
		previews []string
	}
	keep := func(f *pipeline.Frame) (b batch, err error) {
		texts, err := f.Strings(text)
		if err != nil {
			return b, err
		}
		for i := 0; previews && i < len(texts); i++ {
			b.previews = append(b.previews, preview(texts[i]))
		}
		if b.vectors, err = f.Vectors(c.column); err == nil {
			b.vectors, err = linalg.Stack(b.vectors) // a copy, as the frame's memory is used again
		}
		return b, err
	}
	var parts []*linalg.Matrix
	for b, err := range pipeline.Map(ctx, data, nil, func() func(*pipeline.Frame) (batch, error) { return keep }) {
		if err != nil {
			return nil, err
		}
		parts, c.previews = append(parts, b.vectors), append(c.previews, b.previews...)
	}
	return linalg.Stack(parts...)
}

// findTerms names the features if they are counts of terms, however scaled.
func (c *corpus) findTerms(ctx context.Context) error {
	for _, stage := range slices.Backward(c.model.Stages()) {
		switch s := stage.(type) {
		case *feature.IDFModel, *feature.Normalizer:
			continue
		case *feature.CountVectorizerModel:
			c.term = s.Term
		case *feature.HashingTF:
			terms, err := feature.CollectHashedTerms(ctx, c.model, c.docs)
			if err != nil {
				return err
			}
			c.term = terms.Term
		}
		break
	}
	return nil
}
