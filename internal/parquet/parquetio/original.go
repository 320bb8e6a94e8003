package parquetio

import (
	"encoding/binary"
	"errors"

	"textml.example/textml/internal/text/jsonscan"
)

// An original has the entries of a field's leaves for one row, leaf after leaf.
// An entry is its repetition level, its definition level, and a varint that is
// 0 if it has no value and else one more than the length of the value, which
// follows. endOfLeaf follows the last entry of each leaf.
const endOfLeaf = 0xff

func appendEntry(dst []byte, rep, def uint8, value []byte) []byte {
	if dst = append(dst, rep, def); value == nil {
		return append(dst, 0)
	}
	return append(binary.AppendUvarint(dst, uint64(len(value))+1), value...)
}

var errOriginal = errors.New("its original does not fit its Parquet type")

// An entry is a value of a leaf, or nil, and its place in a row.
type entry struct {
	leaf     int
	rep, def uint8
	value    []byte
}

// eachEntry calls visit for the entries of an original, and returns the number of its leaves.
func eachEntry(original []byte, visit func(entry) error) (leaves int, err error) {
	for rest, first := original, true; len(rest) > 0; {
		if rest[0] == endOfLeaf && !first {
			leaves, rest, first = leaves+1, rest[1:], true
			continue
		} else if len(rest) < 3 || first != (rest[0] == 0) {
			return 0, errOriginal
		}
		e := entry{leaf: leaves, rep: rest[0], def: rest[1]}
		length, n := binary.Uvarint(rest[2:])
		if n <= 0 || length > uint64(len(rest)-2-n) { // endOfLeaf makes up for the one more
			return 0, errOriginal
		}
		if rest, first = rest[2+n:], false; length > 0 {
			e.value, rest = rest[:length-1], rest[length-1:]
		}
		if err := visit(e); err != nil {
			return 0, err
		}
	}
	return leaves, nil
}

// AppendStrings appends as JSON the original of a Tokens field that is not empty.
func AppendStrings(dst []byte, original string) ([]byte, error) {
	separator := byte('[')
	_, err := eachEntry([]byte(original), func(e entry) error {
		if dst, separator = append(dst, separator), ','; e.value == nil {
			dst = append(dst, "null"...)
		} else {
			dst = jsonscan.AppendQuoted(dst, e.value)
		}
		return nil
	})
	return append(dst, ']'), err
}
