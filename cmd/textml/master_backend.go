package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"

	"textml.example/textml/cluster"
	"textml.example/textml/dataset"
	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
	"textml.example/textml/tuning"
)

// clusterBackend leaves the documents and the work on Spark's executors.
type clusterBackend struct {
	app     *app
	flags   *masterFlags
	session *cluster.Session // once started
}

// spark returns the session, which starts on first use and ends with the command.
func (b *clusterBackend) spark(ctx context.Context) (_ *cluster.Session, err error) {
	if b.session != nil {
		return b.session, nil
	}
	a, f := b.app, b.flags
	opts := []cluster.Option{
		ownStages(), cluster.SparkSubmit(f.submit), cluster.Binary(f.binary), cluster.PartitionBytes(f.partBytes),
		cluster.SparkArgs(f.args...), cluster.Log(&sparkLog{app: a}),
	}
	for _, property := range f.conf {
		opts = append(opts, cluster.SparkArgs("--conf", property))
	}
	if b.session, err = cluster.Start(ctx, f.url, opts...); err != nil {
		return nil, err
	}
	a.cleanups = append(a.cleanups, func() {
		if err := b.session.Close(); err != nil {
			a.logf("warning: %v", err)
		}
	})
	return b.session, nil
}

// onExecutors refuses rows that are wrapped in another Dataset. Reading those
// would give the right answer, but bring the whole input through the driver.
func onExecutors(data pipeline.Dataset) (*cluster.Data, error) {
	if remote, ok := data.(*cluster.Data); ok {
		return remote, nil
	}
	return nil, errors.New("internal error: the documents have left the cluster")
}

func (b *clusterBackend) open(ctx context.Context, paths []string, opts []dataset.Option) (source, error) {
	spark, err := b.spark(ctx)
	if err != nil {
		return nil, err
	}
	return spark.Open(ctx, paths, opts...)
}

func (*clusterBackend) stream(model *pipeline.PipelineModel, data pipeline.Dataset,
	columns ...string) (pipeline.Dataset, error) {
	remote, err := onExecutors(data)
	if err != nil {
		return nil, err
	}
	return remote.Transform(model, columns...)
}

func (*clusterBackend) fit(
	ctx context.Context, data pipeline.Dataset, stages ...pipeline.Stage,
) (*pipeline.PipelineModel, error) {
	remote, err := onExecutors(data)
	if err != nil {
		return nil, err
	}
	return remote.Fit(ctx, pipeline.New(stages...))
}

func (*clusterBackend) fitClassifier(
	ctx context.Context, data pipeline.Dataset, c *tuning.TextClassifier,
) (*pipeline.PipelineModel, tuning.TrainingSummary, error) {
	remote, err := onExecutors(data)
	if err != nil {
		return nil, tuning.TrainingSummary{}, err
	}
	return remote.FitClassifier(ctx, c)
}

func (*clusterBackend) search(
	ctx context.Context, articles pipeline.Dataset, queries []string, opts []search.Option,
) ([]search.Result, error) {
	remote, err := onExecutors(articles)
	if err != nil {
		return nil, err
	}
	return remote.Search(ctx, queries, opts...)
}

// sparkLog takes the lines of Spark's log. Without --spark-log, it shows only
// the one that explains why nothing happens.
type sparkLog struct {
	*app
	warned bool
}

func (l *sparkLog) Write(line []byte) (int, error) {
	if l.master.log {
		return io.WriteString(l.stderr, plaintext.Line(strings.ReplaceAll(strings.TrimRight(string(line), "\r\n"),
			"\t", "    "))+"\n")
	}
	if !l.warned && bytes.Contains(line, []byte("has not accepted any resources")) {
		l.warned = true
		l.logf("waiting for the cluster to give the job an executor; --spark-log shows more")
	}
	return len(line), nil
}
