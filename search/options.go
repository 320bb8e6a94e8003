package search

import (
	"errors"
	"fmt"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// An Option changes how documents are analysed or ranked. Of two that set the
// same thing, the later one counts. The ranking options given to [NewIndex],
// [Build] or [Open] are the defaults of that Index's searches. Of them, only
// [General] and [KeepUntitled] are saved with it.
type Option func(*config)

type config struct {
	stages       []pipeline.Transformer // nil unless Analysis was given
	k            int
	scorer       Scorer
	distance     float64
	keepUntitled bool
	filter       func(id string) bool
	explain      bool

	general bool
	// These say what an option has set, and the preset therefore does not.
	scorerGiven, distanceGiven, filterGiven bool
}

func defaults() config { return config{k: 10, scorer: DPH{}, distance: 0.5} }

// General is the preset for everything that is not news. It stands for
//
//	Analysis(&feature.UnicodeTokenizer{}, &feature.StopWordsRemover{}, &feature.Stemmer{Language: "porter2"})
//	ScoreBy(LuceneBM25{})
//	TitleDistance(0)
//	KeepUntitled()
//
// so words of any script and numbers of any length are terms, every match scores
// above zero, and titles hide nothing. An Analysis, ScoreBy or TitleDistance that
// is given as well counts in place of the preset's, before it or after.
//
// An index remembers its preset, and one built without General refuses it.
func General() Option { return func(c *config) { c.general = true } }

var errOtherPreset = errors.New("the index has the news preset, and keeps it: build it again to have the general one")

func (c config) presetStages() []pipeline.Transformer {
	if c.general {
		return []pipeline.Transformer{
			&feature.UnicodeTokenizer{}, &feature.StopWordsRemover{}, &feature.Stemmer{Language: "porter2"},
		}
	}
	return []pipeline.Transformer{&feature.TerrierTokenizer{}, &feature.StopWordsRemover{}, &feature.Stemmer{}}
}

// Analysis sets the stages that turn documents and queries into terms. The
// first reads the text and the last writes tokens. The default is
// feature.TerrierTokenizer, feature.StopWordsRemover and feature.Stemmer.
//
// An index keeps its analysis for good, so this is no option for its searches.
func Analysis(stages ...pipeline.Transformer) Option {
	return func(c *config) { c.stages = append([]pipeline.Transformer{}, stages...) }
}

// Top sets the most hits that a query returns, 10 by default.
func Top(k int) Option { return func(c *config) { c.k = k } }

// ScoreBy sets the scorer, [DPH] by default.
func ScoreBy(s Scorer) Option { return func(c *config) { c.scorer, c.scorerGiven = s, true } }

// TitleDistance sets the threshold of the title rule, from 0 to 1. Going down
// the ranking, a document is dropped if its title is at a distance under the
// threshold from one already kept. The distance is Levenshtein's, in UTF-16
// units and with regard to case, divided by the longer length. The default is
// 0.5, and 0 turns the rule off.
func TitleDistance(threshold float64) Option {
	return func(c *config) { c.distance, c.distanceGiven = threshold, true }
}

// KeepUntitled lets a search return documents whose title is blank or null. An
// index that is built or opened with it remembers that when it is saved.
//
// A file of format 1 does not hold its untitled documents; build that index again.
func KeepUntitled() Option { return func(c *config) { c.keepUntitled = true } }

// Filter leaves out the documents whose ids keep refuses. It applies before the
// best are picked and before the title rules, so a search still fills its k. The
// statistics count every document, so scores do not change. Filters add up: a
// document must pass the Index's and the search's.
//
// keep is called only for documents that might be among the best, in no order,
// maybe more than once for one, and by [Run] and [Index.SearchAll] from several
// goroutines at once. It may use the Index.
func Filter(keep func(id string) bool) Option {
	return func(c *config) {
		switch before := c.filter; {
		case !c.filterGiven || keep == nil:
			c.filter, c.filterGiven = keep, true
		case before != nil: // a nil one stays, to be reported
			c.filter = func(id string) bool { return before(id) && keep(id) }
		}
	}
}

// Explain fills in the Terms of each [Hit].
func Explain() Option { return func(c *config) { c.explain = true } }

var errNoFilter = errors.New("the filter is nil")

// with returns c after the options, checked.
func (c config) with(opts []Option) (_ config, err error) {
	for _, opt := range opts {
		if opt == nil {
			return c, errors.New("an option is nil")
		}
		opt(&c)
	}
	if c.general {
		c.keepUntitled = true
		if !c.scorerGiven {
			c.scorer = LuceneBM25{}
		}
		if !c.distanceGiven {
			c.distance = 0
		}
	}
	switch {
	case c.filterGiven && c.filter == nil:
		return c, errNoFilter
	case c.k < 1:
		return c, fmt.Errorf("the number of hits is %d, and must be at least 1", c.k)
	case !(c.distance >= 0 && c.distance <= 1):
		return c, fmt.Errorf("the title distance %v is not between 0 and 1", c.distance)
	}
	c.scorer, err = settle(c.scorer)
	return c, err
}

// setUp checks the options of a new Index or Batch, and turns their stages into an analyzer.
func setUp(opts []Option) (config, *analyzer, error) {
	c, err := defaults().with(opts)
	if err != nil {
		return c, nil, err
	}
	if c.stages == nil {
		c.stages = c.presetStages()
	}
	a, err := newAnalyzer(c.stages)
	c.stages = nil
	return c, a, err
}

// depth returns how far down a ranking k hits are likely to lie.
func (c config) depth() int {
	if c.distance == 0 {
		return c.k
	}
	return 3 * min(c.k, maxRows/3)
}

// fail marks an error as this package's, on its way out.
func fail(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("search: %w", err)
}
