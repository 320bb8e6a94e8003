package pages

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/format"
)

// ErrShort reports data that ends before what it announces.
var ErrShort = errors.New("the data ends too soon")

// Cut splits the first n bytes off data.
func Cut(data []byte, n int64) (head, rest []byte, err error) {
	if n < 0 || n > int64(len(data)) {
		return nil, nil, ErrShort
	}
	return data[:n], data[n:], nil
}

// CutPrefixed splits off the bytes that a 32-bit length announces.
func CutPrefixed(data []byte) (head, rest []byte, err error) {
	if len(data) < 4 {
		return nil, nil, ErrShort
	}
	return Cut(data[4:], int64(binary.LittleEndian.Uint32(data)))
}

// ToPlain rewrites n values, at least one, from an encoding of Parquet's second version in the PLAIN one. width is
// the size of a value, or 0 for strings. Those can grow far beyond their page, so spend must allow each growth.
func ToPlain(
	encoding format.Encoding, typ format.Type, width int, data []byte, n int, spend func(bytes int64) error,
) (plain []byte, err error) {
	switch {
	case encoding == format.ByteStreamSplit && width > 0 && typ != format.Boolean:
		if int64(len(data)) != int64(n)*int64(width) {
			return nil, ErrShort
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
		return joinSuffixes(nil, 0, data, n, spend)
	case encoding == format.DeltaByteArray && (typ == format.ByteArray || typ == format.FixedLenByteArray):
		shared, rest, err := readDeltas(data, n)
		if err != nil {
			return nil, err
		}
		return joinSuffixes(shared, width, rest, n, spend)
	}
	return nil, fmt.Errorf("the encoding %v is not supported", encoding)
}

// joinSuffixes reads n lengths and then the strings. Unless shared is nil, each
// follows so many bytes of the string before it. Those of a fixed width get no length before them.
func joinSuffixes(shared []uint64, width int, data []byte, n int, spend func(int64) error) (plain []byte, err error) {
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
		if suffix, data, err = Cut(data, int64(uint32(lengths[i]))); err == nil {
			err = spend(int64(prefix))
		}
		if width == 0 {
			plain = binary.LittleEndian.AppendUint32(plain, prefix+uint32(len(suffix)))
		} else if err == nil && int(prefix)+len(suffix) != width {
			return nil, errors.New("a value does not have the width of its column")
		}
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
			err = ErrShort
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
			widths, data, err = Cut(data, int64(minis))
		}
		for i := 0; i < len(widths) && len(numbers) < n && err == nil; i++ {
			width, size := int(widths[i]), int(block/minis)
			if width > 64 {
				return nil, nil, errors.New("a delta has over 64 bits")
			}
			packed, data, err = Cut(data, int64(size/8*width))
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
