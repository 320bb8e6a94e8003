package parquetio

import (
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// maxOrderBytes bounds the categories whose order is kept. Their numbers then fit in 16 bits.
const maxOrderBytes = 256 << 10

// readOrder returns the categories of a field of strings. Arrow has their order nowhere but in the dictionary page.
func (f *File) readOrder(field int) (order []string, err error) {
	defer recoverInto(&err)
	r := f.NewReader([]Choice{{Field: field}}, maxOrderBytes)
	if err := r.nextGroup(); err != nil {
		return nil, err
	}
	l, size := r.leaves[f.fields[field].from], 0
	l.peek()
	for i := range l.dictionary.spans {
		if size += 4 + len(l.dictionary.at(i)); size > maxOrderBytes {
			return nil, ErrTooLarge
		}
		order = append(order, string(l.dictionary.at(i)))
	}
	return order, nil
}

// WithOrderFor returns the type, but with no order of its categories unless that has a place for all the values.
func (t *Type) WithOrderFor(values map[string]bool) *Type {
	places := placesOf(t.Order)
	for value := range values {
		if _, ok := places[value]; !ok {
			return t.withoutOrder()
		}
	}
	return t
}

func (t *Type) withoutOrder() *Type {
	plain := *t
	plain.Order = nil
	return &plain
}

func placesOf(order []string) map[string]uint16 {
	if len(order) == 0 {
		return nil
	}
	places := make(map[string]uint16, len(order))
	for i, category := range slices.Backward(order) {
		places[category] = uint16(i)
	}
	return places
}

// appendPlaces appends the values of c as numbers in its dictionary, in one bit-packed run.
func (c *column) appendPlaces(dst []byte) ([]byte, error) {
	const width, group = 16, 8 // a run has whole groups of values
	var packed []byte
	for rest := c.plain; len(rest) > 0; {
		end := 4 + int(readInt32(rest))
		place, ok := c.places[string(rest[4:end])]
		if !ok {
			return nil, ErrChanged
		}
		packed, rest = binary.LittleEndian.AppendUint16(packed, place), rest[end:]
	}
	groups := (len(packed)/2 + group - 1) / group
	dst = binary.AppendUvarint(append(dst, width), uint64(groups)<<1|1)
	return append(append(dst, packed...), make([]byte, 2*group*groups-len(packed))...), nil
}

// emitDictionary writes the page with the categories of c.
func (w *Writer) emitDictionary(c *column) error {
	var body []byte
	for _, category := range c.categories {
		body = append(binary.LittleEndian.AppendUint32(body, uint32(len(category))), category...)
	}
	packed, err := parquet.Snappy.Encode(nil, body)
	if err != nil {
		return err
	}
	header := encodeThrift(&format.PageHeader{
		Type: format.DictionaryPage, UncompressedPageSize: int32(len(body)), CompressedPageSize: int32(len(packed)),
		CRC: int32(crc32.ChecksumIEEE(packed)),
		DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{
			NumValues: int32(len(c.categories)), Encoding: format.Plain,
		}),
	})
	c.summary.size += int64(len(header) + len(body))
	return w.emit(append(header, packed...))
}
