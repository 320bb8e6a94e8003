package search

import (
	"math"

	"textml.example/textml/search/internal/postings"
)

// A segment's lists hold bounds of the built-in scores as codes of one byte. The
// codes are computed from the segment's own statistics and BM25's default
// parameters, and are part of the file format. A query turns them into bounds
// for its own statistics and parameters; docs/search-internals.md has the proofs.

// The families of codes.
const (
	familyBM25 = iota
	familyDPH
)

func codeFamily(settled Scorer) int {
	if _, ok := settled.(bm25); ok {
		return familyBM25
	}
	return familyDPH
}

const (
	maxCode = 255
	// codedFixed and codedPerLength are k1*(1-b) and k1*b, for k1 = 1.2 and b = 0.75.
	codedFixed, codedPerLength = 0.3, 0.9
)

// codeAbove returns a code that is more than share*maxCode, for a share under 1.
func codeAbove(share float64) uint8 {
	if !(share > 0) {
		return 1
	}
	return uint8(min(int(min(share, 1)*maxCode)+1, maxCode))
}

func (d *documents) avgLength() float64 { return float64(d.length) / float64(d.rowCount) }

// dphRarity is the one number through which DPH depends on the corpus.
func dphRarity(length, corpusFreq float64) float64 { return math.Log2(length / corpusFreq) }

// A boundCoder computes the codes of postings.
type boundCoder struct {
	docs *documents
	// Few pairs of count and length are common, and logarithms are slow.
	memo [1 << 12]pairBounds
}

type pairBounds struct {
	count, length uint32
	bm25          uint8
	slope, base   float64 // DPH is slope*rarity + base
}

func (c *boundCoder) appendCodes(dst []postings.Code, p postings.Plain, corpusFreq uint64) []postings.Code {
	rarity := dphRarity(float64(c.docs.length), float64(corpusFreq))
	scale := 1 / (rarity + 1) // no score reaches rarity+1
	for i, doc := range p.Docs {
		count, length := p.Counts[i], c.docs.lengths[doc]
		known := &c.memo[(length+count*421)%uint32(len(c.memo))]
		if known.count != count || known.length != length {
			*known = c.pair(count, length)
		}
		dph := codeAbove((known.slope*rarity + known.base) * scale)
		dst = append(dst, postings.Code{familyBM25: known.bm25, familyDPH: dph})
	}
	return dst
}

func (c *boundCoder) pair(count, length uint32) pairBounds {
	m := Match{TermFreq: float64(count), Length: float64(length), Docs: 1, AvgLength: 1, CorpusFreq: 1}
	base := DPH{}.Score(m)
	m.Docs = 2 // a rarity of 1
	saturation := m.TermFreq / (m.TermFreq + codedFixed + codedPerLength*m.Length/c.docs.avgLength())
	return pairBounds{count, length, codeAbove(saturation), DPH{}.Score(m) - base, base}
}

// A codeScale says what the codes of a list stand for in one query: a term
// scores at most step times its code, after recoding.
type codeScale struct {
	step   float64
	recode *[256]uint8 // nil leaves the codes as they are
}

// A scaler finds the codeScale of each term of a query in one segment.
type scaler struct {
	docs  *documents
	table [256]uint8
	ratio float64 // for which the table is filled, with BM25
}

// drift is the relative change in a bound that is cheaper to bear than to recode for.
const drift = 0.02

func (s *scaler) bm25(scorer bm25, m Match) codeScale {
	most := max(scorer.idf(m), 0) * scorer.ceiling() / maxCode
	// The length norm of every document is at least ratio times the one that was coded.
	ratio := min(scorer.k1*(1-scorer.b)/codedFixed, scorer.k1*scorer.b/codedPerLength*s.docs.avgLength()/m.AvgLength)
	if math.Abs(ratio-1) < drift {
		return codeScale{step: most / min(ratio, 1)}
	}
	if s.table[maxCode] == 0 || s.ratio != ratio {
		s.ratio = ratio
		for code := 1; code <= maxCode; code++ {
			s.table[code] = codeAbove(float64(code) / (float64(code) + ratio*float64(maxCode-code)))
		}
	}
	return codeScale{most, &s.table}
}

// dph takes the term's count in the segment. The table is valid until the next call.
func (s *scaler) dph(m Match, corpusFreq uint64) codeScale {
	coded := dphRarity(float64(s.docs.length), float64(corpusFreq))
	gain := dphRarity(m.AvgLength*m.Docs, m.CorpusFreq) - coded // the most that a score has grown by
	if gain < 1e-12 {
		return codeScale{step: (coded + 1) / maxCode}
	}
	most := coded + 1 + gain
	for code := 1; code <= maxCode; code++ {
		s.table[code] = codeAbove((float64(code)/maxCode*(coded+1) + gain) / most)
	}
	return codeScale{most / maxCode, &s.table}
}
