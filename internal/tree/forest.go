package tree

import (
	"fmt"
	"math"
	"slices"

	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
)

// group is the number of trees that are walked side by side, so that the CPU
// waits for their nodes at the same time.
const group = 8

// maxSteps keeps the sum of a group of steps within 32 bits.
const maxSteps = 1 << 28

// A step is a compiled node. The walk goes on to next if the value in slot is at
// most limit, and else to the step after that. A leaf leads to itself.
type step struct {
	limit      float64
	slot, next uint32
}

// A Forest is trees compiled for walking. It never changes.
type Forest struct {
	steps  []step
	places []place  // for each step
	roots  []uint32 // padded to whole groups with the step of a lone leaf
	trees  int

	// Slot 0 is always 0. Then there is one for each feature in use, and one for
	// each distinct split by category, which is 1 if a value and 0 part there.
	used       predictor.FeatureSet
	categories [][]categorySlot // for each feature in use, or nil if no split is by category
	slots      int
}

// A place says which node a step is, and for a leaf its number from the left.
type place struct{ node, leaf int32 }

type categorySlot struct {
	rule Node
	slot int
}

// Compile checks trees for vectors of the given size. It keeps none of their memory.
func Compile(trees [][]Node, size int) (*Forest, error) {
	var features []int32
	total := 1
	for t, nodes := range trees {
		if err := check(nodes, size); err != nil {
			return nil, fmt.Errorf("tree %d: %w", t, err)
		}
		if total += len(nodes); total > maxSteps {
			return nil, fmt.Errorf("the trees have over %d nodes", maxSteps)
		}
		for _, n := range nodes {
			if !n.isLeaf() {
				features = append(features, int32(n.Feature))
			}
		}
	}
	f := &Forest{trees: len(trees), used: predictor.FeatureSetOf(size, features)}
	f.slots = 1 + len(f.used.Indices)
	f.steps, f.places = append(make([]step, 0, total), step{}), make([]place, 1, total)
	known := map[string]int{}
	for _, nodes := range trees {
		f.add(nodes, known)
	}
	f.roots = append(f.roots, make([]uint32, -len(trees)&(group-1))...)
	return f, nil
}

// add compiles a tree from left to right. known has the slots of the splits by category.
func (f *Forest) add(nodes []Node, known map[string]int) {
	type visit struct{ node, step int }
	reserve := func(n int) int {
		f.steps, f.places = append(f.steps, make([]step, n)...), append(f.places, make([]place, n)...)
		return len(f.steps) - n
	}
	pending, leaves := []visit{{0, reserve(1)}}, int32(0)
	f.roots = append(f.roots, uint32(pending[0].step))
	for len(pending) > 0 {
		at := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		n := nodes[at.node]
		if f.places[at.step] = (place{int32(at.node), leaves}); n.isLeaf() {
			f.steps[at.step], leaves = step{next: uint32(at.step)}, leaves+1
			continue
		}
		left := reserve(2)
		right, s := left+1, step{n.Threshold, uint32(1 + f.used.Find(n.Feature)), uint32(left)}
		if n.NumCategories > 0 {
			n.Categories = slices.Compact(slices.Sorted(slices.Values(n.Categories)))
			if s.limit, s.slot = 0, uint32(f.categorySlot(n, known)); !n.goesLeft(0) {
				left, right = right, left
			}
		}
		f.steps[at.step] = s
		pending = append(pending, visit{n.Right, right}, visit{n.Left, left})
	}
}

func (f *Forest) categorySlot(n Node, known map[string]int) int {
	key := fmt.Sprint(n.Feature, n.NumCategories, n.Categories)
	if known[key] == 0 {
		if f.categories == nil {
			f.categories = make([][]categorySlot, len(f.used.Indices))
		}
		list := &f.categories[f.used.Find(n.Feature)]
		*list, known[key] = append(*list, categorySlot{n, f.slots}), f.slots
		f.slots++
	}
	return known[key]
}

// Len returns the number of steps. Walk returns numbers below it.
func (f *Forest) Len() int { return len(f.steps) }

// Each calls visit with every step of every tree, and the node that it is.
func (f *Forest) Each(visit func(step, tree, node int)) {
	for t, root := range f.roots[:f.trees] {
		end := len(f.steps)
		if t+1 < f.trees {
			end = int(f.roots[t+1])
		}
		for s := int(root); s < end; s++ {
			visit(s, t, int(f.places[s].node))
		}
	}
}

// Leaf returns the number of a leaf's step among its tree's leaves, from the left.
func (f *Forest) Leaf(step uint32) int { return int(f.places[step].leaf) }

// A Walker walks a forest on one goroutine.
type Walker struct {
	*Forest
	values  []float64 // by slot; zero between walks
	touched []int
	reached []uint32
}

// NewWalker returns a Walker of f.
func (f *Forest) NewWalker() *Walker {
	return &Walker{Forest: f, values: make([]float64, f.slots), reached: make([]uint32, len(f.roots))}
}

// Walk returns the step of the leaf that v reaches in each tree. The result is
// valid until the next walk.
func (w *Walker) Walk(v linalg.Vector) []uint32 {
	w.scatter(v)
	copy(w.reached, w.roots)
	for at := w.reached; len(at) > 0; at = at[group:] {
		descend((*[group]uint32)(at), w.steps, w.values)
	}
	for _, slot := range w.touched {
		w.values[slot] = 0
	}
	return w.reached[:w.trees]
}

func (w *Walker) scatter(v linalg.Vector) {
	w.touched = w.touched[:0]
	if v.IsDense() {
		for j, index := range w.used.Indices {
			if x := v.Values()[index]; x != 0 {
				w.set(j, x)
			}
		}
		return
	}
	for k, index := range v.Indices() {
		if j := w.used.Find(int(index)); j < len(w.used.Indices) {
			w.set(j, v.Values()[k])
		}
	}
}

// set fills the slots of the feature in use that has number j.
func (w *Walker) set(j int, x float64) {
	w.values[1+j], w.touched = x, append(w.touched, 1+j)
	if w.categories == nil {
		return
	}
	for i := range w.categories[j] {
		if c := &w.categories[j][i]; c.rule.goesLeft(x) != c.rule.goesLeft(0) {
			w.values[c.slot], w.touched = 1, append(w.touched, c.slot)
		}
	}
}

// descend moves each of a group of trees from its root to a leaf.
func descend(at *[group]uint32, steps []step, values []float64) {
	next := func(i uint32) uint32 {
		s := &steps[i]
		var left uint32
		if values[s.slot] <= s.limit {
			left = 1
		}
		return s.next + 1 - left
	}
	a, b, c, d, e, f, g, h := at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7]
	// A step leads only forwards, so the sum stands still when all are at leaves.
	for before := uint32(math.MaxUint32); a+b+c+d+e+f+g+h != before; {
		before = a + b + c + d + e + f + g + h
		a, b, c, d, e, f, g, h = next(a), next(b), next(c), next(d), next(e), next(f), next(g), next(h)
	}
	*at = [group]uint32{a, b, c, d, e, f, g, h}
}
