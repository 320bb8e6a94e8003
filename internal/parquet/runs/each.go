package runs

import (
	"encoding/binary"
	"math"
)

// Each decodes n numbers of the given bit width, none above highest. It calls visit once for a repeated run, however
// long that is, and once for each number of a packed run.
func Each(data []byte, width uint, n int, highest int64, visit func(number uint32, count int)) error {
	if width > 32 {
		return errRange
	}
	for n > 0 {
		header, size := binary.Uvarint(data)
		if size <= 0 || header > math.MaxUint32 {
			return errShort
		}
		// A repeated run is one number that stands for count; a packed run, count that stand for one.
		numbers, repeat := int64(1), min(int64(header/2), int64(n))
		if header%2 == 1 {
			numbers, repeat = min(int64(header/2)*8, int64(n)), 1
		}
		run, length := data[size:], (numbers*int64(width)+7)/8
		if length > int64(len(run)) {
			return errShort
		}
		data, n = run[length:], n-int(numbers*repeat)
		var buffer uint64
		var have uint
		for range numbers {
			for ; have < width; have += 8 {
				buffer, run = buffer|uint64(run[0])<<have, run[1:]
			}
			x := buffer & (1<<width - 1)
			if int64(x) > highest {
				return errRange
			}
			if buffer, have = buffer>>width, have-width; repeat > 0 {
				visit(uint32(x), int(repeat))
			}
		}
	}
	return nil
}

// AppendRepeated encodes count times a number of the given bit width.
func AppendRepeated(dst []byte, width uint, number uint32, count int) []byte {
	if count == 0 {
		return dst
	}
	dst = binary.AppendUvarint(dst, uint64(count)<<1)
	return binary.LittleEndian.AppendUint32(dst, number)[:len(dst)+int(width+7)/8]
}
