package search

import (
	"context"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A Span is the part text[Start:End] of a text, in bytes.
type Span struct{ Start, End int }

func isLetterOrDigit(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

// isAttached reports whether a character belongs to the one before it, as an accent or a soft hyphen does.
func isAttached(r rune) bool {
	const zeroWidthSpace = '\u200b'
	return r >= utf8.RuneSelf && r != zeroWidthSpace && unicode.In(r, unicode.M, unicode.Cf)
}

// runs yields the runs of characters in a part of text that are in, with those attached to them.
func runs(text string, part Span, in func(rune) bool) iter.Seq[Span] {
	return func(yield func(Span) bool) {
		start := -1
		for i, r := range text[part.Start:part.End] {
			switch at := part.Start + i; {
			case start < 0 && in(r):
				start = at
			case start >= 0 && !in(r) && !isAttached(r):
				if !yield(Span{start, at}) {
					return
				}
				start = -1
			}
		}
		if start >= 0 {
			yield(Span{start, part.End})
		}
	}
}

// countLetters returns the number of letters and digits in the texts.
func countLetters(texts ...string) (n int) {
	for _, text := range texts {
		for _, r := range text {
			if isLetterOrDigit(r) {
				n++
			}
		}
	}
	return n
}

// droppedWords returns the words of a text that its tokens do not have all the letters and digits of.
// Stages do not say where a token came from, so each doubtful word is tokenized alone.
func (a *analyzer) droppedWords(ctx context.Context, text string, tokens []string) (dropped []string) {
	beyondASCII := func(r rune) bool { return r >= utf8.RuneSelf } // where tokens may overlap
	if countLetters(text) == countLetters(tokens...) && !strings.ContainsFunc(text, beyondASCII) {
		return nil
	}
	whole := map[string]bool{}
	for _, token := range tokens {
		for s := range runs(token, Span{0, len(token)}, isLetterOrDigit) {
			whole[strings.ToLower(token[s.Start:s.End])] = true
		}
	}
	for s := range runs(text, Span{0, len(text)}, isLetterOrDigit) {
		word := text[s.Start:s.End]
		if whole[strings.ToLower(word)] {
			continue
		}
		pieces, err := a.column(ctx, word, a.tokens)
		n := countLetters(pieces...)
		if err == nil && n < countLetters(word) && n < countLetters(norm.NFKC.String(word)) {
			dropped = append(dropped, word)
		}
	}
	return slices.Clip(dropped)
}

// isUnspaced reports whether a character is of a script that does not set each word apart.
func isUnspaced(r rune) bool {
	const longVowel = 'ー'
	return r == longVowel || r >= utf8.RuneSelf && unicode.IsLetter(r) && unicode.In(r, unicode.Han, unicode.Hiragana,
		unicode.Katakana, unicode.Hangul, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar)
}

func firstRune(s string) rune {
	r, _ := utf8.DecodeRuneInString(s)
	return r
}
