package feature

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// HashedTerms records which terms of a corpus land on which index of a
// [HashingTF], so that its vectors can be read as words. It holds every
// distinct term, never changes, and is safe for concurrent use.
type HashedTerms struct {
	hashing HashingTF
	text    []byte
	spans   []token.Span // by index, then by falling count, then by term
	indices []int32
}

// CollectHashedTerms runs the stages before the first HashingTF of model over
// data, in one pass, and records the terms that reach it.
func CollectHashedTerms(ctx context.Context, model *pipeline.PipelineModel, data pipeline.Dataset) (*HashedTerms, error) {
	if _, found := pipeline.Find[*HashingTF](model); !found {
		return nil, errors.New("feature: the model has no HashingTF")
	}
	all, err := model.Stream(data)
	if err != nil {
		return nil, err
	}
	plan, err := model.Plan(data.Schema())
	if err != nil {
		return nil, err
	}
	hashing, column := firstHashing(model, plan)
	var mu sync.Mutex
	var seen tally
	var ids []int32
	count := func(f *pipeline.Frame) (struct{}, error) {
		c, err := f.Column(column)
		if err == nil {
			mu.Lock()
			defer mu.Unlock()
			ids = seen.terms.AddAll(ids[:0], tokenList(c).Text(), tokenList(c).Spans())
			seen.addDocument(ids) // only the counts of terms matter here
		}
		return struct{}{}, err
	}
	for _, err := range pipeline.Map(ctx, all, []string{column}, func() func(*pipeline.Frame) (struct{}, error) { return count }) {
		if err != nil {
			return nil, err
		}
	}
	params, _ := param.Resolve(hashing) // Plan has checked them
	return newHashedTerms(params, &seen)
}

func firstHashing(model *pipeline.PipelineModel, plan pipeline.Plan) (hashing *HashingTF, column string) {
	for i, stage := range model.Stages() {
		switch s := stage.(type) {
		case *HashingTF:
			return s, plan.Stages[i].Inputs[0].Name
		case *pipeline.PipelineModel:
			if hashing, column = firstHashing(s, plan.Stages[i]); hashing != nil {
				return hashing, column
			}
		}
	}
	return nil, ""
}

func newHashedTerms(hashing HashingTF, seen *tally) (*HashedTerms, error) {
	table, counts := &seen.terms, seen.counts
	var b token.Builder
	order := make([]int32, table.Len())
	for id := range order {
		token.Add(&b, table.Term(id))
		order[id] = int32(id)
	}
	b.EndRow()
	list, err := b.List()
	if err != nil {
		return nil, fmt.Errorf("feature: the vocabulary is too large: %w", err)
	}
	spans := list.Spans()
	indices := hashing.appendIndices(nil, list.Text(), spans)
	slices.SortFunc(order, func(a, b int32) int {
		if c := cmp.Or(cmp.Compare(indices[a], indices[b]), cmp.Compare(counts[b].count, counts[a].count)); c != 0 {
			return c
		}
		return bytes.Compare(table.Term(int(a)), table.Term(int(b)))
	})
	h := &HashedTerms{hashing: hashing, text: list.Text()}
	for _, id := range order {
		h.spans, h.indices = append(h.spans, spans[id]), append(h.indices, indices[id])
	}
	return h, nil
}

// Len returns the number of distinct terms: the real size of the vocabulary.
func (h *HashedTerms) Len() int { return len(h.spans) }

// Terms returns the terms that landed on an index, the most frequent first.
func (h *HashedTerms) Terms(index int) []string {
	var terms []string
	i, _ := slices.BinarySearch(h.indices, int32(index))
	for ; i < len(h.indices) && int(h.indices[i]) == index; i++ {
		terms = append(terms, string(h.text[h.spans[i].Start:h.spans[i].End]))
	}
	return terms
}

// Term names an index by its three most frequent terms, as in "oil|pasta". It
// returns "" for an index that no term reached.
func (h *HashedTerms) Term(index int) string {
	terms := h.Terms(index)
	if len(terms) > 3 {
		terms = append(terms[:3], "…")
	}
	return strings.Join(terms, "|")
}

// Collisions says how a vocabulary fills a hash space.
type Collisions struct {
	NumFeatures int // the size of the space
	Terms       int // distinct terms
	Used        int // indices with at least one term
	Colliding   int // terms that share their index with another
	Worst       int // the most terms on one index
}

// Collisions returns the figures for a space of numFeatures, which may differ
// from the model's. A numFeatures out of range, such as 0, means the model's.
func (h *HashedTerms) Collisions(numFeatures int) Collisions {
	hashing, indices := h.hashing, h.indices
	if other := (HashingTF{NumFeatures: numFeatures, LegacyHash: hashing.LegacyHash}); numFeatures != 0 &&
		param.Check(&other) == nil {
		hashing, indices = other, other.appendIndices(nil, h.text, h.spans)
	}
	_, counts := new(token.Counter).Count(slices.Clone(indices), hashing.NumFeatures)
	c := Collisions{NumFeatures: hashing.NumFeatures, Terms: len(indices), Used: len(counts)}
	for _, n := range counts {
		if c.Worst = max(c.Worst, int(n)); n > 1 {
			c.Colliding += int(n)
		}
	}
	return c
}
