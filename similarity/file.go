package similarity

import (
	"fmt"
	"math"

	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/wire"
	"textml.example/textml/linalg"
)

// fileFormat holds the vectors alone, so that the postings can change from one
// version of textml to the next. docs/similarity.md describes it.
var fileFormat = indexfile.Format{Tag: "similar", Name: "similarity index", Version: 1}

// ErrDamaged is in the error of [Open] for a file that was cut short or changed.
var ErrDamaged = wire.ErrDamaged

// Save writes the index, as it is now, to a checksummed file. If it fails, an
// earlier file at path is left as it was.
func (x *Index) Save(path string) error {
	if x == nil {
		return errNilIndex
	}
	if err := fileFormat.Save(path, x.encode); err != nil {
		return fmt.Errorf("similarity: %w", err)
	}
	return nil
}

// Open reads an index that Save wrote, with its row numbers and its kind of
// score. It takes about as long as NewIndex. A file that is damaged, of another
// kind or from a later version is an error.
func Open(path string) (*Index, error) {
	x := &Index{}
	if err := fileFormat.Open(path, x.decode); err != nil {
		return nil, fmt.Errorf("similarity: %w", err)
	}
	return x, nil
}

func (x *Index) encode(e *wire.Encoder) {
	s := x.view()
	e.Bool(x.config.dot)
	e.Int(s.size)
	e.Int(s.next)
	e.Int(s.len())
	next := 0
	for i := range s.parts {
		for _, v := range s.parts[i].entries() {
			e.Int(v.row - next)
			if e.Bool(v.IsDense()); !v.IsDense() {
				wire.WriteSlice(e, v.Indices())
			}
			wire.WriteSlice(e, v.Values())
			next = v.row + 1
		}
	}
}

func (x *Index) decode(d *indexfile.Decoder) {
	x.config.dot = d.Bool()
	s := &snapshot{size: d.Int(math.MaxInt32), next: d.Int(math.MaxInt)}
	var entries []entry
	for n, next := d.Count(3), 0; len(entries) < n && d.Err() == nil; {
		if next == s.next {
			d.Failf("more rows than the %d numbers in use", s.next)
			return
		}
		row := next + d.Int(s.next-next-1)
		v, err := decodeVector(d, s.size)
		if err != nil {
			d.Failf("row %d: %v", row, err)
		}
		entries, next = append(entries, entry{row, v}), row+1
	}
	if d.Err() == nil {
		s.parts = x.config.newParts(entries)
		x.current.Store(s)
	}
}

func decodeVector(d *indexfile.Decoder, size int) (v normed, err error) {
	if d.Bool() {
		v.Vector = linalg.NewDense(wire.ReadSlice[float64](d.Decoder))
	} else {
		indices, values := wire.ReadSlice[int32](d.Decoder), wire.ReadSlice[float64](d.Decoder)
		if v.Vector, err = linalg.NewSparse(size, indices, values); err != nil {
			return v, err
		}
	}
	v.norm, err = checkedNorm(v.Vector, size)
	return v, err
}
