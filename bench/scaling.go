package main

import (
	"errors"
	"path/filepath"
	"runtime"
	"sync"

	"textml.example/textml/pipeline"
)

const aboutScaling = `textml alone. The times are of the hashed TF-IDF job with the vectors discarded, as medians of
runs that take turns. Two independent jobs of one worker each show what a second core can give on this machine at
all.`

func scalingSuite(b *bench) error {
	textml, err := b.build("./cmd/textml")
	if err != nil {
		return err
	}
	var f featurization
	var runs []func() error
	for _, corpus := range []string{"web300k", "web30k"} {
		f = featurization{Pattern: gapsOfLab}
		if f.Path, err = b.corpus(corpus); err != nil {
			return err
		}
		run := f.run
		runs = append(runs, func() error { return run(b.ctx, "") })
		mb, err := b.peakMB(textml, "vectorize", f.Path)
		if err != nil {
			return err
		}
		b.figure("peak memory of `vectorize` on "+corpus, mb, "MB", "under 150")
	}
	seconds, err := medians(b.rounds(3), runs...)
	if err != nil {
		return err
	}
	b.figure("time of web300k over web30k", seconds[0]/seconds[1], "times", "at most 11")
	if err := b.timeCores(f); err != nil {
		return err
	}
	return b.timeLab()
}

// timeCores compares two cores with one.
func (b *bench) timeCores(f featurization) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	on := func(cores, jobs int) func() error {
		return func() error {
			runtime.GOMAXPROCS(cores)
			errs := make([]error, jobs)
			var wg sync.WaitGroup
			for i := range errs {
				wg.Go(func() { errs[i] = f.run(pipeline.WithWorkers(b.ctx, cores/jobs), "") })
			}
			wg.Wait()
			return errors.Join(errs...)
		}
	}
	seconds, err := medians(b.rounds(9), on(1, 1), on(2, 1), on(2, 2))
	if err == nil {
		b.figure("speed of two cores over one, web30k", seconds[0]/seconds[1], "times", "at least 1.7")
		b.figure("the same for two independent jobs", 2*seconds[0]/seconds[2], "times", "")
	}
	return err
}

func (b *bench) timeLab() error {
	pages, err := b.data(c4Pages)
	if err != nil {
		return err
	}
	lab, err := b.build("./examples/lab")
	if err != nil {
		return err
	}
	seconds, err := medians(b.rounds(5), func() error {
		return b.command(nil, lab, "-input", pages, "-out", filepath.Join(b.temp, "lab-out"))
	})
	if err == nil {
		b.figure("[the lab](lab.md) on 1,000 C4 pages, whole process", seconds[0]*1e3, "ms", "")
	}
	return err
}
