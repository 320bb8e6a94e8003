package feature

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/text/token"
	"textml.example/textml/internal/wire"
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

const talliesVersion = 1

// marshalTallies writes a version and then, for each tally, its documents, its
// number of terms, and each term's count, documents and text.
func marshalTallies(tallies ...tally) []byte {
	return wire.Marshal(func(e *wire.Encoder) {
		e.Int(talliesVersion)
		for _, t := range tallies {
			e.Uint64(uint64(t.docs))
			e.Int(len(t.counts))
			for id, c := range t.counts {
				e.Uint64(uint64(c.count))
				e.Uint64(uint64(c.docs))
				e.Bytes(t.terms.Term(id))
			}
		}
	})
}

func unmarshalTallies(data []byte, n int) ([]tally, error) {
	tallies := make([]tally, n)
	err := wire.Decode(data, func(in *wire.Decoder) {
		if version := in.Uint64(); version != talliesVersion {
			in.Failf("it has version %d", version)
		}
		for i := range tallies {
			tallies[i].decode(in)
		}
	})
	if err != nil {
		return nil, fmt.Errorf("the accumulator is damaged or of another version: %w", err)
	}
	return tallies, nil
}

func (t *tally) decode(in *wire.Decoder) {
	const most = math.MaxInt64 / 2 // so that two tallies can be merged
	t.docs = decodeCount(in, most)
	for range in.Count(3) {
		count := decodeCount(in, most)
		docs := decodeCount(in, min(count, t.docs))
		if term := in.Bytes(); docs < 1 || t.terms.Add(term) != len(t.counts) {
			in.Failf("the term %.40q is in no document, or is there twice", term)
			return
		}
		t.counts = append(t.counts, termTally{count: count, docs: docs})
	}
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
