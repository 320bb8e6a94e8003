package modeldata

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/format"
)

// toPlain rewrites n values from an encoding of Parquet's second version in the
// PLAIN one. It pays for strings, which can grow far beyond their page.
func toPlain(encoding format.Encoding, typ format.Type, data []byte, n int, budget *Budget) (plain []byte, err error) {
	width := map[format.Type]int{format.Int32: 4, format.Float: 4, format.Int64: 8, format.Double: 8}[typ]
	switch {
	case encoding == format.ByteStreamSplit && width > 0:
		if int64(len(data)) != int64(n)*int64(width) {
			return nil, errShort
		}
		plain = make([]byte, len(data))
		for i, b := range data {
			plain[i%n*width+i/n] = b
		}
		return plain, nil
	case encoding == format.DeltaBinaryPacked && (typ == format.Int32 || typ == format.Int64):
		numbers, _, err := readDeltas(data, n)
		for _, x := range numbers {
			plain = binary.LittleEndian.AppendUint64(plain, x)[:len(plain)+width]
		}
		return plain, err
	case encoding == format.DeltaLengthByteArray && typ == format.ByteArray:
		return joinSuffixes(nil, data, n, budget)
	case encoding == format.DeltaByteArray && typ == format.ByteArray:
		shared, rest, err := readDeltas(data, n)
		if err != nil {
			return nil, err
		}
		return joinSuffixes(shared, rest, n, budget)
	}
	return nil, fmt.Errorf("the encoding %v is not supported", encoding)
}

// joinSuffixes reads n lengths and then the strings. Unless shared is nil, each
// follows so many bytes of the string before it.
func joinSuffixes(shared []uint64, data []byte, n int, budget *Budget) (plain []byte, err error) {
	lengths, data, err := readDeltas(data, n)
	var last, suffix []byte
	for i := 0; i < len(lengths) && err == nil; i++ {
		var prefix uint32
		if shared != nil {
			prefix = uint32(shared[i])
		}
		if int64(prefix) > int64(len(last)) {
			return nil, errors.New("a string shares more than the one before it has")
		}
		if suffix, data, err = cut(data, int64(uint32(lengths[i]))); err == nil {
			err = budget.Spend(int64(prefix), 1)
		}
		plain = binary.LittleEndian.AppendUint32(plain, prefix+uint32(len(suffix)))
		start := len(plain)
		plain = append(append(plain, last[:prefix]...), suffix...)
		last = plain[start:]
	}
	return plain, err
}

// readDeltas decodes n numbers in the DELTA_BINARY_PACKED encoding, and returns
// what follows them. They wrap around, so those of 32 bits are the low halves.
func readDeltas(data []byte, n int) (numbers []uint64, rest []byte, err error) {
	varint := func() uint64 {
		x, size := binary.Uvarint(data)
		if size <= 0 {
			err = errShort
			return 0
		}
		data = data[size:]
		return x
	}
	zigzag := func() uint64 { x := varint(); return x>>1 ^ -(x & 1) }
	block, minis, count, last := varint(), varint(), varint(), zigzag()
	if err != nil || count != uint64(n) || minis == 0 || block > 1<<20 || block%minis != 0 || block/minis%8 != 0 || block == 0 {
		return nil, nil, errors.New("the header of a page of deltas does not fit its values")
	}
	numbers = append(make([]uint64, 0, min(n, 1<<16)), last)
	for len(numbers) < n {
		least := zigzag()
		var widths, packed []byte
		if err == nil {
			widths, data, err = cut(data, int64(minis))
		}
		for i := 0; i < len(widths) && len(numbers) < n && err == nil; i++ {
			width, size := int(widths[i]), int(block/minis)
			if width > 64 {
				return nil, nil, errors.New("a delta has over 64 bits")
			}
			packed, data, err = cut(data, int64(size/8*width))
			for k := 0; k < size && len(numbers) < n && err == nil; k++ {
				last += least + bitsAt(packed, k*width, width)
				numbers = append(numbers, last)
			}
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return numbers, data, nil
}

// bitsAt returns the number in some bits of data, the lowest first.
func bitsAt(data []byte, from, width int) (x uint64) {
	for have := 0; have < width; {
		at := from + have
		x |= uint64(data[at/8]>>(at%8)) << have
		have += 8 - at%8
	}
	return x & (1<<width - 1)
}
