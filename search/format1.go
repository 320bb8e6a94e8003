package search

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"

	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/text/token"
)

// decodeFormat1 reads a file of format 1, whose lists are those of a segment in the making.
func (s *savedIndex) decodeFormat1(d *indexfile.Decoder) {
	s.analysis, s.probe = decodeAnalysis(d), d.Uint64()
	s.analysis.unmarshal = unmarshalFields
	v := &inverted{terms: new(token.Table)}
	v.docs.rowCount, v.docs.length = d.Int(maxRows), d.Uint64()
	s.format1, s.added = v, uint64(v.docs.rowCount)

	next, length, docs := 0, uint64(0), d.Count(4)
	v.docs.rows = []uint32{} // nil would say that every row is held
	v.docs.grow(docs, 0)
	for ; docs > 0 && d.Err() == nil; docs-- {
		row, docLength := next+d.Int(v.docs.rowCount-next-1), d.Int(math.MaxInt32)
		addDocument(&v.docs, row, uint32(docLength), d.Bytes(), d.Bytes(), false)
		next, length = row+1, length+uint64(docLength)
	}
	if length > v.docs.length {
		d.Failf("the documents are longer than the corpus")
	}
	v.decodeFormat1Terms(d)
}

// unmarshalFields reads a stage's parameters as format 1 has them: under the names of its fields in Go.
func unmarshalFields(params []byte, stage any) error {
	d := json.NewDecoder(bytes.NewReader(params))
	d.DisallowUnknownFields()
	return d.Decode(stage)
}

func (v *inverted) decodeFormat1Terms(d *indexfile.Decoder) {
	v.lists = make([]openList, d.Count(5))
	v.terms.Grow(len(v.lists))
	var terms token.Builder
	var ids []int32
	for group := range slices.Chunk(v.lists, 128) { // the table is quicker with many terms at once
		terms.Reset()
		for i := range group {
			token.Add(&terms, d.Bytes())
			l := &group[i]
			l.docFreq, l.corpusFreq = uint32(d.Int(v.docs.rowCount)), d.Uint64()
			l.next, l.data = uint32(d.Int(v.docs.len())), d.Bytes()
			if l.docFreq == 0 || l.corpusFreq < uint64(l.docFreq) || l.corpusFreq > v.docs.length {
				d.Failf("the counts of term %d make no sense", v.terms.Len()+i)
				return
			}
		}
		terms.EndRow()
		list, err := terms.List()
		if err != nil {
			d.Failf("%v", err)
			return
		}
		ids = v.terms.AddAll(ids[:0], list.Text(), list.Spans())
	}
	if v.terms.Len() != len(v.lists) {
		d.Failf("a term is listed twice")
	}
}
