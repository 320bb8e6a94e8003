// Package runs decodes Parquet's mix of repeated and bit-packed runs. It makes
// no more values than its caller expects, whatever a damaged run claims.
package runs

import (
	"errors"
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
	err := Each(data, width, n, int64(len(table))-1, func(number uint32, count int) {
		at := len(dst)
		dst = slices.Grow(dst, count)[:at+count]
		for i := at; i < len(dst); i++ {
			dst[i] = table[number]
		}
	})
	return dst, err
}
