package search

import (
	"cmp"
	"html"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Snippet returns, as HTML, the passage of a text that has the most different
// words of the spans, which come from [Index.Highlights]. Each span is put in
// <mark> and </mark>, and all else is escaped, so the result is safe as the
// content of an element. For html/template, convert it to template.HTML.
//
// The passage has at most width characters, and "…" where it cuts the text. It
// is cut between words where it can be. With no spans it is the start of the
// text, and with a width under 1 all of it. Spans that are not in the text are ignored.
func Snippet(text string, spans []Span, width int) string {
	spans = tidySpans(text, spans)
	passage := Span{0, len(text)}
	if width > 0 && utf8.RuneCountInString(text) > width {
		passage = widen(text, bestStretch(text, spans, width), width)
	}
	var b strings.Builder
	write := func(start, end int) {
		b.WriteString(html.EscapeString(strings.ToValidUTF8(text[start:end], "\uFFFD")))
	}
	if strings.TrimSpace(text[:passage.Start]) != "" {
		b.WriteString("…")
	}
	at := passage.Start
	for _, s := range spans {
		if s = (Span{max(s.Start, at), min(s.End, passage.End)}); s.Start < s.End {
			write(at, s.Start)
			b.WriteString("<mark>")
			write(s.Start, s.End)
			b.WriteString("</mark>")
			at = s.End
		}
	}
	write(at, passage.End)
	if strings.TrimSpace(text[passage.End:]) != "" {
		b.WriteString("…")
	}
	return b.String()
}

// tidySpans returns the spans that lie on whole characters of the text, in order, with those that overlap joined.
func tidySpans(text string, spans []Span) (tidy []Span) {
	boundary := func(at int) bool {
		for back := 1; back < utf8.UTFMax && back <= at; back++ {
			if _, size := utf8.DecodeRuneInString(text[at-back:]); size > back {
				return false
			}
		}
		return true
	}
	byStart := func(a, b Span) int { return cmp.Compare(a.Start, b.Start) }
	for _, s := range slices.SortedFunc(slices.Values(spans), byStart) {
		switch n := len(tidy); {
		case s.Start < 0 || s.End <= s.Start || s.End > len(text) || !boundary(s.Start) || !boundary(s.End):
		case n > 0 && s.Start < tidy[n-1].End:
			tidy[n-1].End = max(tidy[n-1].End, s.End)
		default:
			tidy = append(tidy, s)
		}
	}
	return tidy
}

// bestStretch returns the first stretch of spans, within width characters, with the
// most different words and then the most words. A single span may be too wide.
func bestStretch(text string, spans []Span, width int) (best Span) {
	starts := make([]int, len(spans)) // in characters
	counts := map[string]int{}
	word := func(s Span) string { return strings.ToLower(text[s.Start:s.End]) }
	var first, at, end, mostDifferent, most int
	for i, s := range spans {
		starts[i] = end + utf8.RuneCountInString(text[at:s.Start])
		at, end = s.End, starts[i]+utf8.RuneCountInString(text[s.Start:s.End])
		counts[word(s)]++
		for ; first < i && end-starts[first] > width; first++ {
			left := word(spans[first])
			if counts[left]--; counts[left] == 0 {
				delete(counts, left)
			}
		}
		if n := i - first + 1; len(counts) > mostDifferent || len(counts) == mostDifferent && n > most {
			best, mostDifferent, most = Span{spans[first].Start, s.End}, len(counts), n
		}
	}
	return best
}

// widen returns at most width characters with the core in their middle.
func widen(text string, core Span, width int) Span {
	s, room := core, width-utf8.RuneCountInString(text[core.Start:core.End])
	for ; room < 0; room++ {
		_, size := utf8.DecodeLastRuneInString(text[:s.End])
		s.End -= size
		core.End = s.End
	}
	for ; room > 0 && s != (Span{0, len(text)}); room-- {
		if s.Start > 0 && (room%2 == 0 || s.End == len(text)) {
			_, size := utf8.DecodeLastRuneInString(text[:s.Start])
			s.Start -= size
		} else {
			_, size := utf8.DecodeRuneInString(text[s.End:])
			s.End += size
		}
	}
	// A word that is cut goes, if there is a space to cut at. A script without spaces can be cut anywhere.
	before, _ := utf8.DecodeLastRuneInString(text[:s.Start])
	if s.Start > 0 && !unicode.IsSpace(before) && !isUnspaced(before) {
		s.Start += max(strings.IndexFunc(text[s.Start:core.Start], unicode.IsSpace), 0)
	}
	if after := firstRune(text[s.End:]); s.End < len(text) && !unicode.IsSpace(after) && !isUnspaced(after) {
		if i := strings.LastIndexFunc(text[core.End:s.End], unicode.IsSpace); i >= 0 {
			s.End = core.End + i
		}
	}
	s.Start = core.Start - len(strings.TrimLeftFunc(text[s.Start:core.Start], unicode.IsSpace))
	s.End = core.End + len(strings.TrimRightFunc(text[core.End:s.End], unicode.IsSpace))
	return s
}
