package similarity

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"textml.example/textml/similarity/internal/accumulator"
)

var errNilOption = errors.New("similarity: an option is nil")

// An IndexOption changes how NewIndex builds an index.
type IndexOption func(*indexConfig)

type indexConfig struct {
	dot bool

	// These let a test reach every path with few rows.
	segmentRows int
	indexAll    bool
}

// maxRows returns the most rows that a segment may have.
func (c indexConfig) maxRows() int { return cmp.Or(c.segmentRows, len(accumulator.Sums{})) }

// DotProduct scores by the plain dot product, linalg.Dot, in place of the cosine.
func DotProduct() IndexOption { return func(c *indexConfig) { c.dot = true } }

// An Option narrows a search.
type Option func(*limits)

// unlimited is the k of a search for every hit.
const unlimited = math.MaxInt

// limits says which rows may be hits.
type limits struct {
	minScore float64 // always above zero
	keep     func(row int) bool
	k        int
}

// MinScore keeps only the hits that score at least s. The higher it is, the
// less work a search does. Scores of zero or less never count, whatever s is.
func MinScore(s float64) Option { return func(l *limits) { l.minScore = max(l.minScore, s) } }

// Filter allows only the rows for which keep returns true to be hits; the k
// best are chosen among them. keep is called for some rows only, possibly more
// than once and from several goroutines, and must always give a row the same
// answer. With several filters, a row must pass all of them.
func Filter(keep func(row int) bool) Option {
	return func(l *limits) {
		switch earlier := l.keep; {
		case earlier == nil:
			l.keep = keep
		case keep != nil:
			l.keep = func(row int) bool { return earlier(row) && keep(row) }
		}
	}
}

func newLimits(k int, opts []Option) (limits, error) {
	l := limits{minScore: math.SmallestNonzeroFloat64, k: k}
	if k < 0 {
		return l, fmt.Errorf("similarity: k is %d, which is negative", k)
	}
	for _, opt := range opts {
		if opt == nil {
			return l, errNilOption
		}
		opt(&l)
	}
	if math.IsNaN(l.minScore) {
		return l, errors.New("similarity: the minimum score is NaN")
	}
	return l, nil
}
