package search

import (
	"bytes"
	"fmt"
	"sync"

	"textml.example/textml/internal/text/token"
	"textml.example/textml/search/internal/dictionary"
	"textml.example/textml/search/internal/postings"
)

// A segment is documents, inverted and compressed. Once a search can see it, it
// never changes. An Index has several, and a Batch makes one of its queries' terms.
type segment struct {
	docs  documents
	terms dictionary.Dictionary
	lists []byte // the postings of each term in order, then postings.Pad bytes

	idsOnce sync.Once
	ids     token.Table
	lastDoc []int32 // for each of the ids, the last document with it
	prevDoc []int32 // for each document, the one before it with the same id, or -1
}

func (s *segment) list(e dictionary.Entry) postings.List {
	return postings.List{Data: s.lists[e.Offset:], Len: e.Postings, Docs: s.docs.len()}
}

// damagedPostings is the error for a list from a file. Lists are checked when they are first needed.
func damagedPostings[T string | []byte](term T) error {
	return fmt.Errorf("%w: the postings of %q make no sense", ErrDamaged, term)
}

// appendDocs appends the documents that have an id.
func (s *segment) appendDocs(dst []uint32, id []byte) []uint32 {
	if s.docs.len() <= 64 { // too few to be worth a table
		for doc := range uint32(s.docs.len()) {
			if bytes.Equal(s.docs.id(doc), id) {
				dst = append(dst, doc)
			}
		}
		return dst
	}
	s.idsOnce.Do(s.indexIDs) // searches need no ids, so opening does not pay for this
	if n := s.ids.Find(id); n >= 0 {
		for doc := s.lastDoc[n]; doc >= 0; doc = s.prevDoc[doc] {
			dst = append(dst, uint32(doc))
		}
	}
	return dst
}

func (s *segment) indexIDs() {
	s.ids.Grow(s.docs.len())
	s.prevDoc = make([]int32, s.docs.len())
	for doc := range s.prevDoc {
		n := s.ids.Add(s.docs.id(uint32(doc)))
		if n == len(s.lastDoc) {
			s.lastDoc = append(s.lastDoc, -1)
		}
		s.prevDoc[doc], s.lastDoc[n] = s.lastDoc[n], int32(doc)
	}
}

// A listEncoder encodes the postings of one term after another, for a segment with the given documents.
type listEncoder struct {
	docs   *documents
	lists  []byte
	bounds *boundCoder
	codes  []postings.Code
}

// encode appends a term's list, and completes its entry.
func (w *listEncoder) encode(e dictionary.Entry, p postings.Plain) dictionary.Entry {
	if postings.HasBounds(len(p.Docs), w.docs.len()) {
		if w.bounds == nil {
			w.bounds = &boundCoder{docs: w.docs}
		}
		w.codes = w.bounds.appendCodes(w.codes[:0], p, e.CorpusFreq)
	}
	start := len(w.lists)
	w.lists = postings.Append(w.lists, p, w.codes, w.docs.len())
	e.Postings, e.Size = len(p.Docs), len(w.lists)-start
	return e
}

// move appends a list without bounds from another segment's lists, whose documents here count from firstDoc.
func (w *listEncoder) move(e dictionary.Entry, lists []byte, firstDoc uint32) (_ dictionary.Entry, ok bool) {
	start := len(w.lists)
	w.lists, ok = postings.AppendMoved(w.lists, lists[e.Offset:][:e.Size], firstDoc)
	e.Size = len(w.lists) - start
	return e, ok
}

// newSegment takes over its arguments.
func newSegment(docs documents, terms *dictionary.Builder, lists []byte) *segment {
	if docs.len() == docs.rowCount {
		docs.rows = nil
	}
	return &segment{docs: docs, terms: terms.Dictionary(), lists: append(lists, make([]byte, postings.Pad)...)}
}
