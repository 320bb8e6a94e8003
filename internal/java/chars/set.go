package chars

import (
	"iter"
	"slices"
	"unicode"
)

// A Set is an immutable set of code points, surrogates included. It lists in
// order the first member of each range and the first code point after it.
type Set []rune

// Range returns the code points from lo to hi, both included.
func Range(lo, hi rune) Set { return Set{lo, hi + 1} }

// All returns every code point.
func All() Set { return Range(0, unicode.MaxRune) }

// Of returns the set of the given code points.
func Of(members ...rune) Set {
	var s Set
	for _, r := range slices.Sorted(slices.Values(members)) {
		if n := len(s); n > 0 && r <= s[n-1] {
			s[n-1] = r + 1
		} else {
			s = append(s, r, r+1)
		}
	}
	return s
}

// Has reports whether r is in s.
func (s Set) Has(r rune) bool {
	edgesUpTo, _ := slices.BinarySearch(s, r+1)
	return edgesUpTo&1 == 1
}

// Overlaps reports whether s has a member from lo to hi, both included.
func (s Set) Overlaps(lo, hi rune) bool {
	i, _ := slices.BinarySearch(s, lo+1)
	return i&1 == 1 || i < len(s) && s[i] <= hi
}

// Ranges yields the first and last member of each range.
func (s Set) Ranges() iter.Seq2[rune, rune] {
	return func(yield func(lo, hi rune) bool) {
		for i := 0; i < len(s) && yield(s[i], s[i+1]-1); i += 2 {
		}
	}
}

// Union returns what is in s or t.
func (s Set) Union(t Set) Set { return merge(s, t, func(a, b bool) bool { return a || b }) }

// Intersect returns what is in both s and t.
func (s Set) Intersect(t Set) Set { return merge(s, t, func(a, b bool) bool { return a && b }) }

// Minus returns what is in s and not in t.
func (s Set) Minus(t Set) Set { return merge(s, t, func(a, b bool) bool { return a && !b }) }

// Not returns what is not in s.
func (s Set) Not() Set { return All().Minus(s) }

func merge(s, t Set, keep func(inS, inT bool) bool) Set {
	out := make(Set, 0, len(s)+len(t))
	for i, j := 0, 0; i < len(s) || j < len(t); {
		edge := rune(unicode.MaxRune + 1)
		if i < len(s) {
			edge = s[i]
		}
		if j < len(t) && t[j] <= edge {
			edge = t[j]
			j++
		}
		if i < len(s) && s[i] == edge {
			i++
		}
		if keep(i&1 == 1, j&1 == 1) != (len(out)&1 == 1) {
			out = append(out, edge)
		}
	}
	return out
}
