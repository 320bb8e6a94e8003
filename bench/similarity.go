package main

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
	"textml.example/textml/similarity"
)

// singleQueries is how many rows, evenly spread, are searched for one by one.
const singleQueries = 1000

func similaritySuite(b *bench) error {
	for _, c := range []struct {
		corpus   string
		features int
	}{{"web30k", 20000}, {"web30k", 1 << 18}, {"gcide", 1 << 18}} {
		vectors, err := b.unitVectors(c.corpus, c.features)
		if err == nil {
			err = b.raceNeighbours(fmt.Sprintf("%s, %d features", c.corpus, c.features), vectors)
		}
		if err != nil {
			return err
		}
	}
	return b.nearDuplicates()
}

// unitVectors returns the normalized TF-IDF vectors of the lab's pipeline.
func (b *bench) unitVectors(corpus string, features int) (*linalg.Matrix, error) {
	path, err := b.corpus(corpus)
	if err != nil {
		return nil, err
	}
	docs, err := dataset.Open(path)
	if err != nil {
		return nil, err
	}
	defer docs.Close()
	model, err := pipeline.New(&feature.RegexTokenizer{Pattern: gapsOfLab}, &feature.StopWordsRemover{},
		&feature.HashingTF{NumFeatures: features}, &feature.IDF{}, &feature.Normalizer{OutputCol: "features"}).Fit(b.ctx, docs)
	if err != nil {
		return nil, err
	}
	out, err := model.Transform(b.ctx, docs, "features")
	if err != nil {
		return nil, err
	}
	return out.Vectors("features")
}

func (b *bench) raceNeighbours(name string, vectors *linalg.Matrix) error {
	path := filepath.Join(b.temp, "vectors.csr")
	if err := safefile.Write(path, func(w io.Writer) error { return writeCSR(w, vectors) }); err != nil {
		return err
	}
	peer, err := b.pythonPeer("similarity_peer.py", path, strconv.Itoa(runtime.GOMAXPROCS(0)), strconv.Itoa(singleQueries))
	if err != nil {
		return err
	}
	// The peer's transposed matrix is its index, and is not timed either.
	var index *similarity.Index
	seconds, err := best(3, func() (err error) {
		index, err = similarity.NewIndex(vectors)
		return err
	})
	if err != nil {
		return err
	}
	b.figure("build the index, "+name, seconds*1e3, "ms", "")
	for _, race := range []struct {
		key, name        string
		minScore, target float64
	}{{"all", "top 10 of all rows, ", 0, 3}, {"over", "top 10 of all rows from 0.8, ", 0.8, 20}} {
		var sum float64
		seconds, err := best(2, func() (err error) {
			sum, err = b.sumOfScores(index, race.minScore)
			return err
		})
		if err != nil {
			return err
		}
		if want := peer[race.key+"_sum"]; math.Abs(sum-want) > 1e-9*want {
			return fmt.Errorf("%s%s: the scores add up to %v, the peer's to %v", race.name, name, sum, want)
		}
		b.compare(race.name+name, "sparse_dot_topn", seconds, peer[race.key], race.target)
	}
	seconds, err = best(2, func() error {
		for i := range singleQueries {
			if _, err := index.TopK(vectors.Row(i*(vectors.Len()/singleQueries)), 11); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		b.compare("one query, "+name, "SciPy", seconds/singleQueries, peer["one"], 4)
	}
	return err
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
