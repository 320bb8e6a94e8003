package postings

// A spread is the bitmap of a list that is not stored as one.
type spread struct {
	bits, codes []byte
	ends        []uint32 // for each word that has a document, the number of postings up to its end
}

// A progress says how much of a packed list is spread.
type progress struct {
	block int    // the next
	at    int    // where its gaps start
	doc   uint64 // the last, or all ones before the first
}

// markList spreads a list of n postings, and reports whether its documents are under limit.
// If quick is set, markNarrow takes the blocks that it can.
func (s *spread) markList(p packed, family, n, limit int, quick bool) bool {
	p.bounds = p.bounds[family*boundSize*len(p.widths):]
	next := progress{doc: ^uint64(0)}
	for {
		if quick {
			s.markNarrow(p, n/blockSize, &next)
		}
		if next.block > 0 && next.doc >= uint64(limit) {
			return false
		}
		if next.block == len(p.widths) {
			return true
		}
		width, first := uint(p.widths[next.block]), next.block*blockSize
		if width > 31 || len(p.gaps)-next.at < Pad {
			return false
		}
		var docs [blockSize]uint32
		block := docs[:min(blockSize, n-first)]
		if next.doc = unpack(block, (*window)(p.gaps[next.at:]), width, next.doc); next.doc >= uint64(limit) {
			return false
		}
		s.markBlock(block, first, blockBound(p.bounds[next.block*boundSize:]))
		next.block, next.at = next.block+1, next.at+blockSize/8*int(width)
	}
}

func (s *spread) markBlock(docs []uint32, first int, bound blockBound) {
	shared := &s.codes[docs[0]/64] // the block before may have ended in this word
	before := *shared
	s.mark(docs, uint32(first), bound.others())
	s.codes[docs[min(bound.peak(), len(docs)-1)]/64] = bound[0]
	*shared = max(*shared, before)
}

// mark sets the bits of documents, which so many postings come before, and gives their words a code.
func (s *spread) mark(docs []uint32, end uint32, code uint8) {
	bytes, ends := s.bits, s.ends
	codes := s.codes[:len(ends)]
	for _, doc := range docs {
		end++
		bytes[doc/8] |= 1 << (doc % 8)
		ends[doc/64], codes[doc/64] = end, code
	}
}
