package postings

import (
	"encoding/binary"
	"math"
)

// AppendVarint appends one posting, which skips gap documents: twice the gap,
// plus 1 if the count is not 1 and follows as another varint.
func AppendVarint(dst []byte, gap, count uint32) []byte {
	if count == 1 {
		return binary.AppendUvarint(dst, uint64(gap)<<1)
	}
	return binary.AppendUvarint(binary.AppendUvarint(dst, uint64(gap)<<1|1), uint64(count))
}

// AppendMoved appends a list of varints with its documents raised by so many, and reports whether it could.
func AppendMoved(dst, list []byte, by uint32) ([]byte, bool) {
	code, size := binary.Uvarint(list)
	if size <= 0 {
		return dst, len(list) == 0
	}
	return append(binary.AppendUvarint(dst, code+uint64(by)<<1), list[size:]...), true
}

// DecodeVarints appends to p the postings at the start of data, at most n of
// them. It returns the bytes read, and whether all documents were under limit.
func DecodeVarints(p *Plain, data []byte, n, limit int) (size int, ok bool) {
	from := len(p.Docs)
	docs, counts := p.extend(min(n, len(data)))
	i, at := 0, 0
	for next := uint64(0); i < len(docs) && at < len(data); i, next = i+1, next+1 {
		var code, count uint64
		size := 0
		if len(data)-at >= 4 {
			code, count, size = shortPosting(binary.LittleEndian.Uint32(data[at:]))
		}
		if size == 0 {
			code, count, size = anyPosting(data[at:])
		}
		if next += code >> 1; size <= 0 || next >= uint64(limit) || count-1 >= math.MaxUint32 {
			return 0, false
		}
		at, docs[i], counts[i] = at+size, uint32(next), uint32(count)
	}
	p.Docs, p.Counts = p.Docs[:from+i], p.Counts[:from+i]
	return at, true
}

// anyPosting reads the posting that data starts with. A bad one's size is under 1.
func anyPosting(data []byte) (code, count uint64, size int) {
	if code, size = binary.Uvarint(data); size <= 0 || code&1 == 0 {
		return code, 1, size
	}
	count, more := binary.Uvarint(data[size:])
	if more <= 0 {
		return 0, 0, 0
	}
	return code, count, size + more
}

// shortPosting is anyPosting without unpredictable branches, for a code of up
// to two bytes and a count of one. For any other the size is 0.
func shortPosting(bytes uint32) (code, count uint64, size int) {
	b := uint64(bytes)
	long, counted := b>>7&1, b&1
	if count = b>>(8+8*long)&0xff&-counted | (counted ^ 1); (b&(b>>8)|count)&0x80 != 0 {
		return 0, 0, 0
	}
	return b&0x7f | b>>1&0x3f80&-long, count, int(1 + long + counted)
}
