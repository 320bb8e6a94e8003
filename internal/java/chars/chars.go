// Package chars holds what Java 17 knows about characters: Unicode 13's
// properties and case mappings, whichever edition the Go toolchain has.
package chars

import (
	_ "embed" // for the tables
	"slices"
	"strconv"
	"strings"
	"sync"
)

//go:generate java --add-opens java.base/java.lang=ALL-UNNAMED --add-opens java.base/java.util.regex=ALL-UNNAMED testdata/Tables.java tables.txt

// Each line of these is "|key|key|", a tab, and numbers in base 36.
var (
	//go:embed tables.txt
	tables string
	//go:embed casing.txt
	casing string // written by testdata/Casing.java
)

func numbers(key string) ([]rune, bool) {
	_, rest, ok := strings.Cut(tables, "|"+key+"|")
	if !ok {
		_, rest, ok = strings.Cut(casing, "|"+key+"|")
	}
	if !ok || strings.Contains(key, "|") {
		return nil, false
	}
	line, _, _ := strings.Cut(rest, "\n")
	_, line, _ = strings.Cut(line, "\t")
	out := make([]rune, 0, strings.Count(line, " ")+1)
	for field := range strings.FieldsSeq(line) {
		n, err := strconv.ParseInt(field, 36, 32)
		if err != nil {
			return nil, false
		}
		out = append(out, rune(n))
	}
	return out, true
}

// Lookup returns the set of a name within a family:
//
//	plain      what \p{name} means: "Lu", "Alpha", "javaDigit"
//	binary     what \p{Isname} means, in capitals: "ALPHABETIC"
//	posix      what \p{name} means under (?U), in capitals: "ALPHA"
//	i-plain, i-binary, i-posix   the same under (?i), where that differs
//	script, block                in capitals, under every alias
//	grapheme   the classes that \X is made of
//	word       the parts that characters play in java.text.BreakIterator's words
//	combining  "above" for combining class 230, "other" for the rest but 0
//	icu        "cased" and "ignorable", Unicode 17's Cased and Case_Ignorable
func Lookup(family, name string) (Set, bool) {
	edges, ok := numbers(family + ":" + name)
	for i := 1; i < len(edges); i++ {
		edges[i] += edges[i-1]
	}
	return edges, ok
}

// Lazy returns a function that looks up a set known to exist, once.
func Lazy(family, name string) func() Set {
	return sync.OnceValue(func() Set {
		s, _ := Lookup(family, name)
		return s
	})
}

// A Mapping takes each character to one character.
type Mapping struct {
	changed []rune
	pageOf  [0x20000 >> 7]uint8 // no character beyond the second plane has case
	offsets [][128]rune         // page 0 is all zeros
}

// Lower returns Character.toLowerCase.
func Lower() *Mapping { return lower() }

// Upper returns Character.toUpperCase.
func Upper() *Mapping { return upper() }

// LowerICU is Lower with the characters of Unicode 17.
func LowerICU() *Mapping { return lowerICU() }

// UpperICU is Upper with the characters of Unicode 17.
func UpperICU() *Mapping { return upperICU() }

// SpecialUpper returns the upper case of r, if that is several characters.
func SpecialUpper(r rune) (string, bool) {
	upper, ok := specialUpper()[r]
	return upper, ok
}

var specialUpper = sync.OnceValue(func() map[rune]string {
	all, _ := numbers("special:upper")
	special := map[rune]string{}
	for entry := range slices.Chunk(all, 4) {
		special[entry[0]] = strings.TrimRight(string(entry[1:]), "\x00")
	}
	return special
})

var (
	lowerICU = sync.OnceValue(func() *Mapping { return readMapping("icu:lower") })
	upperICU = sync.OnceValue(func() *Mapping { return readMapping("icu:upper") })
	lower    = sync.OnceValue(func() *Mapping { return readMapping("map:lower") })
	upper    = sync.OnceValue(func() *Mapping { return readMapping("map:upper") })
)

func readMapping(key string) *Mapping {
	m := &Mapping{offsets: make([][128]rune, 1, 64)}
	pairs, _ := numbers(key)
	var r rune
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		r += pairs[0]
		if m.pageOf[r>>7] == 0 {
			m.pageOf[r>>7] = uint8(len(m.offsets))
			m.offsets = append(m.offsets, [128]rune{})
		}
		m.offsets[m.pageOf[r>>7]][r&127] = pairs[1]
		m.changed = append(m.changed, r)
	}
	return m
}

// Of returns the image of r.
func (m *Mapping) Of(r rune) rune {
	if page := uint(r >> 7); page < uint(len(m.pageOf)) {
		return r + m.offsets[m.pageOf[page]][r&127]
	}
	return r
}

// Changed returns the characters that differ from their image, in order. The
// caller must not modify them.
func (m *Mapping) Changed() []rune { return m.changed }
