package similarity

import (
	"context"
	"slices"
	"sync/atomic"
)

// Groups returns the groups of near-duplicates: the sets of rows that the pairs
// of Pairs connect. Two rows of a group may thus score less than minScore, if a
// chain of others links them. Each group has two or more rows, ascending, and
// the groups are ordered by their first rows. Memory is linear in the number of
// rows, and copies of a vector are searched for only once.
func (x *Index) Groups(ctx context.Context, minScore float64, opts ...Option) ([][]int, error) {
	if x == nil {
		return nil, errNilIndex
	}
	l, err := newLimits(unlimited, append(slices.Clip(opts), MinScore(minScore)))
	if err != nil {
		return nil, err
	}
	view := x.view().filtered(l.keep)
	sets, heads := newUnionFind(view), view.firstMembers()
	link := heads.eachRow(func(s *searcher, p *part, at int) (Result, bool) {
		if head := p.members.of(int(p.slots[at])); len(head) > 0 && int(head[0]) == at {
			e := p.entry(at)
			r, own := request{query: e.normed, limits: l, self: noRow, first: e.row + 1}, sets.node(e.row)
			r.keep = func(row int) bool { return sets.root(sets.node(row)) != sets.root(own) }
			for _, h := range s.search(heads, r) {
				sets.join(own, sets.node(h.ID))
			}
		}
		return Result{}, false
	})
	for _, err := range x.run(ctx, link, 0) {
		if err != nil {
			return nil, err
		}
	}
	// Copies go where the first of them went. If that matched nothing else, they
	// are a group only if they match each other.
	sizes := sets.sizes()
	for i := range view.parts {
		p := &view.parts[i]
		for slot, v := range p.vectors {
			copies := p.members.of(slot)
			if len(copies) < 2 {
				continue
			}
			head := sets.node(p.rows[copies[0]])
			if sizes[sets.root(head)] > 1 || plainScore(v.Vector, v.Vector, x.config.dot) >= l.minScore {
				for _, at := range copies[1:] {
					sets.join(head, sets.node(p.rows[at]))
				}
			}
		}
	}
	return sets.groups(), nil
}

// firstMembers returns s with only the first member of each slot.
func (s *snapshot) firstMembers() *snapshot {
	view := &snapshot{s.size, s.next, slices.Clone(s.parts)}
	for i := range view.parts {
		p := &s.parts[i]
		view.parts[i].members = p.listMembers(func(at int) bool {
			all := p.members.of(int(p.slots[at]))
			return len(all) > 0 && int(all[0]) == at
		})
	}
	return view
}

// A unionFind is disjoint sets of rows, which goroutines may share. A node is a
// position in rows, and the root of a set is its lowest node.
type unionFind struct {
	rows    []int
	parents []atomic.Int64
}

func newUnionFind(view *snapshot) *unionFind {
	s := &unionFind{}
	for i := range view.parts {
		s.rows = append(s.rows, view.parts[i].rows...)
	}
	s.parents = make([]atomic.Int64, len(s.rows))
	for i := range s.parents {
		s.parents[i].Store(int64(i))
	}
	return s
}

func (s *unionFind) node(row int) int64 {
	if row >= len(s.rows) || s.rows[row] != row { // rows before it were removed
		row, _ = slices.BinarySearch(s.rows, row)
	}
	return int64(row)
}

func (s *unionFind) root(node int64) int64 {
	for {
		parent := s.parents[node].Load()
		above := s.parents[parent].Load()
		if above == parent {
			return parent
		}
		s.parents[node].Store(above) // any ancestor will do, so a lost update is harmless
		node = above
	}
}

func (s *unionFind) join(a, b int64) {
	for {
		a, b = s.root(a), s.root(b)
		if high := max(a, b); a == b || s.parents[high].CompareAndSwap(high, min(a, b)) {
			return
		}
	}
}

// sizes returns the size of each set, by its root.
func (s *unionFind) sizes() []int {
	sizes := make([]int, len(s.rows))
	for node := range s.rows {
		sizes[s.root(int64(node))]++
	}
	return sizes
}

// groups returns the rows of the sets that have more than one.
func (s *unionFind) groups() [][]int {
	var groups [][]int
	sizes, groupOf := s.sizes(), map[int64]int{}
	for node, row := range s.rows {
		root := s.root(int64(node))
		if sizes[root] < 2 {
			continue
		}
		if root == int64(node) {
			groupOf[root], groups = len(groups), append(groups, make([]int, 0, sizes[root]))
		}
		groups[groupOf[root]] = append(groups[groupOf[root]], row)
	}
	return groups
}
