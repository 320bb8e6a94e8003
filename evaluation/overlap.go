package evaluation

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"textml.example/textml/internal/text/plaintext"
)

// ErrOtherQueries reports a run whose queries are not those that were judged.
var ErrOtherQueries = errors.New("the run and the qrels name their queries differently")

// Coverage says how far a run and some judgements are about the same things.
type Coverage struct {
	Unanswered []string // the judged queries that the run lacks, sorted; they count as 0
	Unjudged   []string // the run's queries that have no judgements, sorted; they are left out
	JudgedDocs int      // how many of the run's documents have a grade for their query
}

// Overlap compares the queries and documents of a run with those that were
// judged, and matches their ids as [Ranking] does. Use it to tell a poor ranking
// from one with the wrong ids.
func Overlap(qrels Qrels, run Run) Coverage {
	var c Coverage
	pairs, judged := pairQueries(qrels, run), map[string]bool{}
	for query, grades := range qrels {
		id, ok := pairs[query]
		if !ok {
			c.Unanswered = append(c.Unanswered, query)
			continue
		}
		judged[id] = true
		for doc := range asInRun(grades, run[id]) {
			if _, found := run[id][doc]; found {
				c.JudgedDocs++
			}
		}
	}
	for id := range run {
		if !judged[id] {
			c.Unjudged = append(c.Unjudged, id)
		}
	}
	slices.Sort(c.Unanswered)
	slices.Sort(c.Unjudged)
	return c
}

// pairQueries returns the run's id of each judged query that it has. An id that
// both spell alike is never paired with another spelling.
func pairQueries(qrels Qrels, run Run) map[string]string {
	spare := map[string]string{}
	for _, id := range slices.Sorted(maps.Keys(run)) {
		if _, judged := qrels[id]; !judged {
			spare[withoutZeros(id)] = id
		}
	}
	pairs := map[string]string{}
	for _, query := range slices.Sorted(maps.Keys(qrels)) {
		key := withoutZeros(runQuery(query))
		if _, same := run[query]; same {
			pairs[query] = query
		} else if id, ok := spare[key]; ok {
			pairs[query] = id
			delete(spare, key)
		}
	}
	return pairs
}

// withoutZeros drops the zeros before an id that is a number.
func withoutZeros(id string) string {
	if id == "" || strings.Trim(id, "0123456789") != "" {
		return id
	}
	return strings.TrimLeft(id[:len(id)-1], "0") + id[len(id)-1:]
}

// asInRun returns the grades under the escaped ids of those documents that a run has in that form.
func asInRun(grades map[string]int, scores map[string]float64) map[string]int {
	var renamed map[string]int
	for doc, grade := range grades {
		escaped := plaintext.Word(doc)
		if _, taken := grades[escaped]; taken {
			continue
		}
		_, plain := scores[doc]
		if _, found := scores[escaped]; found && !plain {
			if renamed == nil {
				renamed = maps.Clone(grades)
			}
			delete(renamed, doc)
			renamed[escaped] = grade
		}
	}
	if renamed == nil {
		return grades
	}
	return renamed
}

func checkQueries(qrels Qrels, run Run, pairs map[string]string) error {
	switch {
	case len(run) > 0 && len(pairs) == 0:
		return fmt.Errorf("%w: they share none; the run has %s, and the qrels %s",
			ErrOtherQueries, some(run), some(qrels))
	case numberedByPosition(qrels, run, len(pairs)):
		return fmt.Errorf("%w: the qrels count from 1 to %d, as if by position, and %d of the run's %d queries have "+
			"higher numbers", ErrOtherQueries, len(qrels), len(run)-len(pairs), len(run))
	}
	return nil
}

// numberedByPosition reports whether the qrels count from 1 to n and the run has
// about n queries too, but numbered with gaps. Cranfield is like that: many of the
// ids are shared, and nearly all of those stand for different queries. A few
// queries can look so by chance, so there must be more than a few.
func numberedByPosition(qrels Qrels, run Run, shared int) bool {
	const fewest = 20
	n := len(qrels)
	if n < fewest || len(run) > n || len(run)*10 < n*9 || (len(run)-shared)*10 < n {
		return false
	}
	first, last, count := span(qrels)
	if first != 1 || last != n || count != n {
		return false
	}
	first, last, count = span(run)
	return first >= 0 && count == len(run) && last-first >= n
}

// span returns the least and the greatest of the ids that are numbers, and how many those are.
func span[T any](queries map[string]T) (first, last, count int) {
	for id := range queries {
		if n, err := strconv.Atoi(id); err == nil {
			if count++; count == 1 {
				first, last = n, n
			}
			first, last = min(first, n), max(last, n)
		}
	}
	return first, last, count
}

// some lists the first few ids, for a message.
func some[T any](queries map[string]T) string {
	const shown = 3
	ids := slices.Sorted(maps.Keys(queries))
	if len(ids) > shown {
		return fmt.Sprintf("%.40q and %d more", ids[:shown], len(ids)-shown)
	}
	return fmt.Sprintf("%.40q", ids)
}
