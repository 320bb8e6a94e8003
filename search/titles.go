package search

import (
	"context"

	"textml.example/textml/search/internal/levenshtein"
)

// A titleRule is told the titles of a ranking in order, and says which to keep.
type titleRule struct {
	threshold float64

	seen  titleSet
	kept  []levenshtein.Text
	meter levenshtein.Meter
}

// admit reports whether a title is far enough from those admitted before. The
// empty title is that of a document without one.
func (r *titleRule) admit(ctx context.Context, title []byte) (bool, error) {
	if r.threshold == 0 || len(title) == 0 {
		return true, nil
	}
	if r.seen.repeats(title) {
		return false, nil
	}
	text := r.meter.Encode(string(title))
	for _, kept := range r.kept {
		near, err := r.meter.Within(ctx, kept, text, r.mostEdits(max(len(kept), len(text))))
		if near || err != nil {
			return false, err
		}
	}
	r.kept = append(r.kept, text)
	return true, ctx.Err()
}

// mostEdits returns the most edits that, divided by length, are under the threshold.
func (r *titleRule) mostEdits(length int) int {
	edits := int(r.threshold*float64(length)) + 1
	for float64(edits)/float64(length) >= r.threshold {
		edits--
	}
	return edits
}

// A titleSet spots a title that came higher in the ranking, which the rule
// always drops: the first either was kept, or is near one that was.
type titleSet map[string]struct{}

func (s *titleSet) repeats(title []byte) bool {
	if _, ok := (*s)[string(title)]; ok || len(title) == 0 {
		return ok
	}
	if *s == nil {
		*s = titleSet{}
	}
	(*s)[string(title)] = struct{}{}
	return false
}
