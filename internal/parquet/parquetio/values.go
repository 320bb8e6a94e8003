package parquetio

import (
	"fmt"

	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/pages"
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

// set decodes the first n values of a leaf's page. What follows them is
// ignored, since fastparquet pads its pages.
func (v *values) set(l *leaf, encoding format.Encoding, data []byte, n int) (err error) {
	switch v.spans = v.spans[:0]; {
	case n == 0:
		return nil
	case encoding == format.Plain:
		return v.setPlain(l.node, data, n)
	case len(data) == 0:
		return pages.ErrShort
	case encoding == format.PlainDictionary || encoding == format.RLEDictionary: //nolint:staticcheck // Spark writes it
		v.data = l.dictionary.data
		v.spans, err = runs.Append(v.spans, data[1:], uint(data[0]), n, l.dictionary.spans)
		return err
	case encoding == format.RLE && l.is(format.Boolean):
		if data, _, err = pages.CutPrefixed(data); err == nil {
			v.data = []byte{0, 1}
			v.spans, err = runs.Append(v.spans, data, 1, n, []span{{0, 1}, {1, 2}})
		}
		return err
	}
	left := l.maxPage
	data, err = pages.ToPlain(encoding, l.Type.V, l.width(), data, n, func(bytes int64) error {
		if left -= bytes; left < 0 {
			return fmt.Errorf("a Parquet page of more than %d bytes is %w", l.maxPage, ErrTooLarge)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return v.setPlain(l.node, data, n)
}

func (v *values) setPlain(leaf *node, data []byte, n int) error {
	v.data, v.spans = data, v.spans[:0]
	switch width := leaf.width(); {
	case leaf.is(format.Boolean):
		if (n+7)/8 > len(data) {
			return pages.ErrShort
		}
		v.data = []byte{0, 1}
		for i := range n {
			bit := uint32(data[i/8] >> (i % 8) & 1)
			v.spans = append(v.spans, span{bit, bit + 1})
		}
	case width == 0:
		for rest := data; len(v.spans) < n; {
			value, after, err := pages.CutPrefixed(rest)
			if err != nil {
				return err
			}
			end := len(data) - len(after)
			v.spans, rest = append(v.spans, span{uint32(end - len(value)), uint32(end)}), after
		}
	case n > len(data)/width:
		return pages.ErrShort
	default:
		for i := range n {
			v.spans = append(v.spans, span{uint32(i * width), uint32((i + 1) * width)})
		}
	}
	return nil
}
