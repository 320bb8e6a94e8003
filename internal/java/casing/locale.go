package casing

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"textml.example/textml/internal/java/chars"
)

const (
	dottedCapitalI = 'İ'
	dotAbove       = '\u0307'
)

var (
	combiningAbove = chars.Lazy("combining", "above")
	combiningOther = chars.Lazy("combining", "other")
)

// A Locale selects the rules of lowercasing. The zero Locale is Java's root.
// Only Turkish, Azerbaijani and Lithuanian have rules of their own.
type Locale struct{ turkic, lithuanian bool }

// ParseLocale returns the locale of a name such as "tr", "en_US" or "az-Latn-AZ".
// The empty name is the root locale.
func ParseLocale(name string) (Locale, error) {
	language := name
	if i := strings.IndexAny(name, "_-"); i >= 0 {
		language = name[:i]
	}
	const alphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	if len(language) == 1 || len(language) > 3 ||
		strings.Trim(language, alphabet) != "" || strings.Trim(name, alphabet+"0123456789_-#") != "" {
		return Locale{}, fmt.Errorf("locale %q is not a language code such as \"en\" or \"tr_TR\"", name)
	}
	language = strings.ToLower(language)
	return Locale{turkic: language == "tr" || language == "az", lithuanian: language == "lt"}, nil
}

// IsRoot reports whether l lowercases as the root locale does.
func (l Locale) IsRoot() bool { return l == Locale{} }

// AppendLower appends s to dst in l's lower case. Invalid UTF-8 becomes U+FFFD,
// as in AppendValid.
func (l Locale) AppendLower(dst []byte, s string) []byte {
	if l.IsRoot() {
		return AppendLower(dst, s)
	}
	done := 0
	for i, r := range s {
		if small, ok := l.exception(s, i, r); ok {
			dst = append(appendLowerGo(dst, s, done, i), small...)
			done = i + utf8.RuneLen(r)
		}
	}
	return appendLowerGo(dst, s, done, len(s))
}

// exception returns the lower case of r, at s[i], where l has a rule for it.
func (l Locale) exception(s string, i int, r rune) (string, bool) {
	if l.turkic {
		switch r {
		case dottedCapitalI:
			return "i", true
		case 'I':
			return "ı", nextAbove(s[i+1:]) != dotAbove
		case dotAbove:
			return "", strings.HasSuffix(strings.TrimRightFunc(s[:i], combiningOther().Has), "I")
		}
		return "", false
	}
	switch r {
	case 'I':
		return "i\u0307", nextAbove(s[i+1:]) != 0
	case 'J':
		return "j\u0307", nextAbove(s[i+1:]) != 0
	case 'Į':
		return "į\u0307", nextAbove(s[i+len("Į"):]) != 0
	case 'Ì':
		return "i\u0307\u0300", true
	case 'Í':
		return "i\u0307\u0301", true
	case 'Ĩ':
		return "i\u0307\u0303", true
	}
	return "", false
}

// nextAbove returns the first mark that s puts above the character before it,
// or 0.
func nextAbove(s string) rune {
	r, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(s, combiningOther().Has))
	if combiningAbove().Has(r) {
		return r
	}
	return 0
}
