package parquetio

import (
	"encoding/binary"
	"hash/crc32"
	"iter"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// longBytes is the size from which a row's text or tokens are not copied, as that would take several times their size.
// Such a row ends its row group, so this must not be small.
const longBytes = 4 << 20

// A longPage is one row of a leaf of strings, which stay where their owner has them.
//
// A page's header states its compressed size and checksum. The page is therefore compressed twice, piece by piece:
// to learn those, and then into the file. Cutting the row into several pages would spare that, but not every reader
// takes a row that spans pages.
type longPage struct {
	at      int    // where it belongs among its column's sealed pages, which have its header
	levels  []byte // encoded
	strings iter.Seq[[]byte]
	size    int64 // before compression
	packed  int64 // after it
}

// measure returns the number of some strings, and their size in a page.
func measure(strings iter.Seq[[]byte]) (n, size int64) {
	for s := range strings {
		n, size = n+1, size+4+int64(len(s))
	}
	return n, size
}

// sealLong adds a row of strings to c as a long page.
func (s *sealer) sealLong(c *column, strings iter.Seq[[]byte]) error {
	if err := s.seal(c); err != nil {
		return err
	}
	n, size := measure(strings)
	p := longPage{strings: strings}
	if c.rep > 0 {
		p.levels = appendLevels(p.levels, appendRun(appendRun(nil, 1, 0), n-1, 1))
	}
	p.levels = appendLevels(p.levels, appendRun(nil, n, c.def))
	if p.size = int64(len(p.levels)) + size; p.size > maxPageBytes {
		return errRowTooLarge
	}
	var crc uint32
	err := s.compress(&p, func(piece []byte) error {
		p.packed, crc = p.packed+int64(len(piece)), crc32.Update(crc, crc32.IEEETable, piece)
		return nil
	})
	if err != nil {
		return err
	}
	c.addHeader(summary{entries: n, size: p.size, unbounded: true}, p.packed, crc)
	p.at = len(c.sealed)
	c.long = append(c.long, p)
	return nil
}

// appendRun encodes n equal levels.
func appendRun(dst []byte, n int64, level uint8) []byte {
	if n == 0 {
		return dst
	}
	return append(binary.AppendUvarint(dst, uint64(n)<<1), level)
}

// compress gives emit the compressed page in pieces. A Snappy block is its length and then elements that refer only
// backwards, so those of several blocks, end to end, make one.
func (s *sealer) compress(p *longPage, emit func([]byte) error) error {
	err := emit(binary.AppendUvarint(nil, uint64(p.size)))
	flush := func() {
		if err == nil {
			s.packed, err = parquet.Snappy.Encode(s.packed[:cap(s.packed)], s.body)
		}
		if err == nil {
			_, n := binary.Uvarint(s.packed)
			err = emit(s.packed[n:])
		}
		s.body = s.body[:0]
	}
	s.body = append(s.body[:0], p.levels...)
	for text := range p.strings {
		if len(s.body) >= pageBytes {
			flush()
		}
		s.body = binary.LittleEndian.AppendUint32(s.body, uint32(len(text)))
		for piece := range slices.Chunk(text, pageBytes) {
			if s.body = append(s.body, piece...); len(piece) == pageBytes {
				flush()
			}
		}
	}
	flush()
	return err
}
