package feature

import (
	"context"
	"fmt"

	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// unary plans a stage that reads one column of the given type and writes out,
// whose name falls back to the one given.
func unary(in pipeline.Schema, inputCol string, typ pipeline.Type, out pipeline.Field, fallback string) (pipeline.Plan, error) {
	input, err := in.Input(inputCol, typ)
	if err != nil {
		return pipeline.Plan{}, err
	}
	out.Name = in.OutputName(out.Name, fallback)
	return pipeline.Plan{Inputs: []pipeline.Field{input}, Outputs: []pipeline.Field{out}}, nil
}

func tokensField(name string) pipeline.Field {
	return pipeline.Field{Name: name, Type: pipeline.TypeTokens}
}

func vectorField(name string, size int) pipeline.Field {
	return pipeline.Field{Name: name, Type: pipeline.TypeVector, Size: size}
}

// columnPairs returns the input and output names of a stage that has a form
// for one column and a form for several.
func columnPairs(inputCol, outputCol string, inputCols, outputCols []string) (inputs, outputs []string, err error) {
	switch {
	case len(inputCols) == 0 && len(outputCols) == 0:
		return []string{inputCol}, []string{outputCol}, nil
	case inputCol != "" || outputCol != "":
		return nil, nil, param.Errorf("InputCols",
			"set InputCol and OutputCol, or InputCols and OutputCols, but not both")
	case len(inputCols) != len(outputCols):
		return nil, nil, param.Errorf("OutputCols", "%d InputCols but %d OutputCols", len(inputCols), len(outputCols))
	}
	return inputCols, outputCols, nil
}

// tokenList and listColumn give the bulk routines of package token their way
// in and out of a column.
func tokenList(c pipeline.Column) *token.List { return (*token.List)(c.Tokens()) }

func listColumn(l *token.List) pipeline.Column { return pipeline.TokensColumn((*pipeline.Tokens)(l)) }

func vectorColumn(b *linalg.Builder) (pipeline.Column, error) {
	m, err := b.Matrix()
	return pipeline.VectorColumn(m).AsScratch(), err
}

// rescale passes the values of each vector in c to change: in place if the
// stage is fused with the one before, and else in a copy made in out.
func rescale(c pipeline.Column, out *linalg.Builder, change func(v linalg.Vector, values []float64)) (pipeline.Column, error) {
	if c.IsScratch() {
		for _, v := range c.Vectors().All() {
			change(v, v.Values())
		}
		return c, nil
	}
	out.Reset()
	for _, v := range c.Vectors().All() {
		change(v, out.Append(v))
	}
	return vectorColumn(out)
}

// fitMerging is the Fit of a MergingEstimator whose model has type M.
func fitMerging[M pipeline.Transformer](ctx context.Context, data pipeline.Dataset, e pipeline.MergingEstimator) (model M, err error) {
	acc, err := pipeline.Accumulate(ctx, data, e)
	if err != nil {
		return model, err
	}
	fitted, err := acc.Model()
	if err != nil {
		return model, err
	}
	return fitted.(M), nil
}

// prefixed names the package in the error of a Fit. That of a FitStage gets the
// stage's name from the pipeline.
func prefixed[M any](model M, err error) (M, error) {
	if err != nil {
		err = fmt.Errorf("feature: %w", err)
	}
	return model, err
}

// asTransformer turns the results of a Fit into those of a FitStage.
func asTransformer[M pipeline.Transformer](model M, err error) (pipeline.Transformer, error) {
	if err != nil {
		return nil, err
	}
	return model, nil
}

// rejectNulls is for accumulators; the pipeline does the same for kernels.
func rejectNulls(f *pipeline.Frame, name string) error {
	c, err := f.Column(name)
	for row := range c.Len() {
		if c.IsNull(row) {
			return &pipeline.RowError{Row: row, Err: fmt.Errorf("column %q is null", name)}
		}
	}
	return err
}

// planSized plans a model that takes vectors of one size and writes out.
func planSized(
	in pipeline.Schema, inputCol string, size int, out pipeline.Field, fallback string,
) (pipeline.Plan, error) {
	plan, err := unary(in, inputCol, pipeline.TypeVector, out, fallback)
	if err == nil && plan.Inputs[0].Size != 0 {
		err = checkSize(plan.Inputs[0].Name, plan.Inputs[0].Size, size)
	}
	return plan, err
}

func checkSize(column string, size, fitted int) error {
	if size != fitted {
		return fmt.Errorf("column %q has vectors of size %d, but the model was fitted on size %d", column, size, fitted)
	}
	return nil
}
