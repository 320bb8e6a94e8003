package search

import (
	"errors"
	"fmt"
	"math"
	"reflect"
)

// A Match is what is known of one term in one document. Lengths count terms.
type Match struct {
	TermFreq   float64 // the term's count in the document, at least 1
	Length     float64 // the document's length
	DocFreq    float64 // the number of documents with the term
	CorpusFreq float64 // the term's count in the corpus
	Docs       float64 // the number of documents
	AvgLength  float64 // their mean length
}

// in returns the match of a term in a document.
func (m Match) in(count, length uint32) Match {
	m.TermFreq, m.Length = float64(count), float64(length)
	return m
}

// A Scorer says what a match adds to a document's score.
type Scorer interface {
	// Score returns a finite number, which may be negative, and depends on m
	// alone. It is called from several goroutines at once.
	Score(m Match) float64
}

// ScorerFunc makes a function a [Scorer].
type ScorerFunc func(m Match) float64

// Score calls f.
func (f ScorerFunc) Score(m Match) float64 { return f(m) }

// DPH is Amati's hypergeometric model of divergence from randomness, which has
// no parameters. With f = TermFreq/Length, or 0.99999 if the two are equal:
//
//	(1-f)²/(TermFreq+1) * (TermFreq*log2(TermFreq*AvgLength/Length * Docs/CorpusFreq) + 0.5*log2(2π*TermFreq*(1-f)))
//
// It is negative where a term is much rarer in the document than in the corpus.
type DPH struct{}

// Score implements [Scorer].
func (DPH) Score(m Match) float64 {
	tf, f := m.TermFreq, m.TermFreq/m.Length
	if tf >= m.Length {
		f = 0.99999
	}
	divergence := float64(tf * math.Log2(tf*m.AvgLength/m.Length*(m.Docs/m.CorpusFreq)))
	return (1 - f) * (1 - f) / (tf + 1) * (divergence + float64(0.5*math.Log2(2*math.Pi*tf*(1-f))))
}

// BM25 is Okapi BM25 as Terrier has it:
//
//	log2((Docs-DocFreq+0.5)/(DocFreq+0.5)) * (K1+1)*TermFreq / (K1*(1-B+B*Length/AvgLength) + TermFreq)
//
// It is negative for a term that more than half of the documents have. Zero is
// a legal value of both parameters, so they are pointers: BM25{B: new(0.4)}.
type BM25 struct {
	K1 *float64 // how long repeats of a term keep adding, from 0 up; default 1.2
	B  *float64 // how much a document's length counts, from 0 to 1; default 0.75
}

// Score implements [Scorer].
func (s BM25) Score(m Match) float64 { return s.values().Score(m) }

// LuceneBM25 is BM25 as Lucene has it, which is above zero for every match:
//
//	ln(1 + (Docs-DocFreq+0.5)/(DocFreq+0.5)) * TermFreq / (K1*(1-B+B*Length/AvgLength) + TermFreq)
//
// Lengths are exact, where Lucene rounds them to a byte. The parameters are those of [BM25].
type LuceneBM25 struct {
	K1 *float64 // default 1.2
	B  *float64 // default 0.75
}

// Score implements [Scorer].
func (s LuceneBM25) Score(m Match) float64 { return s.values().Score(m) }

// bm25 is a BM25 or a LuceneBM25 that cannot change.
type bm25 struct {
	k1, b  float64
	lucene bool
}

func (s BM25) values() bm25 {
	v := bm25{k1: 1.2, b: 0.75}
	if s.K1 != nil {
		v.k1 = *s.K1
	}
	if s.B != nil {
		v.b = *s.B
	}
	return v
}

func (s LuceneBM25) values() bm25 {
	v := BM25(s).values()
	v.lucene = true
	return v
}

func (s bm25) Score(m Match) float64 {
	return float64(s.idf(m) * s.weight(m.TermFreq, s.norm(m.Length, m.AvgLength)))
}

func (s bm25) idf(m Match) float64 {
	odds := (m.Docs - m.DocFreq + 0.5) / (m.DocFreq + 0.5)
	if s.lucene {
		return math.Log1p(odds)
	}
	return math.Log2(odds)
}

func (s bm25) norm(length, avgLength float64) float64 {
	return float64(s.k1 * (1 - s.b + s.b*length/avgLength))
}

func (s bm25) weight(count, norm float64) float64 { return s.ceiling() * count / (norm + count) }

// isTame reports whether no score can overflow.
func (s bm25) isTame() bool { return s.k1 < 1e100 }

// ceiling is what weight comes near for a high count.
func (s bm25) ceiling() float64 {
	if s.lucene {
		return 1
	}
	return s.k1 + 1
}

var errNoScorer = errors.New("the scorer is nil")

// settle checks a scorer, and turns every form of a built-in one into DPH or bm25.
func settle(scorer Scorer) (Scorer, error) {
	if v := reflect.ValueOf(scorer); !v.IsValid() || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil() {
		return nil, errNoScorer
	}
	switch s := scorer.(type) {
	case *DPH:
		return DPH{}, nil
	case *BM25:
		return settle(s.values())
	case BM25:
		return settle(s.values())
	case *LuceneBM25:
		return settle(s.values())
	case LuceneBM25:
		return settle(s.values())
	case bm25:
		if !(s.k1 >= 0) || math.IsInf(s.k1, 0) {
			return nil, fmt.Errorf("k1 of BM25 is %v, and must be finite and at least 0", s.k1)
		}
		if !(s.b >= 0 && s.b <= 1) {
			return nil, fmt.Errorf("b of BM25 is %v, and must be between 0 and 1", s.b)
		}
	}
	return scorer, nil
}

func isBuiltIn(settled Scorer) bool {
	switch settled.(type) {
	case DPH, bm25:
		return true
	}
	return false
}
