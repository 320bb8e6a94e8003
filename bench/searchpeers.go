package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/bits"
	"path/filepath"

	"textml.example/textml/search"
)

// A searchPeer is another engine.
type searchPeer struct {
	name    string
	command []string
	// score is its form of BM25, or nil if it has other terms than ours.
	score                    search.ScorerFunc
	indexTarget, queryTarget float64
}

func (r *searchRace) peers() []searchPeer {
	script := func(name string) []string { return []string{python(), filepath.Join("bench", "peers", name)} }
	lucene := []string{
		cached("jdk", "bin", "java"), "--add-modules", "jdk.incubator.vector", "-XX:+UseParallelGC",
		"-cp", cached("lucene10", "*"), filepath.Join("bench", "peers", "lucene10", "Lucene10Peer.java"),
	}
	return []searchPeer{
		{"PISA", script("pisa_peer.py"), pisaScore, 0, 2},
		{"tantivy", script("tantivy_peer.py"), func(m search.Match) float64 { return 2.2 * roundedScore(m) }, 3, 2},
		{"Lucene 10", lucene, func(m search.Match) float64 {
			// Lucene does not count the documents that have no term.
			withTerms := m.Docs - float64(r.empty)
			m.Docs, m.AvgLength = withTerms, m.AvgLength*m.Docs/withTerms
			return roundedScore(m)
		}, 0, 2},
		{"bm25s", script("bm25s_peer.py"), search.LuceneBM25{}.Score, 0, 0},
		{"bleve", []string{cached("bin", "bleve-peer")}, nil, 0, 0},
	}
}

// pisaScore is BM25 with natural logarithms, in which the most common terms weigh a millionth.
func pisaScore(m search.Match) float64 {
	idf := max(math.Log((m.Docs-m.DocFreq+0.5)/(m.DocFreq+0.5)), 1e-6)
	return idf * 2.2 * m.TermFreq / (m.TermFreq + 1.2*(0.25+0.75*m.Length/m.AvgLength))
}

// roundedScore is BM25 with a length that fits a byte: what it has over 24 keeps its four highest bits.
func roundedScore(m search.Match) float64 {
	if over := uint(max(m.Length-24, 0)); over > 15 {
		m.Length -= float64(over % (1 << (bits.Len(over) - 4)))
	}
	return search.LuceneBM25{}.Score(m)
}

func (r *searchRace) racePeers() error {
	job, err := json.Marshal(r.job)
	if err != nil {
		return err
	}
	for _, p := range r.peers() {
		var theirs searchRun
		err := r.peer(&theirs, p.command[0], append(p.command[1:], string(job))...)
		if r.skips(err) {
			continue
		}
		if err == nil {
			err = r.check(p, theirs)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		r.report(p, theirs)
	}
	return nil
}

func (r *searchRace) check(p searchPeer, theirs searchRun) error {
	if theirs.Index > 0 && theirs.Documents != r.ours.Documents || len(theirs.Scores) != len(r.queries) {
		return fmt.Errorf("it indexed %d documents and answered %d queries", theirs.Documents, len(theirs.Scores))
	}
	score := p.score
	if score == nil {
		score = search.LuceneBM25{}.Score
	}
	ours, err := r.answers(score)
	if err != nil {
		return err
	}
	var ourHits, theirHits float64
	for i, result := range ours {
		var scores []float64
		for _, hit := range result.Hits {
			scores = append(scores, hit.Score)
		}
		ourHits, theirHits = ourHits+float64(len(scores)), theirHits+float64(len(theirs.Scores[i]))
		// The peers have single precision.
		if err := sameNumbers(scores, theirs.Scores[i], 1e-4); err != nil && p.score != nil {
			return fmt.Errorf("the scores for %q: %w", result.Query, err)
		}
	}
	return sameNumbers([]float64{ourHits}, []float64{theirHits}, 0.02*ourHits)
}

func (r *searchRace) report(p searchPeer, theirs searchRun) {
	ours := r.ours
	if p.score == nil {
		ours = r.first
	}
	if theirs.Index > 0 {
		r.compare("index "+r.name, p.name, ours.Index, theirs.Index, p.indexTarget)
	}
	n := float64(len(r.queries))
	r.compare("a BM25 top-10 query on "+r.name, p.name, ours.Queries/n, theirs.Queries/n, p.queryTarget)
	if theirs.Open > 0 {
		r.figure("open the index of "+r.name+", "+p.name, theirs.Open*1e3, "ms", "")
	}
	if theirs.Bytes > 0 {
		r.figure("size of the index of "+r.name+", "+p.name, float64(theirs.Bytes)/1e6, "MB", "")
	}
}
