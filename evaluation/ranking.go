package evaluation

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Qrels has, for each query, the grade of each judged document. A grade of 1
// or more means relevant.
type Qrels map[string]map[string]int

// A Run has, for each query, the score of each document that was found.
type Run map[string]map[string]float64

// RankingMetrics are means over the judged queries, each from 0 to 1.
type RankingMetrics struct {
	MAP       float64 // average precision, over all of a query's relevant documents
	NDCG      float64 // with the grade as the gain, and log2(rank+1) as the discount
	Precision float64
	Recall    float64
	Queries   int // the number of judged queries
}

// Ranking measures the first k documents of each query in a run, or all of them
// if k is 0, as trec_eval and ir-measures do. Like them it compares scores in
// single precision, and of two equal scores puts the greater id first.
//
// A judged query that the run lacks counts as 0, a query without judgements is
// left out, and a document without one is not relevant. [Overlap] counts those.
// A query whose id is a number is the same with or without zeros before it, so
// topic 051 is topic 51.
//
// Figures would mean nothing for a run that has queries but none that is judged,
// or for judgements that number the run's queries in another way. The errors
// then wrap [ErrOtherQueries].
func Ranking(qrels Qrels, run Run, k int) (RankingMetrics, error) {
	if k < 0 {
		return RankingMetrics{}, fmt.Errorf("evaluation: the depth %d is negative", k)
	}
	pairs := pairQueries(qrels, run)
	if err := checkQueries(qrels, run, pairs); err != nil {
		return RankingMetrics{}, fmt.Errorf("evaluation: %w", err)
	}
	m := RankingMetrics{Queries: len(qrels)}
	for _, query := range slices.Sorted(maps.Keys(qrels)) {
		var scores map[string]float64
		if id, ok := pairs[query]; ok {
			scores = run[id]
		}
		for doc, score := range scores {
			if math.IsNaN(score) {
				return RankingMetrics{}, fmt.Errorf("evaluation: query %q: the score of document %q is NaN", query, doc)
			}
		}
		ranked := slices.SortedFunc(maps.Keys(scores), func(a, b string) int {
			return cmp.Or(cmp.Compare(float32(scores[b]), float32(scores[a])), cmp.Compare(b, a))
		})
		m.addQuery(asInRun(qrels[query], scores), ranked, k)
	}
	if n := float64(m.Queries); n > 0 {
		m.MAP, m.NDCG, m.Precision, m.Recall = m.MAP/n, m.NDCG/n, m.Precision/n, m.Recall/n
	}
	return m, nil
}

func (m *RankingMetrics) addQuery(grades map[string]int, ranked []string, k int) {
	ideal := slices.DeleteFunc(slices.Sorted(maps.Values(grades)), func(grade int) bool { return grade < 1 })
	slices.Reverse(ideal)
	relevant := float64(len(ideal))
	if k > 0 {
		ranked, ideal = ranked[:min(k, len(ranked))], ideal[:min(k, len(ideal))]
	}
	var found, precisions, gain, idealGain float64
	for i, doc := range ranked {
		if grade := grades[doc]; grade > 0 {
			found++
			precisions += found / float64(i+1)
			gain += float64(grade) / math.Log2(float64(i+2))
		}
	}
	if found == 0 {
		return
	}
	for i, grade := range ideal {
		idealGain += float64(grade) / math.Log2(float64(i+2))
	}
	m.MAP += precisions / relevant
	m.NDCG += gain / idealGain
	m.Precision += found / float64(cmp.Or(k, len(ranked)))
	m.Recall += found / relevant
}
