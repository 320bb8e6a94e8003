package search

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"

	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/hugepage"
	"textml.example/textml/internal/wire"
	"textml.example/textml/search/internal/dictionary"
	"textml.example/textml/search/internal/postings"
)

// docs/search-internals.md describes the formats.
var indexFormat = indexfile.Format{Tag: "search", Name: "search index", Version: 2}

// A savedIndex is the content of a file.
type savedIndex struct {
	analysis              savedAnalysis
	probe                 uint64
	general, keepUntitled bool
	added                 uint64
	segment               *segment

	format1 *inverted // in the place of segment, if the file has that format
}

func (s *savedIndex) encode(e *wire.Encoder) {
	s.analysis.encode(e)
	e.Uint64(s.probe)
	e.Bool(s.general)
	e.Bool(s.keepUntitled)
	e.Uint64(s.added)
	docs := &s.segment.docs
	e.Int(docs.rowCount)
	e.Uint64(docs.length)
	e.Int(docs.len())
	e.Bytes(s.segment.lists)
	e.Bytes(s.segment.terms.Bytes())
	docs.encode(e)
}

// decode leaves the terms and the postings where they lie in the file's bytes.
func (s *savedIndex) decode(d *indexfile.Decoder) {
	if d.Version == 1 {
		s.decodeFormat1(d)
		return
	}
	s.analysis, s.probe = decodeAnalysis(d), d.Uint64()
	s.general, s.keepUntitled, s.added = d.Bool(), d.Bool(), d.Uint64()
	s.segment = new(segment)
	docs := &s.segment.docs
	docs.rowCount, docs.length = d.Int(maxRows), d.Uint64()
	n := d.Count(3)
	if s.segment.lists = d.Bytes(); len(s.segment.lists) < postings.Pad || n > docs.rowCount {
		d.Failf("the postings are cut short, or there are more documents than rows")
		return
	}
	terms, limits := d.Bytes(), dictionary.Limits{
		DocFreq: docs.rowCount, Postings: n, CorpusFreq: docs.length, Size: len(s.segment.lists) - postings.Pad,
	}
	var loading sync.WaitGroup
	var err error
	loading.Go(func() { s.segment.terms, err = dictionary.Load(terms, limits) })
	docs.decode(d, n)
	if loading.Wait(); err != nil {
		d.Failf("%v", err)
	}
}

// textBlock is how many bytes of ids and titles are compressed together.
const textBlock = 2 << 20

// maxExpansion bounds a block's text over its compressed length, so that a small
// file cannot ask for much memory. S2 has no bound of its own.
const maxExpansion = 64

func (docs *documents) encode(e *wire.Encoder) {
	next := 0
	for doc := range uint32(docs.len()) {
		if docs.len() < docs.rowCount {
			e.Int(docs.row(doc) - next)
			next = docs.row(doc) + 1
		}
		e.Uint64(uint64(docs.lengths[doc]))
		e.Int(len(docs.id(doc)))
		if docs.untitled[doc] {
			e.Int(0)
		} else {
			e.Int(len(docs.title(doc)) + 1)
		}
	}
	var compressed []byte
	for block := range slices.Chunk(docs.text, textBlock) {
		//nolint:staticcheck // its successor has another format, and this one comes with a module that we have
		compressed = s2.EncodeBetter(compressed[:cap(compressed)], block)
		if len(block)/maxExpansion > len(compressed) { // Snappy's subset of S2 expands less than that
			compressed = s2.EncodeSnappy(compressed[:cap(compressed)], block)
		}
		e.Bytes(compressed)
	}
}

func (docs *documents) decode(d *indexfile.Decoder, n int) {
	docs.lengths, docs.untitled, docs.ends = make([]uint32, n), make([]bool, n), make([]int, 2*n)
	if n < docs.rowCount {
		docs.rows = make([]uint32, n)
	}
	next, size, length := 0, 0, uint64(0)
	for doc := range n {
		if docs.rows != nil {
			next += d.Int(docs.rowCount-next-1) + 1
			docs.rows[doc] = uint32(next - 1)
		}
		docs.lengths[doc] = uint32(d.Int(math.MaxInt32))
		length += uint64(docs.lengths[doc])
		size += d.Int(math.MaxInt - size)
		docs.ends[2*doc] = size
		title := d.Int(math.MaxInt - size)
		size += max(title-1, 0)
		docs.ends[2*doc+1], docs.untitled[doc] = size, title == 0
	}
	if length > docs.length {
		d.Failf("the documents are longer than the corpus")
	}
	docs.text = decodeText(d, size)
}

// decodeText allocates only after every block has claimed its share of size.
func decodeText(d *indexfile.Decoder, size int) []byte {
	var blocks [][]byte
	for left := size; left > 0 && d.Err() == nil; left -= textBlock {
		block := d.Bytes()
		if n, err := s2.DecodedLen(block); err != nil || n != min(left, textBlock) || n/maxExpansion > len(block) {
			d.Failf("the ids and titles have the wrong length")
		}
		blocks = append(blocks, block)
	}
	if d.Err() != nil {
		return nil
	}
	text := make([]byte, size)
	hugepage.Advise(text)
	var decoding sync.WaitGroup
	errs := make([]error, len(blocks))
	for i, block := range blocks {
		decoding.Go(func() { _, errs[i] = s2.Decode(text[i*textBlock:], block) })
	}
	if decoding.Wait(); errors.Join(errs...) != nil {
		d.Failf("the ids and titles cannot be decompressed")
	}
	return text
}
