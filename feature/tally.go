package feature

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/text/token"
)

// A tally counts terms and the documents that have them. Its zero value is empty.
type tally struct {
	terms  token.Table
	counts []termTally // by the terms' numbers
	docs   int64
}

type termTally struct {
	count, docs int64
	last        int64 // the latest document with the term, from 1
}

// grow gives each term of the table its counts.
func (t *tally) grow() {
	t.counts = append(t.counts, make([]termTally, t.terms.Len()-len(t.counts))...)
}

// addDocument counts a document, given as numbers from t.terms.
func (t *tally) addDocument(ids []int32) {
	t.grow()
	t.docs++
	counts, doc := t.counts, t.docs
	for _, id := range ids {
		c := &counts[id]
		c.count++
		c.docs -= (c.last - doc) >> 63 // adds 1 if last is an earlier document
		c.last = doc
	}
}

func (t *tally) merge(other *tally) {
	var text []byte
	var spans []token.Span
	var ids []int32
	for done := 0; done < len(other.counts); done += len(ids) {
		text, spans = text[:0], spans[:0]
		for id := done; id < len(other.counts) && len(text) < 1<<16; id++ {
			start := len(text)
			text = append(text, other.terms.Term(id)...)
			spans = append(spans, token.Span{Start: uint32(start), End: uint32(len(text))})
		}
		text = slices.Grow(text, token.Pad)
		ids = t.terms.AddAll(ids[:0], text, spans)
		t.grow()
		for i, id := range ids {
			t.counts[id].count += other.counts[done+i].count
			t.counts[id].docs += other.counts[done+i].docs
		}
	}
	t.docs += other.docs
}

// top returns the numbers of the n terms of highest score, among those that
// score accepts. Equal scores are in Java's order of strings.
func (t *tally) top(n int, score func(termTally) (int64, bool)) []int {
	type entry struct {
		score  int64
		prefix uint64 // decides most ties without a look at the text
		id     int
	}
	entries := make([]entry, 0, len(t.counts))
	for id, c := range t.counts {
		if s, ok := score(c); ok {
			entries = append(entries, entry{s, javaPrefix(t.terms.Term(id)), id})
		}
	}
	if len(entries) > n {
		scores := make([]int64, len(entries))
		for i, e := range entries {
			scores[i] = e.score
		}
		slices.Sort(scores)
		entries = slices.DeleteFunc(entries, func(e entry) bool { return e.score < scores[len(scores)-n] })
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch {
		case a.score != b.score:
			return cmp.Compare(b.score, a.score)
		case a.prefix != b.prefix:
			return cmp.Compare(a.prefix, b.prefix)
		}
		return slices.CompareFunc(t.terms.Term(a.id), t.terms.Term(b.id), func(x, y byte) int {
			return cmp.Compare(javaRank(x), javaRank(y))
		})
	})
	ids := make([]int, min(n, len(entries)))
	for i := range ids {
		ids[i] = entries[i].id
	}
	return ids
}

// javaRank permutes bytes so that UTF-8 sorts as UTF-16 does: U+E000 to U+FFFF,
// which start with 0xEE or 0xEF, come after the characters above them.
func javaRank(b byte) byte {
	switch {
	case b < 0xee:
		return b
	case b < 0xf0:
		return b + 0x10
	}
	return b - 2
}

func javaPrefix(term []byte) (prefix uint64) {
	for i, b := range term[:min(len(term), 8)] {
		prefix |= uint64(javaRank(b)) << (56 - 8*i)
	}
	return prefix
}

// marshalTallies writes a version byte and then, for each tally, its documents,
// its number of terms, and each term's count, documents, length and text.
// Numbers are uvarints.
func marshalTallies(tallies ...tally) []byte {
	data := []byte{1}
	for _, t := range tallies {
		data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(t.docs)), uint64(len(t.counts)))
		for id, c := range t.counts {
			term := t.terms.Term(id)
			data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(c.count)), uint64(c.docs))
			data = append(binary.AppendUvarint(data, uint64(len(term))), term...)
		}
	}
	return data
}

func unmarshalTallies(data []byte, n int) ([]tally, error) {
	bad := errors.New("the accumulator is damaged or of another version")
	if len(data) == 0 || data[0] != 1 {
		return nil, bad
	}
	data, ok := data[1:], true
	next := func() int64 {
		x, size := binary.Uvarint(data)
		if ok = ok && size > 0 && x <= math.MaxInt64/2; !ok {
			return 0
		}
		data = data[size:]
		return int64(x)
	}
	tallies := make([]tally, n)
	for i := range tallies {
		t := &tallies[i]
		t.docs = next()
		for range next() {
			count, docs, size := next(), next(), next()
			if !ok || docs < 1 || docs > min(count, t.docs) || size > int64(len(data)) || t.terms.Add(data[:size]) != len(t.counts) {
				return nil, bad
			}
			t.counts, data = append(t.counts, termTally{count: count, docs: docs}), data[size:]
		}
	}
	if !ok || len(data) > 0 {
		return nil, bad
	}
	return tallies, nil
}

// fillTable numbers terms by their position, and fails on one that repeats.
func fillTable(table *token.Table, terms []string) error {
	var text []byte
	table.Grow(len(terms))
	for i, term := range terms {
		text = append(text[:0], term...)
		if first := table.Add(text); first != i {
			return fmt.Errorf("%.80q is at position %d and again at %d", term, first, i)
		}
	}
	return nil
}
