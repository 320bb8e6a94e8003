package similarity

import (
	"fmt"
	"slices"
	"sort"

	"textml.example/textml/linalg"
)

// A snapshot is the state of an Index at one time. It never changes.
type snapshot struct {
	size  int    // of each vector
	next  int    // the number of the next row added
	parts []part // in row order; none is empty
}

// A part is a segment less the rows removed since it was built.
type part struct {
	*segment
	members members  // the segment's, or fewer
	removed []uint64 // a bit per position in rows, or nil
	live    int
}

// newParts indexes entries, which are in row order, as parts of equal length.
func (c indexConfig) newParts(entries []entry) []part {
	var parts []part
	for left := (len(entries) + c.maxRows() - 1) / c.maxRows(); left > 0; left-- {
		n := len(entries) / left
		g := c.newSegment(entries[:n])
		parts, entries = append(parts, part{segment: g, members: g.listMembers(nil), live: n}), entries[n:]
	}
	return parts
}

func (p *part) has(at int) bool { return p.removed == nil || p.removed[at/64]>>(at%64)&1 == 0 }

// entries returns the rows that are left.
func (p *part) entries() []entry {
	entries := make([]entry, 0, p.live)
	for at := range p.rows {
		if p.has(at) {
			entries = append(entries, p.entry(at))
		}
	}
	return entries
}

func (s *snapshot) len() (n int) {
	for i := range s.parts {
		n += s.parts[i].live
	}
	return n
}

// sized reports whether the size of the vectors is known yet.
func (s *snapshot) sized() bool { return s.size > 0 || s.next > 0 }

// find returns the part that holds row, and the row's position in it.
func (s *snapshot) find(row int) (i, at int, err error) {
	if row < 0 || row >= s.next {
		return 0, 0, fmt.Errorf("similarity: no row %d in an index of %d rows", row, s.len())
	}
	if i = sort.Search(len(s.parts), func(i int) bool { return s.parts[i].lastRow() >= row }); i < len(s.parts) {
		if at, found := slices.BinarySearch(s.parts[i].rows, row); found && s.parts[i].has(at) {
			return i, at, nil
		}
	}
	return 0, 0, fmt.Errorf("similarity: row %d was removed", row)
}

func (s *snapshot) vector(row int) (normed, error) {
	i, at, err := s.find(row)
	if err != nil {
		return normed{}, err
	}
	return s.parts[i].entry(at).normed, nil
}

// measure checks a query. Its error continues a sentence about the vector.
func (s *snapshot) measure(query linalg.Vector) (normed, error) {
	size := s.size
	if !s.sized() {
		size = query.Len()
	}
	norm, err := checkedNorm(query, size)
	return normed{query, norm}, err
}

// filtered returns s with only the rows that keep allows, in order, as members
// of their slots. A search for every row then asks keep once per row, and never
// walks through a run of copies that cannot be hits. keep may be nil.
func (s *snapshot) filtered(keep func(row int) bool) *snapshot {
	view := &snapshot{s.size, s.next, slices.Clone(s.parts)}
	for i := range view.parts {
		if p := &view.parts[i]; keep != nil || p.removed != nil {
			p.members = p.listMembers(func(at int) bool { return p.has(at) && (keep == nil || keep(p.rows[at])) })
		}
	}
	return view
}
