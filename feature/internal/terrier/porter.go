package terrier

// AppendStem appends the stem of a lower-case word to dst. It is Porter's
// algorithm of 1980 with its author's later changes, which Snowball's "porter"
// lacks: words of one or two letters stay, "bli" stands for "abli", and "logi"
// becomes "log".
func AppendStem(dst, term []byte) []byte {
	start := len(dst)
	dst = append(dst, term...)
	if len(term) <= 2 {
		return dst
	}
	// No step makes the word longer than it was, so all work in place.
	w := word(dst[start:]).plural().participle()
	if w.ends("y") && w.cut(1).hasVowel() {
		w[len(w)-1] = 'i'
	}
	w = w.replace(&doubleSuffixes, 0).replace(&derivations, 0).replace(&endings, 1).tidy()
	return dst[:start+len(w)]
}

type word []byte

func (w word) ends(s string) bool { return len(w) >= len(s) && string(w[len(w)-len(s):]) == s }

func (w word) cut(n int) word { return w[:len(w)-n] }

// shape returns Porter's measure, the number of times that a consonant follows
// a vowel, and a bit for each of the last letters that is a vowel, lowest last.
func (w word) shape() (measure int, vowels uint) {
	for i, c := range w {
		afterVowel := vowels&1 != 0
		vowels <<= 1
		if c == 'a' || c == 'e' || c == 'i' || c == 'o' || c == 'u' || c == 'y' && i > 0 && !afterVowel {
			vowels |= 1
		} else if afterVowel {
			measure++
		}
	}
	return measure, vowels
}

func (w word) measure() int {
	m, _ := w.shape()
	return m
}

func (w word) hasVowel() bool {
	m, vowels := w.shape()
	return m > 0 || vowels != 0
}

// short reports a single syllable that ends in consonant, vowel, consonant,
// the last not w, x or y: "hop", which came from "hope".
func (w word) short() bool {
	m, vowels := w.shape()
	return m == 1 && len(w) >= 3 && vowels&7 == 2 && !w.ends("w") && !w.ends("x") && !w.ends("y")
}

func (w word) doubleConsonant() bool {
	_, vowels := w.shape()
	return len(w) >= 2 && w[len(w)-1] == w[len(w)-2] && vowels&1 == 0
}

func (w word) plural() word {
	switch {
	case w.ends("sses"), w.ends("ies"):
		return w.cut(2)
	case w.ends("s") && !w.ends("ss"):
		return w.cut(1)
	}
	return w
}

func (w word) participle() word {
	switch {
	case w.ends("eed"):
		if w.cut(3).measure() > 0 {
			return w.cut(1)
		}
		return w
	case w.ends("ed") && w.cut(2).hasVowel():
		w = w.cut(2)
	case w.ends("ing") && w.cut(3).hasVowel():
		w = w.cut(3)
	default:
		return w
	}
	switch {
	case w.ends("at"), w.ends("bl"), w.ends("iz"):
		return append(w, 'e')
	case w.doubleConsonant():
		if !w.ends("l") && !w.ends("s") && !w.ends("z") {
			return w.cut(1)
		}
	case w.short():
		return append(w, 'e')
	}
	return w
}

// replace applies the first rule whose suffix w has, if what comes before the
// suffix measures more than least.
func (w word) replace(r *rules, least int) word {
	if len(w) < 2 {
		return w
	}
	for _, rule := range r[w[len(w)-2]%32] {
		if w[len(w)-1] != rule.from[len(rule.from)-1] || !w.ends(rule.from) {
			continue
		}
		stem := w.cut(len(rule.from))
		if stem.measure() > least && (rule.from != "ion" || stem.ends("s") || stem.ends("t")) {
			return append(stem, rule.to...)
		}
		break
	}
	return w
}

func (w word) tidy() word {
	if w.ends("e") && w.measure() > 0 {
		if stem := w.cut(1); stem.measure() > 1 || !stem.short() {
			w = stem
		}
	}
	if w.ends("ll") && w.measure() > 1 {
		return w.cut(1)
	}
	return w
}

type rule struct{ from, to string }

// rules files each rule under the last letter but one of its suffix.
type rules [32][]rule

func newRules(list []rule) (r rules) {
	for _, rule := range list {
		i := rule.from[len(rule.from)-2] % 32
		r[i] = append(r[i], rule)
	}
	return r
}

// Steps 2, 3 and 4 of the algorithm.
var (
	doubleSuffixes = newRules([]rule{
		{"ational", "ate"}, {"tional", "tion"}, {"enci", "ence"}, {"anci", "ance"}, {"izer", "ize"},
		{"bli", "ble"}, {"alli", "al"}, {"entli", "ent"}, {"eli", "e"}, {"ousli", "ous"},
		{"ization", "ize"}, {"ation", "ate"}, {"ator", "ate"}, {"alism", "al"}, {"iveness", "ive"},
		{"fulness", "ful"}, {"ousness", "ous"}, {"aliti", "al"}, {"iviti", "ive"}, {"biliti", "ble"},
		{"logi", "log"},
	})
	derivations = newRules([]rule{
		{"icate", "ic"}, {"ative", ""}, {"alize", "al"}, {"iciti", "ic"}, {"ical", "ic"}, {"ful", ""}, {"ness", ""},
	})
	endings = newRules([]rule{
		{"al", ""}, {"ance", ""}, {"ence", ""}, {"er", ""}, {"ic", ""}, {"able", ""}, {"ible", ""},
		{"ant", ""}, {"ement", ""}, {"ment", ""}, {"ent", ""}, {"ion", ""}, {"ou", ""}, {"ism", ""},
		{"ate", ""}, {"iti", ""}, {"ous", ""}, {"ive", ""}, {"ize", ""},
	})
)
