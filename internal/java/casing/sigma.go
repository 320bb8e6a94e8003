package casing

import (
	"unicode/utf8"

	"textml.example/textml/internal/java/chars"
)

const capitalSigma = 'Σ'

// The parts that characters play in a word of java.text.BreakIterator.
var (
	cased          = chars.Lazy("word", "cased")
	letters        = chars.Lazy("word", "letter")
	digits         = chars.Lazy("word", "digit")
	marks          = chars.Lazy("word", "mark")
	ignored        = chars.Lazy("word", "ignored")
	betweenLetters = chars.Lazy("word", "between letters")
	betweenDigits  = chars.Lazy("word", "between digits")
	endings        = chars.Lazy("word", "ending")
)

// lowerSigma returns the lower case of the sigma at s[at]. Java makes it final
// when it is the last of several cased characters in its word, which is not
// Unicode's rule. Neither search passes a cased character, so a text full of
// sigmas takes linear time.
func lowerSigma(s string, at int) rune {
	if casedBefore(s, at) && !casedAfter(s, at) {
		return 'ς'
	}
	return 'σ'
}

func casedBefore(s string, at int) bool {
	i := at
	for found := false; !found; {
		r, size := utf8.DecodeLastRuneInString(s[:i])
		i -= size
		if size == 0 || r == ' ' || size == utf8.UTFMax && breaksAfter(s, i) {
			return false
		}
		found = cased().Has(r)
	}
	// A cased mark belongs to the word of the character that carries it.
	for r, _ := utf8.DecodeRuneInString(s[i:]); i > 0 && (marks().Has(r) || ignored().Has(r)); {
		var size int
		r, size = utf8.DecodeLastRuneInString(s[:i])
		i -= size
	}
	state := wordStart
	for _, r := range s[i:at] {
		state = state.next(r)
	}
	return state.next(capitalSigma) == inLetters
}

func casedAfter(s string, at int) bool {
	state := inLetters
	for _, r := range s[at+len("Σ"):] {
		if state = state.next(r); state == wordEnd {
			return false
		}
		if cased().Has(r) {
			return true
		}
		if r > 0xFFFF {
			return false // see breaksAfter
		}
	}
	return false
}

// breaksAfter reports whether Java sees a word boundary behind the
// supplementary character at s[i]. It probes from between the two surrogates
// and so finds one, unless the character starts the text or follows U+FFFF,
// which its iterator takes for the edge of the text.
func breaksAfter(s string, i int) bool {
	r, size := utf8.DecodeLastRuneInString(s[:i])
	return size > 0 && r != 0xFFFF
}

// A wordState follows a word from one of its letters or digits onwards.
type wordState uint8

const (
	wordStart wordState = iota
	inLetters
	inDigits
	needsLetter
	needsDigit
	wordEnd
)

func (w wordState) next(r rune) wordState {
	inside := w == inLetters || w == inDigits
	switch {
	case w == wordEnd || r == ' ':
		return wordEnd
	case w != needsDigit && letters().Has(r):
		return inLetters
	case w != needsLetter && digits().Has(r):
		return inDigits
	case ignored().Has(r), inside && marks().Has(r):
		return w
	case w == inLetters && betweenLetters().Has(r):
		return needsLetter
	case w == inLetters && endings().Has(r), w == inDigits && betweenDigits().Has(r):
		return needsDigit
	}
	return wordEnd
}
