package tree

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/linalg"
)

func Example() {
	stump := []Node{{Left: 1, Right: 2, Feature: 1, Threshold: 0.5}, {}, {}}
	forest, _ := Compile([][]Node{stump}, 2)
	steps := forest.NewWalker().Walk(linalg.NewDense([]float64{0, 0.7}))
	fmt.Println("leaf", forest.Leaf(steps[0]))
	// Output: leaf 1
}

// grow appends a random subtree, and returns the place of its root.
func grow(t *rapid.T, nodes *[]Node, depth, categories int) int {
	at := len(*nodes)
	*nodes = append(*nodes, Node{})
	if depth == 0 || rapid.IntRange(0, 4).Draw(t, "leaf") == 0 {
		return at
	}
	n := Node{Feature: rapid.IntRange(0, 5).Draw(t,
		"feature"), Threshold: float64(rapid.IntRange(-2, 3).Draw(t, "threshold"))}
	n.NumCategories = rapid.IntRange(0, categories).Draw(t, "categories")
	for c := range n.NumCategories {
		if rapid.Bool().Draw(t, "left") {
			n.Categories = append(n.Categories, float64(c))
		}
	}
	n.Left = grow(t, nodes, depth-1, categories)
	n.Right = grow(t, nodes, depth-1, categories)
	(*nodes)[at] = n
	return at
}

func TestWalkAgreesWithFollowingTheNodes(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		trees := make([][]Node, rapid.IntRange(1, 10).Draw(t, "trees"))
		categories := 4 * rapid.IntRange(0, 1).Draw(t, "any categories")
		for i := range trees {
			grow(t, &trees[i], 3, categories)
		}
		size := rapid.SampledFrom([]int{6, maxDirect + 1}).Draw(t, "size")
		forest, err := Compile(trees, size)
		require.NoError(t, err)
		nodeOf, walker := map[int]int{}, forest.NewWalker()
		forest.Each(func(step, _, node int) { nodeOf[step] = node })
		for round := range 4 {
			values := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 1, 2, 3, 7, -1, 0.5, math.NaN()}), 6, 6).Draw(t,
				"values")
			v := linalg.NewDense(append(values, make([]float64, size-6)...))
			if round%2 == 1 {
				v, _ = linalg.NewSparse(size, []int32{1, 2, 5}, values[:3])
			}
			for i, step := range walker.Walk(v) {
				at, leaf := 0, 0
				for n := &trees[i][0]; !n.isLeaf(); n = &trees[i][at] {
					if at = n.Right; n.goesLeft(v.AtVec(n.Feature)) {
						at = n.Left
					}
				}
				for _, n := range trees[i][:at] { // grow numbers the nodes from left to right
					if n.isLeaf() {
						leaf++
					}
				}
				require.Equal(t, []int{at, leaf}, []int{nodeOf[int(step)], forest.Leaf(step)})
			}
		}
	})
}

func TestDamagedTrees(t *testing.T) {
	for want, nodes := range map[string][]Node{
		"no nodes":            {},
		"makes a cycle":       {{Left: 1, Right: 2}, {Left: 1, Right: 2}, {}},
		"two parents":         {{Left: 1, Right: 1}, {}},
		"has the child 3":     {{Left: 1, Right: 3}, {}, {}},
		"has the child -1":    {{Left: 1, Right: -1}, {}},
		"no node leads to":    {{}, {}},
		"splits on feature 2": {{Left: 1, Right: 2, Feature: 2}, {}, {}},
		"not one of its 2":    {{Left: 1, Right: 2, NumCategories: 2, Categories: []float64{2}}, {}, {}},
	} {
		_, err := Compile([][]Node{{{}}, nodes}, 2)
		assert.ErrorContains(t, err, "tree 1: ")
		assert.ErrorContains(t, err, want)
	}
}
