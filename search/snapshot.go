package search

import (
	"slices"
	"sort"
	"sync"

	"textml.example/textml/search/internal/postings"
)

// A snapshot is a corpus at one moment. It does not change: a write makes the next one.
type snapshot struct {
	parts  []part
	rows   int    // without those deleted
	length uint64 // the terms in them
	added  uint64 // the rows there have ever been, which names the next document without an id

	termsOnce sync.Once
	terms     int
}

// A part is a segment as a snapshot sees it.
type part struct {
	*segment
	deleted *deletions

	firstDoc int // the documents of all parts are numbered through, with those deleted
	firstRow int
}

func (p *part) liveRows() int {
	deleted, _ := p.deleted.size()
	return p.docs.rowCount - deleted
}

// newSnapshot takes over parts.
func newSnapshot(parts []part, added uint64) *snapshot {
	s := &snapshot{parts: parts, added: added}
	docs := 0
	for i := range parts {
		p := &parts[i]
		p.firstDoc, p.firstRow = docs, s.rows
		_, deletedLength := p.deleted.size()
		docs, s.rows, s.length = docs+p.docs.len(), s.rows+p.liveRows(), s.length+p.docs.length-deletedLength
	}
	return s
}

// snapshotOf returns the snapshot of one segment.
func snapshotOf(s *segment, added uint64) *snapshot {
	if s.docs.rowCount == 0 {
		return newSnapshot(nil, added)
	}
	return newSnapshot([]part{{segment: s}}, added)
}

// locate returns the part that has a document, and the document's number there.
func (s *snapshot) locate(doc int) (*part, uint32) {
	p := &s.parts[sort.Search(len(s.parts)-1, func(i int) bool { return s.parts[i+1].firstDoc > doc })]
	return p, uint32(doc - p.firstDoc)
}

// appendLive appends the documents of p that have an id and are not deleted.
func (p *part) appendLive(dst []uint32, id []byte) []uint32 {
	all := p.appendDocs(dst, id)
	return all[:len(dst)+len(slices.DeleteFunc(all[len(dst):], p.deleted.has))]
}

// distinctTerms counts the terms that a document still has.
func (s *snapshot) distinctTerms() int {
	s.termsOnce.Do(func() {
		var scratch postings.Plain
		for i := range s.parts {
			p := &s.parts[i]
			if i == 0 && p.deleted == nil {
				s.terms = p.terms.Len()
				continue
			}
			for c := p.terms.Cursor(); c.Next(); {
				earlier := func(other part) bool {
					e, found := other.terms.Find(c.Term)
					return found && other.survives(e.DocFreq, other.list(e), &scratch)
				}
				if p.survives(c.Entry.DocFreq, p.list(c.Entry), &scratch) && !slices.ContainsFunc(s.parts[:i], earlier) {
					s.terms++
				}
			}
		}
	})
	return s.terms
}

// survives reports whether a term is in a row of p that is not deleted.
func (p *part) survives(docFreq int, l postings.List, scratch *postings.Plain) bool {
	if deleted, _ := p.deleted.size(); docFreq > min(deleted, l.Len) {
		return true
	}
	scratch.Reset()
	return !l.Decode(scratch) || slices.ContainsFunc(scratch.Docs, func(doc uint32) bool { return !p.deleted.has(doc) })
}
