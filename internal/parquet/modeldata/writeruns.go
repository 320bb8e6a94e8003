package modeldata

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/snappy"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/runs"
)

// A LongList is a *RunList of any type.
type LongList interface {
	Len() int
	// encode returns the distinct values as a dictionary page, their number, and the list as indices into them.
	encode() (dictionary []byte, distinct int, indices []byte)
}

// WriteRuns is Write for one row, in which some lists are left empty and are given by their paths instead.
//
// The general writer would want each of their values in memory, and boxed. So it writes the row as it is, which settles
// the schema and the other columns, and the pages of the long lists are then put in.
func WriteRuns[Row any](w io.Writer, row Row, lists map[string]LongList) error {
	var skeleton bytes.Buffer
	if err := Write(&skeleton, slices.Values([]Row{row})); err != nil {
		return err
	}
	f, err := Open(bytes.NewReader(skeleton.Bytes()), int64(skeleton.Len()))
	if err != nil {
		return err
	}
	out, group := []byte(magic), &f.meta.RowGroups[0]
	group.TotalByteSize = 0
	for i, leaf := range f.leaves {
		meta := group.Columns[i].MetaData
		if list := lists[leaf.path]; list != nil && list.Len() > 0 {
			out, meta, err = appendLongList(out, leaf, meta.PathInSchema, list)
		} else {
			pages := skeleton.Bytes()[meta.DataPageOffset:][:meta.TotalCompressedSize] // Write makes no dictionaries
			meta.DataPageOffset, out = int64(len(out)), append(out, pages...)
		}
		if err != nil {
			return fmt.Errorf("column %q: %w", leaf.path, err)
		}
		group.Columns[i] = format.ColumnChunk{MetaData: meta}
		group.TotalByteSize += meta.TotalUncompressedSize
	}
	group.TotalCompressedSize = int64(len(out) - len(magic))
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &f.meta)
	if err != nil {
		return err
	}
	out = binary.LittleEndian.AppendUint32(append(out, footer...), uint32(len(footer)))
	_, err = w.Write(append(out, magic...))
	return err
}

// appendLongList appends a dictionary page and a data page, as Spark writes a list of few distinct values.
func appendLongList(out []byte, l leaf, path []string, list LongList) ([]byte, format.ColumnMetaData, error) {
	const encoding = format.PlainDictionary //nolint:staticcheck // every version of Spark reads it
	n := list.Len()
	meta := format.ColumnMetaData{
		Type: l.typ, Encoding: []format.Encoding{encoding, format.RLE}, PathInSchema: path, Codec: format.Snappy,
		NumValues: int64(n), DictionaryPageOffset: int64(len(out)),
	}
	appendPage := func(h format.PageHeader, page []byte) error {
		packed := snappy.Encode(nil, page)
		h.UncompressedPageSize, h.CompressedPageSize = int32(len(page)), int32(len(packed))
		h.CRC = int32(crc32.ChecksumIEEE(packed))
		header, err := thrift.Marshal(new(thrift.CompactProtocol), &h)
		out = append(append(out, header...), packed...)
		meta.TotalUncompressedSize += int64(len(header) + len(page))
		meta.TotalCompressedSize += int64(len(header) + len(packed))
		return err
	}
	dictionary, distinct, indices := list.encode()
	err := appendPage(format.PageHeader{
		Type:                 format.DictionaryPage,
		DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: int32(distinct), Encoding: encoding}),
	}, dictionary)
	if err != nil {
		return nil, meta, err
	}

	var page []byte
	for _, levels := range [][]byte{
		runs.AppendRepeated(runs.AppendRepeated(nil, 1, 0, 1), 1, 1, n-1), // the first value starts the row
		runs.AppendRepeated(nil, uint(bits.Len32(l.def)), l.def, n),
	} {
		page = append(binary.LittleEndian.AppendUint32(page, uint32(len(levels))), levels...)
	}
	meta.DataPageOffset = int64(len(out))
	err = appendPage(format.PageHeader{
		Type: format.DataPage,
		DataPageHeader: thrift.New(format.DataPageHeader{
			NumValues: int32(n), Encoding: encoding,
			DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
		}),
	}, append(page, indices...))
	return out, meta, err
}

func (l *RunList[T]) encode() (dictionary []byte, distinct int, indices []byte) {
	numbers, known := make([]uint32, len(l.Values)), map[uint64]uint32{}
	for i, value := range l.Values {
		word := uint64(value)
		if x, ok := any(value).(float64); ok {
			word = math.Float64bits(x)
		}
		number, ok := known[word]
		if !ok {
			number = uint32(len(known))
			known[word], dictionary = number, binary.LittleEndian.AppendUint64(dictionary, word)
		}
		numbers[i] = number
	}
	width := uint(bits.Len(uint(len(known))))
	indices = []byte{byte(width)}
	start := int32(0)
	for i, end := range l.Ends {
		indices, start = runs.AppendRepeated(indices, width, numbers[i], int(end-start)), end
	}
	return dictionary, len(known), indices
}
