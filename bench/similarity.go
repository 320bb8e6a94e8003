package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"time"

	"textml.example/textml/feature"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
	"textml.example/textml/similarity"
)

const aboutSimilarity = `Exact cosine neighbours among the same unit TF-IDF vectors, whose scores must add up to the
peer's within 1e-9. Searching all rows takes seconds, so each side runs once, and its time includes building our index
or the peer's transposed matrix. One query is the mean of 1,000 on one core, with those built, in the best of two
rounds.`

const (
	singleQueries = 1000 // rows, evenly spread, that are searched for one by one
	queryRounds   = 2
)

// A scoredRun is the time of some searches and the sum of their scores.
type scoredRun struct{ Seconds, Sum float64 }

func similaritySuite(b *bench) error {
	for _, c := range []struct {
		corpus   string
		features int
	}{{"gcide", 1 << 18}, {"web30k", 20000}} {
		path, err := b.corpus(c.corpus)
		if err != nil {
			return err
		}
		vectors, err := b.vectors(path, pipeline.New(
			&feature.RegexTokenizer{Pattern: gapsOfLab}, &feature.StopWordsRemover{},
			&feature.HashingTF{NumFeatures: c.features}, &feature.IDF{}, &feature.Normalizer{OutputCol: "unit"},
		), "unit")
		if err != nil {
			return err
		}
		if err := b.raceNeighbours(fmt.Sprintf("%s, %d features", c.corpus, c.features), vectors); err != nil {
			return err
		}
	}
	return b.nearDuplicates()
}

func (b *bench) raceNeighbours(name string, vectors *linalg.Matrix) error {
	path := filepath.Join(b.temp, "vectors.csr")
	if err := safefile.Write(path, func(w io.Writer) error { return writeCSR(w, vectors) }); err != nil {
		return err
	}
	var peer struct{ All, Over, One scoredRun }
	err := b.pythonPeer(&peer, "similarity_peer.py", path, runtime.GOMAXPROCS(0), singleQueries, b.rounds(queryRounds))
	if err != nil {
		return err
	}
	var index *similarity.Index
	for _, race := range []struct {
		name             string
		peer             scoredRun
		minScore, target float64
	}{{"top 10 of all rows, ", peer.All, 0, 3}, {"top 10 of all rows from 0.8, ", peer.Over, 0.8, 20}} {
		var ours scoredRun
		ours.Seconds, err = best(1, func() (err error) {
			if index, err = similarity.NewIndex(vectors); err == nil {
				ours.Sum, err = b.sumOfScores(index, race.minScore)
			}
			return err
		})
		if err != nil {
			return err
		}
		if err := b.compareScored(race.name+name, "sparse_dot_topn", ours, race.peer, race.target); err != nil {
			return err
		}
	}
	var ours scoredRun
	err = onOneCore(func() (err error) {
		ours, err = b.timeSingleQueries(index, vectors)
		return err
	})
	if err != nil {
		return err
	}
	return b.compareScored("one query, "+name, "SciPy", ours, peer.One, 4)
}

func (b *bench) compareScored(name, peer string, ours, theirs scoredRun, target float64) error {
	if err := sameNumbers([]float64{ours.Sum}, []float64{theirs.Sum}, 1e-9*theirs.Sum); err != nil {
		return fmt.Errorf("%s: the sum of the scores: %w", name, err)
	}
	b.compare(name, peer, ours.Seconds, theirs.Seconds, target)
	return nil
}

// timeSingleQueries returns the mean time of a query. It asks for 11 hits, as a row finds itself too.
func (b *bench) timeSingleQueries(index *similarity.Index, vectors *linalg.Matrix) (run scoredRun, err error) {
	seconds, err := best(b.rounds(queryRounds), func() error {
		run.Sum = 0
		for i := range singleQueries {
			hits, err := index.TopK(vectors.Row(i*(vectors.Len()/singleQueries)), 11)
			if err != nil {
				return err
			}
			for _, h := range hits {
				run.Sum += h.Score
			}
		}
		return nil
	})
	run.Seconds = seconds / singleQueries
	return run, err
}

// sumOfScores finds the top 10 of every row. The sum shows that the peer found the same.
func (b *bench) sumOfScores(index *similarity.Index, minScore float64) (sum float64, err error) {
	for r, err := range index.TopKAll(b.ctx, 10, similarity.MinScore(minScore)) {
		if err != nil {
			return 0, err
		}
		for _, h := range r.Hits {
			sum += h.Score
		}
	}
	return sum, nil
}

// writeCSR writes sparse rows as similarity_peer.py reads them.
func writeCSR(w io.Writer, m *linalg.Matrix) error {
	rows, cols := m.Dims()
	head := []int32{int32(rows), int32(cols), 0}
	var indices []int32
	var values []float64
	for _, v := range m.All() {
		indices, values = append(indices, v.Indices()...), append(values, v.Values()...)
		head = append(head, int32(len(indices)))
	}
	if err := binary.Write(w, binary.LittleEndian, append(head, indices...)); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, values)
}

// nearDuplicates runs the whole command, from the text file to the groups.
func (b *bench) nearDuplicates() error {
	path, err := b.corpus("web300k")
	if err != nil {
		return err
	}
	textml, err := b.build("./cmd/textml")
	if err != nil {
		return err
	}
	start := time.Now()
	peak, err := b.peakMB(textml, "similar", path, "--groups", "--min-score", "0.8")
	if err != nil {
		return err
	}
	b.figure("`similar --groups` at 0.8 on web300k, time", time.Since(start).Seconds(), "s", "")
	b.figure("`similar --groups` at 0.8 on web300k, peak memory", peak, "MB", "under 2000")
	return nil
}
