package main

import (
	"fmt"
	"os"
	"path/filepath"
)

const aboutRelease = "The hashed TF-IDF job with the vectors discarded, built from this tree and from an earlier " +
	"revision (`-base`). Each run is a warm process of its own, the two take turns, and the medians of 21 count. " +
	"Their vectors must have the same bits."

func releaseSuite(b *bench) error {
	now := filepath.Join(b.temp, "job-now")
	if err := b.command(nil, "go", "-C", "bench", "build", "-o", now, "./featurizejob"); err != nil {
		return err
	}
	base, err := b.buildBaseJob()
	if err != nil {
		return err
	}
	for _, corpus := range []string{"gcide", "web30k"} {
		path, err := b.corpus(corpus)
		if b.skips(err) {
			continue
		} else if err != nil {
			return err
		}
		seconds, err := b.takeTurns([2]string{now, base}, path)
		if err != nil {
			return fmt.Errorf("%s: %w", corpus, err)
		}
		b.compare("TF-IDF of "+corpus+", vectors discarded", "textml at "+b.base, seconds[0], seconds[1], 1)
	}
	return nil
}

// buildBaseJob builds this tree's featurizejob inside a copy of the base revision.
func (b *bench) buildBaseJob() (string, error) {
	tree, program := filepath.Join(b.temp, "base"), filepath.Join(b.temp, "job-base")
	if err := os.CopyFS(filepath.Join(tree, "featurizejob"), os.DirFS("bench/featurizejob")); err != nil {
		return "", err
	}
	if err := b.command(nil, "git", "archive", "-o", tree+".tar", "--end-of-options", b.base); err != nil {
		return "", err
	}
	if err := b.command(nil, "tar", "-xf", tree+".tar", "-C", tree); err != nil {
		return "", err
	}
	return program, b.command(nil, "go", "-C", tree, "build", "-o", program, "./featurizejob")
}

// takeTurns returns the median seconds that each of two builds of featurizejob reports.
func (b *bench) takeTurns(programs [2]string, path string) (seconds [2]float64, err error) {
	var runs [2][]float64
	for round := range b.rounds(21) {
		var answers [2]struct {
			Seconds float64
			Digest  uint64
		}
		for _, side := range []int{round % 2, 1 - round%2} { // neither is always first
			if err := b.peer(&answers[side], programs[side], path); err != nil {
				return seconds, err
			}
			runs[side] = append(runs[side], answers[side].Seconds)
		}
		if answers[0].Digest != answers[1].Digest {
			return seconds, fmt.Errorf("the vectors differ from those of %s", b.base)
		}
	}
	return [2]float64{median(runs[0]), median(runs[1])}, nil
}
