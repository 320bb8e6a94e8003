package parquetio

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/pages"
	"textml.example/textml/internal/parquet/runs"
)

// ErrTooLarge reports a page or a value that is over a Reader's limit.
var ErrTooLarge = errors.New("over the limit")

// A leaf yields the entries of one column of a row group. An entry is two
// levels and, if it is not null at any depth, a value.
type leaf struct {
	*node
	maxPage int64
	codecs  *pages.Decompressor // shared by the leaves of a Reader

	codec      format.CompressionCodec
	chunk      *bufio.Reader // its pages
	unread     int64         // at most so many bytes are left in chunk
	left       int64         // the entries in the pages still to read
	dictionary values

	reps, defs     []uint8 // of the page; empty if the level is always 0
	values         values
	count          int // of the page's entries
	entry, value   int // the next of each
	stored, opened []byte

	recording bool
	shift     uint8 // what a recorded definition level gains, as the field of an original is optional
	record    []byte
}

// start goes to the column's chunk in a row group.
func (l *leaf) start(f *File, chunk *format.ColumnChunk) error {
	meta := &chunk.MetaData
	at := meta.DataPageOffset
	if d := meta.DictionaryPageOffset; d > 0 && (d < at || at == 0) {
		at = d
	}
	switch size := meta.TotalCompressedSize; {
	case chunk.CryptoMetadata.Value != nil:
		return fmt.Errorf("the Parquet column %q is encrypted", l.Name)
	case chunk.FilePath != "":
		return fmt.Errorf("the Parquet column %q is in another file, %.200q", l.Name, chunk.FilePath)
	case at < 0 || size < 0 || at > f.size || size > f.size-at:
		return damaged(errors.New("a column lies outside the file"))
	}
	l.codec, l.left, l.unread = meta.Codec, meta.NumValues, meta.TotalCompressedSize
	l.chunk = bufio.NewReaderSize(io.NewSectionReader(f.r, at, l.unread), int(min(l.unread, 64<<10)))
	l.dictionary = values{}
	return nil
}

// peek returns the levels of the next entry, if there is one. It ends the life of the values before.
func (l *leaf) peek() (rep, def uint8, ok bool) {
	for l.entry == l.count {
		if l.left <= 0 {
			return 0, 0, false
		}
		if err := l.readPage(); errors.Is(err, ErrTooLarge) {
			panic(failure{err})
		} else if err != nil {
			panic(failure{damaged(err)})
		}
	}
	if l.rep > 0 {
		rep = l.reps[l.entry]
	}
	if l.def > 0 {
		def = l.defs[l.entry]
	}
	return rep, def, true
}

// next passes the next entry, which must exist, and returns its value or nil.
func (l *leaf) next() (value []byte) {
	rep, def, ok := l.peek()
	if !ok {
		panic(failure{damaged(errors.New("a column has too few values"))})
	}
	if l.entry++; def == l.def {
		value = l.values.at(l.value)
		l.value++
	}
	if l.recording {
		l.record = appendEntry(l.record, rep, def+l.shift, value)
	}
	return value
}

// present is next for an entry that must have a value.
func (l *leaf) present() []byte {
	value := l.next()
	if value == nil {
		panic(failure{damaged(fmt.Errorf("column %q lacks a value", l.Name))})
	}
	return value
}

var errMisfit = errors.New("a page does not fit its column")

func (l *leaf) readPage() error {
	var h format.PageHeader
	if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(l.chunk)).Decode(&h); err != nil {
		return err
	}
	stored, size := int64(h.CompressedPageSize), int64(h.UncompressedPageSize)
	n := int64(max(h.DataPageHeader.V.NumValues, h.DataPageHeaderV2.V.NumValues))
	switch entries := int64(h.DictionaryPageHeader.V.NumValues); {
	case stored < 0 || stored > l.unread || size < 0 || n < 0 || n > l.left || entries < 0 || entries > 8*size:
		return errMisfit
	case size > l.maxPage || max(n, entries) > l.maxPage/8:
		return fmt.Errorf("a Parquet page of %d bytes and %d values is %w", size, max(n, entries), ErrTooLarge)
	}
	l.stored, l.unread = slices.Grow(l.stored[:0], int(stored))[:stored], l.unread-stored
	if _, err := io.ReadFull(l.chunk, l.stored); err != nil {
		return err
	}
	if h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(l.stored) {
		return errors.New("a page does not match its checksum")
	}
	switch {
	case h.Type == format.DictionaryPage:
		data, err := l.decompress(l.stored, size)
		if err != nil {
			return err
		}
		return l.dictionary.setPlain(l.node, slices.Clone(data), int(h.DictionaryPageHeader.V.NumValues))
	case h.Type == format.DataPage && h.DataPageHeader.Valid:
		return l.openPage(&h.DataPageHeader.V, size, int(n))
	case h.Type == format.DataPageV2 && h.DataPageHeaderV2.Valid:
		return l.openPageV2(&h.DataPageHeaderV2.V, size, int(n))
	}
	return errMisfit
}

func (l *leaf) decompress(data []byte, size int64) (_ []byte, err error) {
	if l.codec == format.Uncompressed || len(data) == 0 {
		return data, nil
	}
	l.opened, err = l.codecs.Decompress(l.opened, l.codec, data, size)
	return l.opened, err
}

func (l *leaf) openPage(h *format.DataPageHeader, size int64, n int) error {
	if l.rep > 0 && h.RepetitionLevelEncoding != format.RLE || l.def > 0 && h.DefinitionLevelEncoding != format.RLE {
		return errors.New("its levels are in an encoding that is out of use")
	}
	var reps, defs []byte
	data, err := l.decompress(l.stored, size)
	if err == nil && l.rep > 0 {
		reps, data, err = pages.CutPrefixed(data)
	}
	if err == nil && l.def > 0 {
		defs, data, err = pages.CutPrefixed(data)
	}
	if err != nil {
		return err
	}
	return l.decode(reps, defs, data, h.Encoding, n)
}

func (l *leaf) openPageV2(h *format.DataPageHeaderV2, size int64, n int) (err error) {
	reps, levels := int64(h.RepetitionLevelsByteLength), int64(h.DefinitionLevelsByteLength)
	if levels += reps; reps < 0 || levels < reps || levels > min(int64(len(l.stored)), size) {
		return errMisfit
	}
	data := l.stored[levels:]
	if h.IsCompressed.V || !h.IsCompressed.Valid {
		if data, err = l.decompress(data, size-levels); err != nil {
			return err
		}
	}
	return l.decode(l.stored[:reps], l.stored[reps:levels], data, h.Encoding, n)
}

// decode makes the n entries of a page the next ones.
func (l *leaf) decode(reps, defs, data []byte, encoding format.Encoding, n int) (err error) {
	if l.reps, err = runs.AppendLevels(l.reps[:0], reps, uint32(l.rep), n); err != nil {
		return err
	}
	if l.defs, err = runs.AppendLevels(l.defs[:0], defs, uint32(l.def), n); err != nil {
		return err
	}
	present := n
	for _, def := range l.defs {
		if def < l.def {
			present--
		}
	}
	if err := l.values.set(l, encoding, data, present); err != nil {
		return err
	}
	l.count, l.entry, l.value, l.left = n, 0, 0, l.left-int64(n)
	return nil
}
