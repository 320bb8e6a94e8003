package main

import (
	"slices"

	"github.com/spf13/cobra"
)

// masterFlags say how to run a command on Spark.
type masterFlags struct {
	url, submit, binary string
	conf, args          []string
	partBytes           int64
	log                 bool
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

// backend returns where the flags say that a's work is done.
func (f *masterFlags) backend(a *app) backend {
	if f.url == "" {
		return localBackend{a}
	}
	return &clusterBackend{app: a, flags: f}
}
