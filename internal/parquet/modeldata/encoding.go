package modeldata

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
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

// decompress returns the size bytes that a page holds.
func decompress(codec format.CompressionCodec, page []byte, size int64) (out []byte, err error) {
	switch codec {
	case format.Uncompressed:
		out = page
	case format.Snappy:
		// No Snappy block expands 32 times, so a false size cannot cost much.
		if n, _ := snappy.DecodedLen(page); int64(n) == size && size/32 <= int64(len(page)) {
			out, err = snappy.Decode(nil, page)
		}
	case format.Lz4Raw:
		out, err = parquet.Lz4Raw.Decode(nil, page)
	case format.Gzip:
		var r *gzip.Reader
		if r, err = gzip.NewReader(bytes.NewReader(page)); err == nil {
			out, err = io.ReadAll(io.LimitReader(r, size+1))
		}
	case format.Zstd:
		var r *zstd.Decoder
		if r, err = zstd.NewReader(bytes.NewReader(page), zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(128<<20)); err == nil {
			defer r.Close()
			out, err = io.ReadAll(io.LimitReader(r, size+1))
		}
	default:
		return nil, fmt.Errorf("the compression %v is not supported", codec)
	}
	if err != nil {
		return nil, fmt.Errorf("a page does not decompress: %w", err)
	}
	if int64(len(out)) != size {
		return nil, fmt.Errorf("a page does not have the %d bytes that it claims", size)
	}
	return out, nil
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
		return dst, errShort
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
			value, rest, err := cutPrefixed(data)
			if err != nil {
				return dst, err
			}
			out[i], text, data = text[4:4+len(value)], text[4+len(value):], rest
		}
	}
	return dst, nil
}
