package dictionary

import (
	"encoding/binary"
	"math"
)

// A Cursor goes through the terms in order.
type Cursor struct {
	Term  []byte // valid until the next call of Next
	Entry Entry

	data []byte
	at   int // beyond the data after a fault
}

// Cursor returns a cursor that stands before the first term.
func (d *Dictionary) Cursor() Cursor { return Cursor{data: d.data} }

func (d *Dictionary) cursorAt(b int) Cursor {
	return Cursor{data: d.data, at: d.blocks[b].at, Entry: Entry{Offset: d.blocks[b].offset}}
}

// Next moves to the next term, and reports whether there is one.
func (c *Cursor) Next() bool {
	if c.at >= len(c.data) {
		return false
	}
	shared, added := c.read()
	c.Term = append(c.Term[:shared], added...)
	return true
}

// read sets the next entry. It returns how much its term shares with the one before, and the rest.
func (c *Cursor) read() (shared int, added []byte) {
	lengths := c.data[c.at]
	c.at++
	shared, n := int(lengths>>4), int(lengths&escape)
	if shared == escape {
		shared += c.size()
	}
	if n == escape {
		n += c.size()
	}
	if n > len(c.data)-c.at {
		c.at = len(c.data) + 1
		return 0, nil
	}
	added = c.data[c.at : c.at+n]
	c.at += n

	e := &c.Entry
	e.Offset += e.Size
	if len(c.data)-c.at >= 4 {
		// Most terms are rare, so their two or three numbers have a byte each. This reads them without a branch.
		four := uint(binary.LittleEndian.Uint32(c.data[c.at:]))
		more := four & hasRepeats
		if repeats, size := four>>8&0xff&-more, four>>(8+8*more)&0xff; four&hasAbsent|(four|repeats|size)&0x80 == 0 {
			docFreq := four & 0xff >> flagBits
			e.DocFreq, e.Postings, e.CorpusFreq, e.Size = int(docFreq), int(docFreq), uint64(docFreq+repeats), int(size)
			c.at += int(2 + more)
			return shared, added
		}
	}
	head := c.number()
	e.DocFreq = int(min(head>>flagBits, math.MaxInt))
	e.CorpusFreq, e.Postings = uint64(e.DocFreq), e.DocFreq
	if head&hasRepeats != 0 {
		e.CorpusFreq += c.number()
	}
	if head&hasAbsent != 0 {
		e.Postings -= c.size()
	}
	e.Size = c.size()
	return shared, added
}

func (c *Cursor) size() int { return int(min(c.number(), math.MaxInt-escape)) }

func (c *Cursor) number() uint64 {
	if at := c.at; at < len(c.data) && c.data[at] < 0x80 {
		c.at++
		return uint64(c.data[at])
	}
	return c.longNumber()
}

func (c *Cursor) longNumber() uint64 {
	v, n := binary.Uvarint(c.data[min(c.at, len(c.data)):])
	if c.at += n; n <= 0 {
		c.at = len(c.data) + 1
	}
	return v
}
