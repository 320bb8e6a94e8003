package modeldata

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/pages"
)

// layout returns the Parquet type of T, and the bytes that a T takes in memory.
func layout[T Value]() (format.Type, int64) {
	switch any(*new(T)).(type) {
	case bool:
		return format.Boolean, 1
	case int32:
		return format.Int32, 4
	case int64:
		return format.Int64, 8
	case float32:
		return format.Float, 4
	case float64:
		return format.Double, 8
	}
	return format.ByteArray, 64 // with its slot in a model's table
}

// appendPlain decodes n values in Parquet's PLAIN encoding.
func appendPlain[T Value](dst []T, data []byte, n int) ([]T, error) {
	typ, width := layout[T]()
	least := int64(n) * width
	switch typ {
	case format.Boolean:
		least = (least + 7) / 8
	case format.ByteArray:
		least = int64(n) * 4
	}
	if least > int64(len(data)) {
		return dst, pages.ErrShort
	}
	dst = slices.Grow(dst, n)[:len(dst)+n]
	switch out := any(dst[len(dst)-n:]).(type) {
	case []bool:
		for i := range out {
			out[i] = data[i/8]>>(i%8)&1 == 1
		}
	case []int32:
		for i := range out {
			out[i] = int32(binary.LittleEndian.Uint32(data[4*i:]))
		}
	case []int64:
		for i := range out {
			out[i] = int64(binary.LittleEndian.Uint64(data[8*i:]))
		}
	case []float32:
		for i := range out {
			out[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
		}
	case []float64:
		for i := range out {
			out[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		}
	case []string:
		text := string(data)
		for i := range out {
			value, rest, err := pages.CutPrefixed(data)
			if err != nil {
				return dst, err
			}
			out[i], text, data = text[4:4+len(value)], text[4+len(value):], rest
		}
	}
	return dst, nil
}
