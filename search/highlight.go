package search

import (
	"context"
	"slices"
	"unicode"
)

// Highlights returns where a text has the words of a query, in order and without
// overlap. The index does not hold the texts, so the caller passes one, such as
// that of a hit. A word matches if the index's analysis makes a term of the query
// of it: with stemming, "ferries" matches "Ferry". With an NGram in the analysis,
// the words match one by one. [Snippet] turns the spans into HTML.
func (ix *Index) Highlights(ctx context.Context, query, text string) ([]Span, error) {
	if !ix.made() {
		return nil, errNoIndex
	}
	a := ix.analyzer
	terms, err := a.column(ctx, query, a.words)
	if err != nil || len(terms) == 0 {
		return nil, fail(err)
	}
	h := highlighter{analyzer: a, text: text, wanted: map[string]bool{}, known: map[string][]string{}}
	for _, term := range terms {
		h.wanted[term] = true
	}
	for field := range runs(text, Span{0, len(text)}, func(r rune) bool { return !unicode.IsSpace(r) }) {
		if h.markField(ctx, field); h.err != nil {
			return nil, fail(h.err)
		}
	}
	return h.spans, fail(ctx.Err())
}

// A highlighter finds the smallest parts of a text that make wanted terms. Stages do
// not say where a token came from, so it analyses ever smaller parts: what lies
// between spaces, the words in that, and the characters in a word of several terms.
type highlighter struct {
	analyzer *analyzer
	text     string
	wanted   map[string]bool
	known    map[string][]string // the terms of the parts analysed so far
	spans    []Span
	err      error
}

func (h *highlighter) terms(ctx context.Context, s Span) []string {
	part := h.text[s.Start:s.End]
	terms, ok := h.known[part]
	if !ok && h.err == nil {
		terms, h.err = h.analyzer.column(ctx, part, h.analyzer.words)
		h.known[part] = terms
	}
	return terms
}

// matches returns the wanted terms of a part.
func (h *highlighter) matches(ctx context.Context, s Span) (terms map[string]bool) {
	for _, term := range h.terms(ctx, s) {
		if !h.wanted[term] {
			continue
		}
		if terms == nil {
			terms = map[string]bool{}
		}
		terms[term] = true
	}
	return terms
}

// makes reports whether a part has one of the terms that none of the smaller parts has.
func (h *highlighter) makes(ctx context.Context, s Span, terms map[string]bool, smaller ...Span) bool {
	return slices.ContainsFunc(h.terms(ctx, s), func(term string) bool {
		has := func(part Span) bool { return slices.Contains(h.terms(ctx, part), term) }
		return terms[term] && !slices.ContainsFunc(smaller, has)
	})
}

func (h *highlighter) markField(ctx context.Context, field Span) {
	terms := h.matches(ctx, field)
	if terms == nil {
		return
	}
	found := false
	words := slices.Collect(runs(h.text, field, isLetterOrDigit))
	for _, word := range words {
		if h.makes(ctx, word, terms) {
			found = true
			h.markWord(ctx, word)
		}
	}
	if found {
		return
	}
	// The term has punctuation in it, as "e-mail" does for some tokenizers.
	if len(words) > 0 {
		if inner := (Span{words[0].Start, words[len(words)-1].End}); h.makes(ctx, inner, terms) {
			field = inner
		}
	}
	h.mark(field)
}

// markWord marks the matching characters and pairs in a script without spaces, and any other word whole.
func (h *highlighter) markWord(ctx context.Context, word Span) {
	var chars []Span
	for i, r := range h.text[word.Start:word.End] {
		if at := word.Start + i; !isAttached(r) {
			if len(chars) > 0 {
				chars[len(chars)-1].End = at
			}
			chars = append(chars, Span{at, word.End})
		}
	}
	if len(h.terms(ctx, word)) == 1 {
		h.mark(word)
		return
	}
	// A run may be a whole sentence, and mix scripts: each stretch with spaces of its own is one piece.
	pieces := joinSpaced(h.text, chars)
	terms, found := h.matches(ctx, word), false
	for i, piece := range pieces {
		if h.makes(ctx, piece, terms) {
			found = true
			h.mark(piece)
		}
		if i+1 < len(pieces) {
			if pair := (Span{piece.Start, pieces[i+1].End}); h.makes(ctx, pair, terms, piece, pieces[i+1]) {
				found = true
				h.mark(pair)
			}
		}
	}
	if !found {
		h.mark(word)
	}
}

// joinSpaced joins the neighbouring characters of scripts that set their words apart.
func joinSpaced(text string, chars []Span) []Span {
	pieces, open := chars[:0], false
	for _, c := range chars {
		spaced := !isUnspaced(firstRune(text[c.Start:]))
		if spaced && open {
			pieces[len(pieces)-1].End = c.End
		} else {
			pieces = append(pieces, c)
		}
		open = spaced
	}
	return pieces
}

// mark takes the spans in the order of their starts.
func (h *highlighter) mark(s Span) {
	if n := len(h.spans); n > 0 && s.Start <= h.spans[n-1].End {
		h.spans[n-1].End = max(h.spans[n-1].End, s.End)
	} else {
		h.spans = append(h.spans, s)
	}
}
