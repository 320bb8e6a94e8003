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
const group = 32

const (
	maxSteps = 1 << 30
	// maxDirect is the largest vector in which every feature has a slot, used or not.
	maxDirect = 1 << 12
)

// A step is a compiled node. The walk goes on to next if the value in slot is at
// most limit, and else to the step after that. A leaf leads to itself, as no
// value is at most NaN.
type step struct {
	limit      float64
	slot, next uint32
}

// A Forest is trees compiled for walking. It never changes.
type Forest struct {
	steps  []step
	places []place // for each step
	roots  []uint32
	size   int

	// There is a slot for each feature in use, and then one for each distinct split
	// by category, which is 1 for a value that goes the other way than 0 does.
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
	total := 0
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
	for i := 0; size <= maxDirect && i < size; i++ {
		features = append(features, int32(i))
	}
	f := &Forest{size: size, used: predictor.FeatureSetOf(size, features)}
	f.slots = len(f.used.Indices)
	f.steps, f.places = make([]step, 0, total), make([]place, 0, total)
	known := map[string]int{}
	for _, nodes := range trees {
		f.add(nodes, known)
	}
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
			f.steps[at.step], leaves = step{limit: math.NaN(), next: uint32(at.step) - 1}, leaves+1
			continue
		}
		left := reserve(2)
		right, s := left+1, step{n.Threshold, uint32(f.used.Find(n.Feature)), uint32(left)}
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
	for t, root := range f.roots {
		end := len(f.steps)
		if t+1 < len(f.roots) {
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
	values  []float64 // by slot; zero but for those touched
	touched []int
	reached []uint32
}

// NewWalker returns a Walker of f.
func (f *Forest) NewWalker() *Walker {
	return &Walker{Forest: f, values: make([]float64, max(f.slots, 1)), reached: make([]uint32, len(f.roots))}
}

// Walk returns the step of the leaf that v reaches in each tree. The result is
// valid until the next walk.
func (w *Walker) Walk(v linalg.Vector) []uint32 {
	values := v.Values()
	if !v.IsDense() || w.slots != w.size || w.categories != nil || w.size == 0 { // else the vector is its own slots
		w.scatter(v)
		values = w.values
	}
	copy(w.reached, w.roots)
	for trees := range slices.Chunk(w.reached, group) {
		for descend(trees, w.steps, values) {
		}
	}
	return w.reached
}

func (w *Walker) scatter(v linalg.Vector) {
	for _, slot := range w.touched {
		w.values[slot] = 0
	}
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
	w.values[j], w.touched = x, append(w.touched, j)
	if w.categories == nil {
		return
	}
	for i := range w.categories[j] {
		if c := &w.categories[j][i]; c.rule.goesLeft(x) != c.rule.goesLeft(0) {
			w.values[c.slot], w.touched = 1, append(w.touched, c.slot)
		}
	}
}

// descend takes one step in each of some trees, and reports whether any was not at a leaf.
func descend(at []uint32, steps []step, values []float64) bool {
	var moved uint32
	for t, i := range at {
		s := &steps[i]
		var left uint32
		if values[s.slot] <= s.limit {
			left = 1
		}
		next := s.next + 1 - left
		at[t], moved = next, moved|(next^i)
	}
	return moved != 0
}
