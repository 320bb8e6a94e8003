package search

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"unsafe"
)

// maxRows is the most documents in one corpus.
const maxRows = math.MaxInt32

var errTooMany = errors.New("more than 2,147,483,647 documents")

// documents is what a segment knows of its documents besides their terms. A
// document's position here is its number.
//
// The statistics may count rows that are not held: a Batch keeps only the
// documents that have a term of a query, and format 1 only those with a title.
type documents struct {
	rowCount int    // with the rows that are not held
	length   uint64 // the terms in those rows

	rows     []uint32 // of each document; nil if every row is held
	lengths  []uint32
	untitled []bool // the corpus has titles, and this one is blank
	text     []byte // each document's id, then its title
	ends     []int  // where each of the two ends
}

func (d *documents) len() int { return len(d.lengths) }

// addDocument holds a document, whose row the caller counts.
func addDocument[T string | []byte](d *documents, row int, length uint32, id, title T, untitled bool) {
	d.rows, d.lengths = append(d.rows, uint32(row)), append(d.lengths, length)
	d.untitled, d.text = append(d.untitled, untitled), append(append(d.text, id...), title...)
	d.ends = append(d.ends, len(d.text)-len(title), len(d.text))
}

func (d *documents) reset() {
	*d = documents{0, 0, d.rows[:0], d.lengths[:0], d.untitled[:0], d.text[:0], d.ends[:0]}
}

func (d *documents) grow(docs, text int) {
	d.rows, d.lengths = slices.Grow(d.rows, docs), slices.Grow(d.lengths, docs)
	d.untitled, d.text, d.ends = slices.Grow(d.untitled, docs), slices.Grow(d.text, text), slices.Grow(d.ends, 2*docs)
}

func (d *documents) row(doc uint32) int {
	if d.rows == nil {
		return int(doc)
	}
	return int(d.rows[doc])
}

func (d *documents) id(doc uint32) []byte {
	if doc == 0 {
		return d.text[:d.ends[0]]
	}
	return d.text[d.ends[2*doc-1]:d.ends[2*doc]]
}

// share returns, without a copy, bytes that will never change.
func share(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func (d *documents) title(doc uint32) []byte { return d.text[d.ends[2*doc]:d.ends[2*doc+1]] }

// extend appends the rows of other, without those deleted.
func (d *documents) extend(other *documents, deleted *deletions) {
	for doc := range uint32(other.len()) {
		if !deleted.has(doc) {
			row := d.rowCount + other.row(doc) - deleted.before(doc)
			addDocument(d, row, other.lengths[doc], other.id(doc), other.title(doc), other.untitled[doc])
		}
	}
	docs, length := deleted.size()
	d.rowCount += other.rowCount - docs
	d.length += other.length - length
}

// firstUnnamed returns the first document without an id, or -1.
func (d *documents) firstUnnamed() int {
	for doc := range uint32(d.len()) {
		if len(d.id(doc)) == 0 {
			return int(doc)
		}
	}
	return -1
}

// name gives each document without an id the number of its row, counted from first.
func (d *documents) name(first uint64) {
	if d.firstUnnamed() < 0 {
		return
	}
	text, ends := make([]byte, 0, len(d.text)+8*d.len()), make([]int, 0, len(d.ends))
	for doc := range uint32(d.len()) {
		if id := d.id(doc); len(id) > 0 {
			text = append(text, id...)
		} else {
			text = strconv.AppendUint(text, first+uint64(d.row(doc)), 10)
		}
		ends = append(ends, len(text), len(text)+len(d.title(doc)))
		text = append(text, d.title(doc)...)
	}
	d.text, d.ends = text, ends
}
