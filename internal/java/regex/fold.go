package regex

import "textml.example/textml/internal/java/chars"

// This file says what characters match under (?i) and (?iu). Java's answer differs between a literal among others,
// a literal alone and a range: (?iu)ßa matches "ẞa", and (?iu)ß does not match "ẞ".

// fold returns the character by which r is compared under (?iu).
func fold(r rune) rune { return chars.Lower().Of(chars.Upper().Of(r)) }

// casedWhere returns the characters with another case that satisfy keep.
func casedWhere(keep func(rune) bool) chars.Set {
	var members []rune
	for _, changed := range [][]rune{chars.Lower().Changed(), chars.Upper().Changed()} {
		for _, r := range changed {
			if keep(r) {
				members = append(members, r)
			}
		}
	}
	return chars.Of(members...)
}

// anyCase returns what r matches next to other literals.
func anyCase(r rune, f flags) chars.Set {
	switch {
	case f.has(foldCase | unicodeCase):
		key := fold(r)
		return casedWhere(func(c rune) bool { return fold(c) == key }).Union(chars.Of(key))
	case f.has(foldCase) && isLetter(r):
		return chars.Of(r, r^0x20)
	}
	return chars.Of(r)
}

// loneChar returns what r matches on its own.
func loneChar(r rune, f flags) charClass {
	byUnicode := f.has(foldCase | unicodeCase)
	if byUnicode && chars.Upper().Of(r) == fold(r) {
		return charClass{chars.Of(r), isSupplementary(r)}
	}
	return charClass{anyCase(r, f), byUnicode || isSupplementary(r)}
}

// charRange returns what the range lo-hi matches.
func charRange(lo, hi rune, f flags) charClass {
	set := chars.Range(lo, hi)
	if !f.has(foldCase) {
		return charClass{set, hi > 0xFFFF || set.Overlaps(0xD800, 0xDFFF)}
	}
	return charClass{set.Union(casedWhere(func(c rune) bool {
		return (c < 0x80 || f.has(unicodeCase)) && (set.Has(chars.Upper().Of(c)) || set.Has(fold(c)))
	})), true}
}
