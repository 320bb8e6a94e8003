package main

import (
	"fmt"
	"strings"
	"unicode"

	"textml.example/textml/search"
)

// explainResults says what the analysis and the title rules did to each query,
// and how to have it otherwise. A long list of queries gets the first of each kind.
func (a *app) explainResults(f *searchFlags, results []search.Result) {
	const shown = 10
	for _, kind := range []struct {
		note func(search.Result) string
		more string
	}{
		{f.noteNoScore, "no score above zero"},
		{f.noteDropped, "words that the tokenizer drops"},
		{f.noteNoTerms, "only stop words, or no words"},
		{f.noteNearTitles, "hits hidden by a near title"},
		{f.noteUntitled, "hits hidden for lack of a title"},
	} {
		n := 0
		for _, r := range results {
			if note := kind.note(r); note != "" {
				if n++; n <= shown && len(r.Hits) == 0 {
					a.logf("no results for %q: %s", r.Query, note)
				} else if n <= shown {
					a.logf("%q: %s", r.Query, note)
				}
			}
		}
		if n > shown {
			a.logf("and %d more of the queries with %s", n-shown, kind.more)
		}
	}
}

// setting returns how to come by a flag that an index keeps.
func (f *searchFlags) setting(flag string) string {
	if f.index != "" {
		return "an index built with " + flag
	}
	return flag
}

func (f *searchFlags) noteNoScore(r search.Result) string {
	if r.Empty != search.NoPositiveScore {
		return ""
	}
	way := "--scorer lucene"
	if f.preset == newsPreset && f.index == "" && !strings.EqualFold(f.scorer, "dph") {
		way = "--preset general or --scorer lucene"
	}
	return fmt.Sprintf("%v; with %s no score is zero or negative", r.Empty, way)
}

func (f *searchFlags) noteDropped(r search.Result) string {
	if len(r.Dropped) == 0 {
		return ""
	}
	way := "--preset general"
	if f.preset == generalPreset || f.tokenizer != "" {
		way = "--tokenizer unicode"
	}
	beyondASCII := func(c rune) bool { return c > unicode.MaxASCII }
	if f.tokenizer == "" && strings.ContainsFunc(strings.Join(r.Dropped, ""), beyondASCII) {
		way += " or another --language"
	}
	words := make([]string, len(r.Dropped))
	for i, word := range r.Dropped {
		words[i] = fmt.Sprintf("%q", word)
	}
	return fmt.Sprintf("the tokenizer drops all or part of %s; %s keeps such words",
		strings.Join(words, ", "), f.setting(way))
}

func (f *searchFlags) noteNoTerms(r search.Result) string {
	switch {
	case r.Empty != search.NoTerms || len(r.Dropped) > 0:
		return ""
	case len(r.StopWords) > 0:
		return fmt.Sprintf("it has only stop words; %s keeps them", f.setting("--stop-words none"))
	}
	return "it has no words"
}

func (f *searchFlags) noteNearTitles(r search.Result) string {
	if r.NearTitles == 0 {
		return ""
	}
	return fmt.Sprintf("%s hidden for a title that nearly repeats a better one's; %s shows such hits",
		counted(r.NearTitles, "hit"), f.orGeneral("--title-distance 0"))
}

func (f *searchFlags) noteUntitled(r search.Result) string {
	if r.Untitled == 0 && r.Empty != search.AllUntitled {
		return ""
	}
	what := r.Empty.String()
	if r.Untitled > 0 {
		what = counted(r.Untitled, "news article") + " hidden for having no title"
	}
	if f.index != "" {
		return what + "; --keep-untitled shows such hits, but an index in format 1 must be built again"
	}
	return fmt.Sprintf("%s; %s shows such hits", what, f.orGeneral("--keep-untitled"))
}

// orGeneral adds the general preset to a way out, where it is one too.
func (f *searchFlags) orGeneral(flag string) string {
	if f.preset == generalPreset || f.index != "" || f.titleDistance > 0 {
		return flag
	}
	return flag + " or --preset general"
}
