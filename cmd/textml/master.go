package main

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"textml.example/textml/cluster"
	"textml.example/textml/dataset"
	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/linalg"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// masterFlags say how to run a command on Spark.
type masterFlags struct {
	url, submit, binary string
	conf, args          []string
	partBytes           int64
	log                 bool

	session *cluster.Session // once started
}

func (f *masterFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.url, "master", "", "run on the Spark cluster at `URL`, such as spark://host:7077, yarn or local[*]")
	flags.StringArrayVar(&f.conf, "conf", nil, "with --master, set Spark's property `KEY=VALUE`; may be repeated")
	flags.StringArrayVar(&f.args, "spark-arg", nil, "with --master, pass spark-submit one `ARGUMENT`, such as --executor-memory=4g; may be repeated")
	flags.StringVar(&f.submit, "spark-submit", "", "with --master, the `PATH` of spark-submit (default: on the PATH, or under SPARK_HOME)")
	flags.StringVar(&f.binary, "worker-binary", "", "with --master, ship the textml in `FILE`, built for the executors' system (default: this one)")
	flags.Int64Var(&f.partBytes, "partition-bytes", 0, "with --master, give each task about `N` bytes of input (default: 4 to 128 MiB)")
	flags.BoolVar(&f.log, "spark-log", false, "with --master, copy Spark's log to standard error")
}

// check refuses the flags that do not go together.
func (f *masterFlags) check(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	refused, reason := []string{"conf", "spark-arg", "spark-submit", "worker-binary", "partition-bytes", "spark-log"}, "needs"
	switch {
	case f.partBytes < 0:
		return usagef("--partition-bytes %d is negative", f.partBytes)
	case given("master") && f.url == "":
		return usagef("--master is empty")
	case given("master"):
		if slices.Contains(cmd.Flags().Args(), "-") {
			return usagef("the executors cannot read standard input; with --master, name files")
		}
		refused, reason = []string{"index", "workers"}, "does not go with"
		if cmd.Name() == "similar" {
			refused = append(refused, "all", "groups", "explain")
		}
	}
	if i := slices.IndexFunc(refused, given); i >= 0 {
		return usagef("--%s %s --master", refused[i], reason)
	}
	return nil
}

// ownStages lets the command's own stages travel to its workers.
func ownStages() cluster.Option {
	return cluster.Codecs(persist.StructCodec[labelledOnly]("textml.cmd.LabelledOnly"), persist.StructCodec[vectorText]("textml.cmd.VectorText"))
}

func (a *app) onCluster() bool { return a.master.url != "" }

// spark returns the session, which starts on first use and ends with the command.
func (a *app) spark(ctx context.Context) (_ *cluster.Session, err error) {
	f := &a.master
	if f.session != nil {
		return f.session, nil
	}
	opts := []cluster.Option{
		ownStages(), cluster.SparkSubmit(f.submit), cluster.Binary(f.binary), cluster.PartitionBytes(f.partBytes),
		cluster.SparkArgs(f.args...), cluster.Log(&sparkLog{app: a}),
	}
	for _, property := range f.conf {
		opts = append(opts, cluster.SparkArgs("--conf", property))
	}
	if f.session, err = cluster.Start(ctx, f.url, opts...); err != nil {
		return nil, err
	}
	a.cleanups = append(a.cleanups, func() {
		if err := f.session.Close(); err != nil {
			a.logf("warning: %v", err)
		}
	})
	return f.session, nil
}

// sparkLog takes the lines of Spark's log. Without --spark-log, it shows only
// the one that explains why nothing happens.
type sparkLog struct {
	*app
	warned bool
}

func (l *sparkLog) Write(line []byte) (int, error) {
	if l.master.log {
		return io.WriteString(l.stderr, plaintext.Line(strings.ReplaceAll(strings.TrimRight(string(line), "\r\n"), "\t", "    "))+"\n")
	}
	if !l.warned && bytes.Contains(line, []byte("has not accepted any resources")) {
		l.warned = true
		l.logf("waiting for the cluster to give the job an executor; --spark-log shows more")
	}
	return len(line), nil
}

// openData is open, on the cluster if there is a --master.
func (a *app) openData(cmd *cobra.Command, f *inputFlags, paths []string, extra ...dataset.Option) (pipeline.Dataset, error) {
	if !a.onCluster() {
		return a.open(cmd, f, paths, extra...)
	}
	ctx := cmd.Context()
	opts, err := f.allOptions(cmd, extra)
	if err != nil {
		return nil, err
	}
	if err := f.claim(cmd, paths); err != nil {
		return nil, err
	}
	spark, err := a.spark(ctx)
	if err != nil {
		return nil, err
	}
	data, err := spark.Open(ctx, paths, opts...)
	if err != nil {
		return nil, usageIfOption(err)
	}
	a.cleanups = append(a.cleanups, func() { a.reportLeftOut(data.Stats()) })
	if f.needsScan(cmd, data) {
		err = data.ScanFields(ctx)
	}
	return data, err
}

// stream is model.Stream, where the data is.
func stream(model *pipeline.PipelineModel, data pipeline.Dataset, columns ...string) (pipeline.Dataset, error) {
	if remote, ok := data.(*cluster.Data); ok {
		return remote.Transform(model, columns...)
	}
	return model.Stream(data, columns...)
}

// fitStages fits a pipeline, where the data is.
func fitStages(ctx context.Context, data pipeline.Dataset, stages ...pipeline.Stage) (*pipeline.PipelineModel, error) {
	if remote, ok := data.(*cluster.Data); ok {
		return remote.Fit(ctx, pipeline.New(stages...))
	}
	return pipeline.New(stages...).Fit(ctx, data)
}

// labelledOnly is the stage that drops the rows whose label is null or empty.
type labelledOnly struct{ Column string }

func (s *labelledOnly) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	label, err := in.Input(s.Column, pipeline.TypeString)
	return pipeline.Plan{Inputs: []pipeline.Field{label}, AcceptsNulls: true, DropsRows: true}, err
}

func (s *labelledOnly) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	return func(_ context.Context, b *pipeline.Batch) error {
		for i, label := range b.In[0].Strings() {
			if label == "" || b.In[0].IsNull(i) {
				b.Drop(i)
			}
		}
		return nil
	}, nil
}

// labelledRows returns the column of labels without the rows that have none, and
// counts its rows and those of data. On a cluster the rows stay there.
func labelledRows(ctx context.Context, data pipeline.Dataset, label string) (labelled pipeline.Dataset, rows, total int, err error) {
	filter := pipeline.NewModel(&labelledOnly{label})
	if remote, ok := data.(*cluster.Data); ok {
		if remote, err = remote.Transform(filter, label); err != nil {
			return nil, 0, 0, err
		}
		rows, err = remote.Count(ctx)
		return remote, rows, remote.Stats().Rows, err
	}
	column, err := pipeline.Collect(ctx, data, label)
	if err != nil {
		return nil, 0, 0, err
	}
	kept, err := filter.Transform(ctx, column)
	if err != nil {
		return nil, 0, 0, err
	}
	return kept, kept.Len(), column.Len(), nil
}

// vectorText is the stage that prints the default column's vectors as Spark does.
type vectorText struct{}

func (*vectorText) stage() pipeline.Transformer {
	return pipeline.Func("", "", func(v linalg.Vector) (string, error) { return v.String(), nil })
}

func (s *vectorText) Plan(in pipeline.Schema) (pipeline.Plan, error) { return s.stage().Plan(in) }

func (s *vectorText) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	return s.stage().NewKernel(p)
}
