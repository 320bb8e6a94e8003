package parquetio

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/pages"
)

// A column gathers the entries of a leaf, and seals them into pages.
type column struct {
	*node
	reps, defs []uint8
	plain      []byte // the values, with a byte for each boolean

	categories []string          // its dictionary, if it has one
	places     map[string]uint16 // of each in that

	sealed  []byte     // whole pages, which come before the entries above
	long    []longPage // the bodies that sealed lacks
	summary summary
}

// A summary describes some pages.
type summary struct {
	entries, nulls int64
	size           int64 // before compression
	min, max       []byte
	unbounded      bool // min and max do not cover all values
}

func (c *column) reset() {
	c.reps, c.defs, c.plain, c.sealed, c.summary = c.reps[:0], c.defs[:0], c.plain[:0], c.sealed[:0], summary{}
	c.long = nil
}

// level adds an entry. If it is at the leaf's definition level, its value must be added too.
func (c *column) level(rep, def uint8) {
	if c.defs = append(c.defs, def); c.rep > 0 {
		c.reps = append(c.reps, rep)
	}
}

func addValue[T string | []byte](c *column, rep uint8, value T) {
	if c.level(rep, c.def); c.Type.V == format.ByteArray {
		c.plain = binary.LittleEndian.AppendUint32(c.plain, uint32(len(value)))
	}
	c.plain = append(c.plain, value...)
}

// open returns the bytes of the entries that are not yet in a page.
func (c *column) open() int { return len(c.reps) + len(c.defs) + len(c.plain) }

const maxPageBytes = math.MaxInt32 / 7 * 6 // Snappy may add a sixth

var errRowTooLarge = errors.New("a row is too large for a Parquet page")

// A sealer holds the memory in which pages are made.
type sealer struct{ body, levels, packed []byte }

// seal makes a page of the entries of c, if it has any.
func (s *sealer) seal(c *column) (err error) {
	if len(c.defs) == 0 {
		return nil
	}
	if s.body = s.body[:0]; c.rep > 0 {
		err = s.addLevels(c.reps, c.rep)
	}
	if err = cmp.Or(err, s.addLevels(c.defs, c.def)); err != nil {
		return err
	}
	if c.is(format.Boolean) {
		for eight := range slices.Chunk(c.plain, 8) {
			var packed byte
			for i, bit := range eight {
				packed |= bit << i
			}
			s.body = append(s.body, packed)
		}
	} else if c.places == nil {
		s.body = append(s.body, c.plain...)
	} else if s.body, err = c.appendPlaces(s.body); err != nil {
		return err
	}
	if len(s.body) > maxPageBytes {
		return errRowTooLarge
	}
	if s.packed, err = parquet.Snappy.Encode(s.packed[:cap(s.packed)], s.body); err != nil {
		return err
	}
	page := summary{entries: int64(len(c.defs)), size: int64(len(s.body))}
	page.nulls = page.entries - int64(bytes.Count(c.defs, []byte{c.def}))
	c.bound(&page)
	c.addHeader(page, int64(len(s.packed)), crc32.ChecksumIEEE(s.packed))
	c.sealed = append(c.sealed, s.packed...)
	c.reps, c.defs, c.plain = c.reps[:0], c.defs[:0], c.plain[:0]
	return nil
}

func (c *column) encoding() format.Encoding {
	if c.places != nil {
		return format.RLEDictionary
	}
	return format.Plain
}

// addHeader starts a page, whose compressed body has the given size and checksum.
func (c *column) addHeader(page summary, packed int64, crc uint32) {
	header := encodeThrift(&format.PageHeader{
		Type: format.DataPage, UncompressedPageSize: int32(page.size), CompressedPageSize: int32(packed),
		CRC: int32(crc),
		DataPageHeader: thrift.New(format.DataPageHeader{
			NumValues: int32(page.entries), Encoding: c.encoding(),
			Statistics:              format.Statistics{NullCount: page.nulls},
			DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
		}),
	})
	page.size += int64(len(header))
	c.summary.add(c.node, page)
	c.sealed = append(c.sealed, header...)
}

func (s *sealer) addLevels(levels []uint8, highest uint8) (err error) {
	s.levels, err = (&rle.Encoding{BitWidth: bits.Len8(highest)}).EncodeLevels(s.levels, levels)
	s.body = appendLevels(s.body, s.levels)
	return err
}

func appendLevels(dst, encoded []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(dst, uint32(len(encoded))), encoded...)
}

// order returns how a leaf's values compare, or nil if it gets no bounds. Readers
// use those to pass over row groups, which they do only by columns outside lists.
func (n *node) order() func(a, b []byte) int {
	switch {
	case n.rep > 0 || n.isUnsigned():
	case n.isText():
		return bytes.Compare
	case n.is(format.Int32), n.is(format.Int64):
		return func(a, b []byte) int { return cmp.Compare(readInteger(a, false), readInteger(b, false)) }
	case n.is(format.Float), n.is(format.Double):
		return func(a, b []byte) int { return cmp.Compare(readFloat(a), readFloat(b)) }
	}
	return nil
}

// bound finds the least and the greatest of the values that are not yet in a page.
func (c *column) bound(s *summary) {
	compare, width, isFloat := c.order(), c.width(), c.floatBits() > 0
	s.unbounded = compare == nil
	for rest := c.plain; len(rest) > 0 && !s.unbounded; {
		var value []byte
		if width == 0 {
			value, rest, _ = pages.CutPrefixed(rest) // addValue wrote it
		} else {
			value, rest = rest[:width], rest[width:]
		}
		s.include(value, compare)
		s.unbounded = isFloat && math.IsNaN(readFloat(value))
	}
}

func (s *summary) include(value []byte, compare func(a, b []byte) int) {
	if s.min == nil || compare(value, s.min) < 0 {
		s.min = value
	}
	if s.max == nil || compare(value, s.max) > 0 {
		s.max = value
	}
}

// maxBound is the longest string that goes into a footer as a bound.
const maxBound = 256

func (s *summary) add(leaf *node, more summary) {
	s.entries, s.nulls, s.size = s.entries+more.entries, s.nulls+more.nulls, s.size+more.size
	s.unbounded = s.unbounded || more.unbounded || max(len(more.min), len(more.max)) > maxBound
	if !s.unbounded && more.min != nil {
		s.include(bytes.Clone(more.min), leaf.order())
		s.include(bytes.Clone(more.max), leaf.order())
	}
}

func (s *summary) statistics(leaf *node) format.Statistics {
	if s.unbounded || len(s.min) == 0 { // the library would leave out an empty bound
		return format.Statistics{NullCount: s.nulls}
	}
	least, greatest := bytes.Clone(s.min), bytes.Clone(s.max)
	// The format asks that a bound of zero covers both zeros.
	if leaf.floatBits() > 0 && readFloat(least) == 0 {
		least[len(least)-1] = 0x80
	}
	if leaf.floatBits() > 0 && readFloat(greatest) == 0 {
		greatest[len(greatest)-1] = 0
	}
	return format.Statistics{NullCount: s.nulls, MinValue: least, MaxValue: greatest}
}
