package search

import (
	"context"

	"textml.example/textml/search/internal/levenshtein"
)

// titleRules is told the documents of a ranking in order. It says which to keep,
// and counts in the result those of the k best that it hides.
type titleRules struct {
	config *config
	result *Result

	rank  int
	seen  titleSet
	kept  []levenshtein.Text
	meter levenshtein.Meter
}

func (r *titleRules) admit(ctx context.Context, title []byte, untitled bool) (keep bool, err error) {
	hidden := &r.result.Untitled
	if !untitled || r.config.keepUntitled {
		hidden = &r.result.NearTitles
		keep, err = r.isFar(ctx, title)
	}
	if r.rank++; !keep && r.rank <= r.config.k {
		*hidden++
	}
	return keep, err
}

// isFar reports whether a title is far enough from those kept before. The
// empty title is that of a document without one.
func (r *titleRules) isFar(ctx context.Context, title []byte) (bool, error) {
	if r.config.distance == 0 || len(title) == 0 {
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
func (r *titleRules) mostEdits(length int) int {
	edits := int(r.config.distance*float64(length)) + 1
	for float64(edits)/float64(length) >= r.config.distance {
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
