package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// modelFlags name the saved models that a command runs, one after the other.
type modelFlags struct {
	paths []string
	limit modelLimit
}

func (f *modelFlags) register(cmd *cobra.Command, usage string) {
	cmd.Flags().StringArrayVar(&f.paths, "model", nil, usage+"; repeat it to chain models")
	f.limit.register(cmd)
}

func (f *modelFlags) check() error {
	if len(f.paths) == 0 || slices.Contains(f.paths, "") {
		return usagef("--model must name a model's folder or zip file")
	}
	return nil
}

// String names the models in a message.
func (f *modelFlags) String() string { return strings.Join(f.paths, " + ") }

// A modelLimit is the most MiB that a model may take when decoded.
type modelLimit uint32

func (l *modelLimit) register(cmd *cobra.Command) {
	cmd.Flags().Uint32Var((*uint32)(l), "max-model-mib", persist.DefaultMaxBytes>>20,
		"refuse a model that decodes to more than `N` MiB")
}

// faults is all that is in the way of a command. Each gets a line of its own.
type faults []error

func (f faults) Error() string   { return errors.Join(f...).Error() }
func (f faults) Unwrap() []error { return f }

// loadModels returns the chain of the models, or the faults of them all.
func (a *app) loadModels(ctx context.Context, f *modelFlags) (*pipeline.PipelineModel, error) {
	var models []pipeline.Transformer
	var all faults
	for _, path := range f.paths {
		local, err := a.backend.fetch(ctx, path)
		if err != nil {
			return nil, err
		}
		model, found := loadStage[*pipeline.PipelineModel](local, f.limit)
		models, all = append(models, model), append(all, found...)
	}
	switch {
	case all != nil:
		return nil, all
	case len(models) == 1:
		return models[0].(*pipeline.PipelineModel), nil
	}
	chain := pipeline.NewModel(models...)
	_, err := chain.Inputs()
	if misfit, ok := errors.AsType[*pipeline.StageError](err); ok && misfit.Index > 0 {
		err = fmt.Errorf("the model %s cannot follow %s: %s",
			f.paths[misfit.Index], strings.Join(f.paths[:misfit.Index], " + "), plainMessage(misfit.Err))
	}
	return chain, err
}

// loadStage loads what is saved at path.
func loadStage[S pipeline.Stage](path string, limit modelLimit) (S, faults) {
	stage, err := persist.LoadStage[S](path, persist.MaxBytes(int64(limit)<<20))
	if err == nil {
		return stage, nil
	}
	found := faults{err}
	if list, ok := err.(interface{ Unwrap() []error }); ok { //nolint:errorlint // only the outermost error is the list
		found = slices.Clone(list.Unwrap())
	}
	for i, fault := range found {
		if errors.Is(fault, persist.ErrTooLarge) {
			found[i] = fmt.Errorf("%w; if the model is sound, raise --max-model-mib", fault)
		}
	}
	return stage, found
}

// packageName matches where the library's packages name themselves in an error, which wraps others.
var packageName = regexp.MustCompile(`(^|: )(persist|pipeline|feature|classification|tuning): `)

// plainMessage returns the text of an error without the names of Go packages.
func plainMessage(err error) string { return packageName.ReplaceAllString(err.Error(), "$1") }
