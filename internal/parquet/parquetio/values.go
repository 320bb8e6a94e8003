package parquetio

import (
	"encoding/binary"
	"errors"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/runs"
)

// values are those of a page, each as Parquet's plain encoding has it, but that
// a string has no length before it and a boolean is a byte.
type values struct {
	data  []byte
	spans []span
}

type span struct{ start, end uint32 }

// at returns value i, which is never nil.
func (v *values) at(i int) []byte {
	if s := v.spans[i]; s.start < s.end {
		return v.data[s.start:s.end]
	}
	return []byte{}
}

var errShort = errors.New("a page ends too soon")

// cutPrefixed splits off as many bytes as the first four say.
func cutPrefixed(data []byte) (head, rest []byte, err error) {
	if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, errShort
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:], nil
}

// set decodes the first n values of a leaf's page. What follows them is
// ignored, since fastparquet pads its pages.
func (v *values) set(leaf *node, encoding format.Encoding, data []byte, n int, dictionary *values) (err error) {
	switch v.spans = v.spans[:0]; {
	case n == 0:
		return nil
	case encoding == format.Plain:
		return v.setPlain(leaf, data, n)
	case len(data) == 0:
		return errShort
	case encoding == format.PlainDictionary || encoding == format.RLEDictionary: //nolint:staticcheck // Spark writes it
		v.data = dictionary.data
		v.spans, err = runs.Append(v.spans, data[1:], uint(data[0]), n, dictionary.spans)
		return err
	case encoding == format.RLE && leaf.is(format.Boolean):
		if data, _, err = cutPrefixed(data); err == nil {
			v.data = []byte{0, 1}
			v.spans, err = runs.Append(v.spans, data, 1, n, []span{{0, 1}, {1, 2}})
		}
		return err
	case leaf.is(format.ByteArray):
		var offsets []uint32
		v.data, offsets, err = parquet.LookupEncoding(encoding).DecodeByteArray(nil, data, nil)
		if err == nil && len(offsets) <= n {
			return errShort
		}
		for i := 0; i < n && err == nil; i++ {
			v.spans = append(v.spans, span{offsets[i], offsets[i+1]})
		}
		return err
	}
	if data, err = toPlain(leaf, encoding, data); err != nil {
		return err
	}
	return v.setPlain(leaf, data, n)
}

func (v *values) setPlain(leaf *node, data []byte, n int) error {
	v.data, v.spans = data, v.spans[:0]
	switch width := leaf.width(); {
	case leaf.is(format.Boolean):
		if (n+7)/8 > len(data) {
			return errShort
		}
		v.data = []byte{0, 1}
		for i := range n {
			bit := uint32(data[i/8] >> (i % 8) & 1)
			v.spans = append(v.spans, span{bit, bit + 1})
		}
	case width == 0:
		for rest := data; len(v.spans) < n; {
			value, after, err := cutPrefixed(rest)
			if err != nil {
				return err
			}
			end := len(data) - len(after)
			v.spans, rest = append(v.spans, span{uint32(end - len(value)), uint32(end)}), after
		}
	case n > len(data)/width:
		return errShort
	default:
		for i := range n {
			v.spans = append(v.spans, span{uint32(i * width), uint32((i + 1) * width)})
		}
	}
	return nil
}

// toPlain has the library decode values of a fixed width.
func toPlain(leaf *node, encoding format.Encoding, data []byte) (plain []byte, err error) {
	var numbers any
	switch e := parquet.LookupEncoding(encoding); leaf.Type.V {
	case format.Int32:
		numbers, err = e.DecodeInt32(nil, data)
	case format.Int64:
		numbers, err = e.DecodeInt64(nil, data)
	case format.Float:
		numbers, err = e.DecodeFloat(nil, data)
	case format.Double:
		numbers, err = e.DecodeDouble(nil, data)
	case format.FixedLenByteArray:
		return e.DecodeFixedLenByteArray(nil, data, leaf.width())
	default:
		err = errors.New("a page's encoding does not fit its type")
	}
	if err != nil {
		return nil, err
	}
	return binary.Append(nil, binary.LittleEndian, numbers)
}
