package search

import (
	"encoding/binary"
	"errors"
	"math"

	"textml.example/textml/internal/text/token"
)

// maxRows is the most documents in one corpus.
const maxRows = math.MaxInt32

var errTooMany = errors.New("more than 2,147,483,647 documents")

// A corpus is documents, inverted. An Index has one of all terms, and a Batch
// makes one of its queries' terms.
type corpus struct {
	rows   int    // every document
	length uint64 // the terms in them

	terms    *token.Table
	postings []postings // by the term's number
	docs     documents
}

// documents has those that a query can return: they have a term of the corpus,
// and no blank title. A document's position here is its number.
type documents struct {
	rows    []uint32
	lengths []uint32
	text    []byte // each document's id, then its title
	ends    []int  // where each of the two ends
}

func (d *documents) len() int { return len(d.rows) }

func addDocument[T string | []byte](d *documents, row int, length uint32, id, title T) {
	d.rows, d.lengths = append(d.rows, uint32(row)), append(d.lengths, length)
	d.text = append(append(d.text, id...), title...)
	d.ends = append(d.ends, len(d.text)-len(title), len(d.text))
}

func (d *documents) id(doc uint32) []byte {
	if doc == 0 {
		return d.text[:d.ends[0]]
	}
	return d.text[d.ends[2*doc-1]:d.ends[2*doc]]
}

func (d *documents) title(doc uint32) []byte { return d.text[d.ends[2*doc]:d.ends[2*doc+1]] }

// extend appends other's documents, whose rows count from firstRow.
func (d *documents) extend(other *documents, firstRow int) {
	for doc, row := range other.rows {
		addDocument(d, firstRow+int(row), other.lengths[doc], other.id(uint32(doc)), other.title(uint32(doc)))
	}
}

// postings lists where a term occurs. Its counts take in every document, and
// its data those that can be returned.
type postings struct {
	// data has a varint for each document: twice the number of documents
	// skipped, plus 1 if the term's count is not 1 and follows as another.
	data       []byte
	next       uint32 // the last document plus 1
	docFreq    uint32
	corpusFreq uint64
}

func (p *postings) add(doc, count uint32) {
	code := uint64(doc-p.next) << 1
	if p.next = doc + 1; count == 1 {
		p.data = binary.AppendUvarint(p.data, code)
	} else {
		p.data = binary.AppendUvarint(binary.AppendUvarint(p.data, code|1), uint64(count))
	}
}

// extend appends other's postings, whose documents count from firstDoc.
func (p *postings) extend(other *postings, firstDoc uint32) {
	p.docFreq += other.docFreq
	p.corpusFreq += other.corpusFreq
	if len(other.data) > 0 {
		code, size := binary.Uvarint(other.data)
		p.data = binary.AppendUvarint(p.data, code+uint64(firstDoc-p.next)<<1)
		p.data, p.next = append(p.data, other.data[size:]...), firstDoc+other.next
	}
}

// decode returns the documents and the counts. Data from a file may be wrong,
// which ok reports.
func (p *postings) decode() (docs, counts []uint32, ok bool) {
	most := min(int(p.docFreq), len(p.data))
	docs, counts = make([]uint32, most), make([]uint32, most)
	n, next := 0, uint64(0)
	for at := 0; at < len(p.data); n, next = n+1, next+1 {
		var code, count uint64
		size := 0
		if len(p.data)-at >= 4 {
			code, count, size = shortPosting(binary.LittleEndian.Uint32(p.data[at:]))
		}
		if size == 0 {
			code, count, size = anyPosting(p.data[at:])
		}
		if next += code >> 1; size <= 0 || n >= most || next >= uint64(p.next) || count-1 >= math.MaxUint32 {
			return nil, nil, false
		}
		at, docs[n], counts[n] = at+size, uint32(next), uint32(count)
	}
	return docs[:n], counts[:n], true
}

// anyPosting reads the posting that data starts with. A bad one's size is under 1.
func anyPosting(data []byte) (code, count uint64, size int) {
	if code, size = binary.Uvarint(data); size <= 0 || code&1 == 0 {
		return code, 1, size
	}
	count, more := binary.Uvarint(data[size:])
	if more <= 0 {
		return 0, 0, 0
	}
	return code, count, size + more
}

// shortPosting is anyPosting without unpredictable branches, for a code of up
// to two bytes and a count of one. For any other the size is 0.
func shortPosting(bytes uint32) (code, count uint64, size int) {
	b := uint64(bytes)
	long, counted := b>>7&1, b&1
	if count = b>>(8+8*long)&0xff&-counted | (counted ^ 1); (b&(b>>8)|count)&0x80 != 0 {
		return 0, 0, 0
	}
	return b&0x7f | b>>1&0x3f80&-long, count, int(1 + long + counted)
}

// termNumber returns the number of a term, which it adds if it is new.
func (c *corpus) termNumber(term []byte) int {
	id := c.terms.Add(term)
	if id == len(c.postings) {
		c.postings = append(c.postings, postings{})
	}
	return id
}

// extend appends another corpus, which must not be used afterwards.
func (c *corpus) extend(other *corpus) error {
	if other.rows > maxRows-c.rows {
		return errTooMany
	}
	if c.rows == 0 {
		*c = *other
		return nil
	}
	for i := range other.postings {
		id := c.termNumber(other.terms.Term(i))
		c.postings[id].extend(&other.postings[i], uint32(c.docs.len()))
	}
	c.docs.extend(&other.docs, c.rows)
	c.rows += other.rows
	c.length += other.length
	return nil
}

// match returns the statistics of a term, for no document yet.
func (c *corpus) match(term int) Match {
	p := &c.postings[term]
	return newMatch(uint64(c.rows), c.length, uint64(p.docFreq), p.corpusFreq)
}

func newMatch(rows, length, docFreq, corpusFreq uint64) Match {
	return Match{
		DocFreq: float64(docFreq), CorpusFreq: float64(corpusFreq),
		Docs: float64(rows), AvgLength: float64(length) / float64(rows),
	}
}
