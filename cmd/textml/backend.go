package main

import (
	"context"
	"io"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
	"textml.example/textml/tuning"
)

// A backend is where a command's documents are read and worked on: this machine,
// or the cluster of --master. The commands never ask which. Every Dataset given
// to a backend must come from the same backend's open or stream.
type backend interface {
	// open opens the documents in paths, until the command ends.
	open(ctx context.Context, paths []string, opts []dataset.Option) (source, error)
	// stream returns the named columns of what model makes of data, and reads nothing.
	stream(model *pipeline.PipelineModel, data pipeline.Dataset, columns ...string) (pipeline.Dataset, error)
	// fit fits a pipeline of the stages.
	fit(ctx context.Context, data pipeline.Dataset, stages ...pipeline.Stage) (*pipeline.PipelineModel, error)
	// fitClassifier fits c.
	fitClassifier(
		ctx context.Context, data pipeline.Dataset, c *tuning.TextClassifier,
	) (*pipeline.PipelineModel, tuning.TrainingSummary, error)
	// search ranks the articles for each query.
	search(
		ctx context.Context, articles pipeline.Dataset, queries []string, opts []search.Option,
	) ([]search.Result, error)
	// similar answers the similar command for out's corpus, whose model is fitted.
	similar(ctx context.Context, f *similarFlags, out *similarWriter) error

	// fetch returns a path on this machine with the content of a model or a small file.
	fetch(ctx context.Context, name string) (local string, err error)
	// deliver has produce write a file or a model on this machine, and brings that to name.
	deliver(ctx context.Context, name string, replace bool, produce func(local string) error) error
	// writeRows writes the rows that produce returns. An output that cannot be written fails before produce is called.
	writeRows(ctx context.Context, out rowOutput, produce func() (pipeline.Dataset, error)) error
}

// A source is the documents that a backend has opened.
type source interface {
	pipeline.Dataset
	ScanFields(context.Context) error
	Stats() dataset.Stats
}

// A rowOutput is where rows go, and in what format.
type rowOutput struct {
	path   string
	format string        // text, or a cluster.Format
	write  datasetWriter // of that format
}

// writeAnywhere is write for a path that may be remote.
func (a *app) writeAnywhere(ctx context.Context, name string, fn func(io.Writer) error) error {
	return a.backend.deliver(ctx, name, true, func(local string) error { return a.write(local, fn) })
}

// localBackend works in this process.
type localBackend struct{ app *app }

func (b localBackend) open(ctx context.Context, paths []string, opts []dataset.Option) (source, error) {
	a := b.app
	opts = append(opts, dataset.Stdin(a.stdin), dataset.Progress(a.progress()))
	docs, err := interruptible(ctx, func() (*dataset.Source, error) { return dataset.OpenAll(paths, opts...) })
	if err != nil {
		return nil, err
	}
	a.cleanups = append(a.cleanups, func() { _ = docs.Close() }) // it wrote nothing that is kept
	return docs, nil
}

func (localBackend) stream(model *pipeline.PipelineModel, data pipeline.Dataset, columns ...string) (pipeline.Dataset,
	error) {
	return model.Stream(data, columns...)
}

func (localBackend) fit(
	ctx context.Context, data pipeline.Dataset, stages ...pipeline.Stage,
) (*pipeline.PipelineModel, error) {
	return pipeline.New(stages...).Fit(ctx, data)
}

func (localBackend) fitClassifier(
	ctx context.Context, data pipeline.Dataset, c *tuning.TextClassifier,
) (*pipeline.PipelineModel, tuning.TrainingSummary, error) {
	return c.Fit(ctx, data)
}

func (localBackend) search(
	ctx context.Context, articles pipeline.Dataset, queries []string, opts []search.Option,
) ([]search.Result, error) {
	return search.Run(ctx, articles, queries, opts...)
}

func (localBackend) similar(ctx context.Context, f *similarFlags, out *similarWriter) error {
	return similarInMemory(ctx, f, out)
}

func (localBackend) fetch(_ context.Context, name string) (string, error) { return name, nil }

func (localBackend) deliver(_ context.Context, name string, _ bool, produce func(string) error) error {
	return produce(name)
}

func (b localBackend) writeRows(ctx context.Context, out rowOutput, produce func() (pipeline.Dataset, error)) error {
	return b.app.write(out.path, func(w io.Writer) error {
		rows, err := produce()
		if err != nil {
			return err
		}
		return out.write(ctx, w, rows)
	})
}
