package main

import (
	"errors"
	"path/filepath"

	"textml.example/textml/feature"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

const aboutServe = `A TF-IDF model of 262,144 hashed features, which Spark fitted on the C4 pages and saved. Loading is
the best of ten on each side, in a warm Spark, and both must load the same weights. The time of a page is the mean over
1,000 pages, each in a call of its own on one core, in the best of ten rounds.`

const serveRounds = 10

func serveSuite(b *bench) error {
	pages, err := b.data(c4Pages)
	if err != nil {
		return err
	}
	var spark struct {
		Seconds float64
		IDF     []float64
	}
	saved, rounds := filepath.Join(b.temp, "model"), b.rounds(serveRounds)
	if err := b.sparkPeer(&spark, "local[*]", "spark_load.py", pages, gapsOfLab, saved, rounds); err != nil {
		return err
	}
	var model *pipeline.PipelineModel
	seconds, err := best(rounds, func() (err error) {
		model, err = persist.Load(saved)
		return err
	})
	if err != nil {
		return err
	}
	idf, found := pipeline.Find[*feature.IDFModel](model)
	if !found {
		return errors.New("the loaded model has no IDF")
	}
	if err := sameNumbers(idf.IDF(), spark.IDF, 0); err != nil {
		return err
	}
	b.compare("load the model", "Spark", seconds, spark.Seconds, 20)
	texts, err := b.texts(pages)
	if err != nil {
		return err
	}
	return onOneCore(func() error { return b.servePages(model, texts) })
}

func (b *bench) servePages(model *pipeline.PipelineModel, texts []string) error {
	runner, err := model.NewRunner("features")
	if err != nil {
		return err
	}
	owning := func(i int) (pipeline.Row, error) { return model.TransformText(b.ctx, texts[i], "features") }
	seconds, _, err := b.timeRows(len(texts), owning)
	if err != nil {
		return err
	}
	b.figure("a C4 page to its vector, with `TransformText`", seconds*1e6, "µs", "")
	reusing := func(i int) (pipeline.Row, error) { return runner.TransformText(b.ctx, texts[i]) }
	seconds, allocated, err := b.timeRows(len(texts), reusing)
	if err == nil {
		b.figure("a C4 page to its vector, with a `Runner`", seconds*1e6, "µs", "")
		b.figure("allocations of that `Runner`", allocated, "a page", "0")
	}
	return err
}

// timeRows returns the mean seconds of a row in the best round, and then the mean allocations of one.
func (b *bench) timeRows(rows int, serve func(row int) (pipeline.Row, error)) (seconds, allocated float64, err error) {
	round := func() error {
		for i := range rows {
			if _, err := serve(i); err != nil {
				return err
			}
		}
		return nil
	}
	if seconds, err = best(b.rounds(serveRounds), round); err == nil {
		allocated, err = allocations(round)
	}
	return seconds / float64(rows), allocated / float64(rows), err
}
