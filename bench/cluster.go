package main

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"textml.example/textml/cluster"
)

// The benchmark is its own worker.
func init() {
	if cluster.Work() {
		os.Exit(0)
	}
}

const aboutCluster = `The hashed TF-IDF job from the file to Parquet, with textml's workers and with Spark's own stages,
on the same cluster of two executor processes with one core each. Both are warm, and start-up is left out. The best of
two rounds; Spark gets the faster of caching the counts and not. The vectors must be equal within 1e-9.`

const (
	clusterMaster = "local-cluster[2,1,2048]"
	clusterRounds = 2
)

func clusterSuite(b *bench) (err error) {
	f := featurization{Pattern: gapsOfLab, Parquet: true, Out: filepath.Join(b.temp, "spark-parts")}
	if f.Path, err = b.corpus("web100k"); err != nil {
		return err
	}
	size, err := megabytes(f.Path)
	if err != nil {
		return err
	}
	var spark map[string]featurizeTimes
	err = b.sparkPeer(&spark, clusterMaster, "spark_featurize.py", []featurization{f}, b.rounds(clusterRounds))
	if err != nil {
		return err
	}
	out := filepath.Join(b.temp, "parts")
	fit, transform, err := b.timeOnCluster(f, out)
	if err != nil {
		return err
	}
	if err := b.sameParquet(out, f.Out, false); err != nil {
		return err
	}
	b.compare("TF-IDF of web100k, to Parquet", "Spark", fit+transform, spark[f.Name].Parquet, 4)
	b.figure("fitting, for each core", size/2/fit, "MB/s", "")
	b.figure("transforming to Parquet, for each core", size/2/transform, "MB/s", "")
	return nil
}

// timeOnCluster returns the seconds of the two steps in the best round, and leaves the vectors in out.
func (b *bench) timeOnCluster(f featurization, out string) (fit, transform float64, err error) {
	for _, variable := range sparkEnv() {
		name, value, _ := strings.Cut(variable, "=")
		if err := os.Setenv(name, value); err != nil {
			return 0, 0, err
		}
	}
	spark, err := cluster.Start(b.ctx, clusterMaster,
		cluster.SparkSubmit(sparkSubmit()), cluster.SparkArgs(sparkSettings...))
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, spark.Close()) }()

	fit = math.Inf(1)
	for round := range 1 + b.rounds(clusterRounds) { // the first waits for the executors, and warms them
		if err := os.RemoveAll(out); err != nil {
			return 0, 0, err
		}
		start := time.Now()
		vectors, err := b.fitOnCluster(spark, f)
		if err != nil {
			return 0, 0, err
		}
		fitted := time.Now()
		if err := vectors.Save(b.ctx, out, cluster.Parquet); err != nil {
			return 0, 0, err
		}
		if round > 0 && time.Since(start).Seconds() < fit+transform {
			fit, transform = fitted.Sub(start).Seconds(), time.Since(fitted).Seconds()
		}
	}
	return fit, transform, nil
}

// fitOnCluster fits the pipeline, and returns its vectors, which are yet to be computed.
func (b *bench) fitOnCluster(spark *cluster.Session, f featurization) (*cluster.Data, error) {
	docs, err := spark.Open(b.ctx, []string{f.Path})
	if err != nil {
		return nil, err
	}
	model, err := docs.Fit(b.ctx, f.pipeline())
	if err != nil {
		return nil, err
	}
	return docs.Transform(model, "features")
}
