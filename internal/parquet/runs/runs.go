// Package runs decodes Parquet's mix of repeated and bit-packed runs. It makes
// no more values than its caller expects, whatever a damaged run claims.
package runs

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"
)

var (
	errShort = errors.New("the data ends too soon")
	errRange = errors.New("a level or a dictionary index is out of range")
)

// AppendLevels decodes n levels from 0 to highest. A column with one level stores none.
func AppendLevels(dst []uint8, data []byte, highest uint32, n int) ([]uint8, error) {
	if highest == 0 {
		return dst, nil
	}
	levels := make([]uint8, highest+1)
	for i := range levels {
		levels[i] = uint8(i)
	}
	return Append(dst, data, uint(bits.Len32(highest)), n, levels)
}

// Append decodes n numbers of the given bit width from Parquet's mix of
// repeated and bit-packed runs, and appends the entry of table for each.
func Append[T any](dst []T, data []byte, width uint, n int, table []T) ([]T, error) {
	if width > 32 {
		return dst, errRange
	}
	for n > 0 {
		header, size := binary.Uvarint(data)
		if size <= 0 || header > math.MaxUint32 {
			return dst, errShort
		}
		// A repeated run is one number that stands for count; a packed run, count that stand for one.
		numbers, repeat := int64(1), min(int64(header/2), int64(n))
		if header%2 == 1 {
			numbers, repeat = min(int64(header/2)*8, int64(n)), 1
		}
		run, length := data[size:], (numbers*int64(width)+7)/8
		if length > int64(len(run)) {
			return dst, errShort
		}
		data, n = run[length:], n-int(numbers*repeat)
		at := len(dst)
		dst = slices.Grow(dst, int(numbers*repeat))[:at+int(numbers*repeat)]
		var buffer uint64
		var have uint
		for range numbers {
			for ; have < width; have += 8 {
				buffer, run = buffer|uint64(run[0])<<have, run[1:]
			}
			x := buffer & (1<<width - 1)
			if x >= uint64(len(table)) {
				return dst, errRange
			}
			buffer, have = buffer>>width, have-width
			for end := at + int(repeat); at < end; at++ {
				dst[at] = table[x]
			}
		}
	}
	return dst, nil
}
