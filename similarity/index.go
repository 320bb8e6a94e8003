package similarity

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"textml.example/textml/linalg"
)

// An Index holds numbered vectors of one size and finds those most like a
// query. The zero Index is empty and scores by the cosine. Searches never wait:
// each sees the index as it was when the search began, whatever Add and Remove
// do meanwhile.
type Index struct {
	config    indexConfig
	current   atomic.Pointer[snapshot]
	writing   sync.Mutex
	searchers sync.Pool
}

// NewIndex indexes the rows of vectors under their row numbers. It keeps the
// matrix, without copying it, and adds about half as much memory again. A NaN
// or an infinity is an error. If vectors is nil or empty the index is empty, and
// the first Add sets its size unless the matrix has one.
func NewIndex(vectors *linalg.Matrix, opts ...IndexOption) (*Index, error) {
	x := &Index{}
	for _, opt := range opts {
		if opt == nil {
			return nil, errNilOption
		}
		opt(&x.config)
	}
	n, size := vectors.Dims()
	entries := make([]entry, n)
	for row, v := range vectors.All() {
		norm, err := checkedNorm(v, size)
		if err != nil {
			return nil, fmt.Errorf("similarity: row %d %w", row, err)
		}
		entries[row] = entry{row, normed{v, norm}}
	}
	x.current.Store(&snapshot{size: size, next: n, parts: x.config.newParts(entries)})
	return x, nil
}

var errNilIndex = errors.New("similarity: the index is nil")

func (x *Index) view() *snapshot {
	if x == nil {
		return &snapshot{}
	}
	if s := x.current.Load(); s != nil {
		return s
	}
	return &snapshot{}
}

// Len returns the number of rows, not counting those removed.
func (x *Index) Len() int { return x.view().len() }

// Vector returns a stored row, which shares the index's memory.
func (x *Index) Vector(row int) (linalg.Vector, error) {
	v, err := x.view().vector(row)
	return v.Vector, err
}

// Add copies vectors into the index as the rows first, first+1 and so on,
// which follow every row that the index has ever had. After an error nothing
// was added. Now and then a call takes longer, to merge earlier additions.
func (x *Index) Add(vectors ...linalg.Vector) (first int, err error) {
	if x == nil {
		return 0, errNilIndex
	}
	x.writing.Lock()
	defer x.writing.Unlock()
	s := *x.view()
	if first = s.next; len(vectors) == 0 {
		return first, nil
	}
	if len(vectors) > math.MaxInt-first {
		return 0, errors.New("similarity: the index has run out of row numbers")
	}
	if !s.sized() {
		s.size = vectors[0].Len()
	}
	entries := make([]entry, len(vectors))
	for i, v := range vectors {
		norm, err := checkedNorm(v, s.size)
		if err != nil {
			return 0, fmt.Errorf("similarity: added vector %d %w", i, err)
		}
		entries[i] = entry{first + i, normed{v.Clone(), norm}}
	}
	// Taking in the parts that are not much larger keeps their number, and the
	// times that a row is indexed again, logarithmic.
	for len(s.parts) > 0 {
		last := &s.parts[len(s.parts)-1]
		if last.live > 2*len(entries) || last.live+len(entries) > x.config.maxRows() {
			break
		}
		entries, s.parts = append(last.entries(), entries...), s.parts[:len(s.parts)-1]
	}
	s.parts, s.next = slices.Concat(s.parts, x.config.newParts(entries)), first+len(vectors)
	x.current.Store(&s)
	return first, nil
}

// Remove takes rows out of the index. The other rows keep their numbers, and no
// number is used again. A row that is not in the index is an error, after which
// nothing was removed.
func (x *Index) Remove(rows ...int) error {
	if x == nil {
		return errNilIndex
	}
	x.writing.Lock()
	defer x.writing.Unlock()
	old := x.view()
	parts := slices.Clone(old.parts)
	for _, row := range rows {
		i, at, err := old.find(row)
		if err != nil {
			return err
		}
		p := &parts[i]
		if p.live == old.parts[i].live { // searches may be reading these bits
			p.removed = make([]uint64, (len(p.rows)+63)/64)
			copy(p.removed, old.parts[i].removed)
		}
		if p.has(at) {
			p.removed[at/64] |= 1 << (at % 64)
			p.live--
		}
	}
	s := &snapshot{size: old.size, next: old.next}
	for _, p := range parts {
		if 2*p.live > len(p.rows) {
			s.parts = append(s.parts, p)
			continue
		}
		entries := p.entries()
		for i := range entries { // or the rest would keep a whole matrix alive
			entries[i].Vector = entries[i].Clone()
		}
		s.parts = append(s.parts, x.config.newParts(entries)...)
	}
	x.current.Store(s)
	return nil
}
