package postings

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sort"
)

// A countTable has the counts of a list, less 1, in a fixed number of bits each,
// so that any one can be read alone. The few that do not fit are exceptions.
type countTable struct {
	width      uint
	packed     []byte // and at least 8 bytes more
	exceptions []byte // each a position and a count, in 4 bytes each
}

const exceptionSize = 8

func appendCounts(dst []byte, counts []uint32) []byte {
	var needing [33]int
	for _, count := range counts {
		needing[bits.Len32(count-1)]++
	}
	width, exceptions := 32, 0
	cost := func(width, exceptions int) int64 {
		return int64(width)*int64(len(counts)) + 8*exceptionSize*int64(exceptions)
	}
	for w, over := 31, 0; w >= 0; w-- {
		if over += needing[w+1]; cost(w, over) < cost(width, exceptions) {
			width, exceptions = w, over
		}
	}
	most := uint32(uint64(1)<<width - 1)
	dst = binary.AppendUvarint(append(dst, byte(width)), uint64(exceptions))
	for i, count := range counts {
		if count-1 > most {
			dst = binary.LittleEndian.AppendUint64(dst, uint64(i)|uint64(count)<<32)
		}
	}
	var less [256]uint32 // so many fill whole bytes
	for some := range slices.Chunk(counts, len(less)) {
		for i, count := range some {
			less[i] = count - 1
		}
		dst = appendBits(dst, less[:len(some)], uint(width))
	}
	return dst
}

// readCounts reads a table of n counts, and returns what follows it.
func readCounts(data []byte, n int) (t countTable, rest []byte, ok bool) {
	if len(data) < Pad || data[0] > 32 {
		return t, nil, false
	}
	exceptions, size := binary.Uvarint(data[1:])
	if size <= 0 || exceptions > uint64(n) {
		return t, nil, false
	}
	t.width, data = uint(data[0]), data[1+size:]
	packedSize := (uint64(n)*uint64(t.width) + 7) / 8
	if exceptions*exceptionSize+packedSize+Pad > uint64(len(data)) {
		return t, nil, false
	}
	t.exceptions, data = data[:exceptions*exceptionSize], data[exceptions*exceptionSize:]
	t.packed = data[:packedSize+8]
	return t, data[packedSize:], true
}

// at returns the count at a position, which must be in the list.
func (t *countTable) at(i uint32) uint32 {
	bit, most := uint64(i)*uint64(t.width), uint64(1)<<(t.width&63)-1
	v := load(t.packed, int(bit/8)) >> (bit % 8) & most
	if v == most && len(t.exceptions) > 0 {
		n := len(t.exceptions) / exceptionSize
		j := sort.Search(n, func(j int) bool { return uint32(load(t.exceptions, j*exceptionSize)) >= i })
		if j < n && uint32(load(t.exceptions, j*exceptionSize)) == i {
			return uint32(load(t.exceptions, j*exceptionSize) >> 32)
		}
	}
	return uint32(v) + 1
}

func (t *countTable) decode(counts []uint32) bool {
	bit, most := uint64(0), uint64(1)<<(t.width&63)-1
	for i := range counts {
		counts[i] = uint32(load(t.packed, int(bit/8))>>(bit%8)&most) + 1
		bit += uint64(t.width)
	}
	for exception := range slices.Chunk(t.exceptions, exceptionSize) {
		e := load(exception, 0)
		if uint64(uint32(e)) >= uint64(len(counts)) || e>>32 == 0 {
			return false
		}
		counts[uint32(e)] = uint32(e >> 32)
	}
	return t.width < 32 || !slices.Contains(counts, 0)
}
