// Package tree finds the leaves that a vector reaches in decision trees.
//
// A forest is compiled so that every split is one comparison of a number in a
// small dense array, and several trees are walked side by side without a
// branch. Only the stored elements of a sparse vector are looked at.
package tree

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Node is a split or a leaf. A tree is a list of them, with the root first.
type Node struct {
	// Left and Right are the places of the children, after the node's own. They
	// are 0 for a leaf.
	Left, Right int
	Feature     int
	// Threshold is the largest value that goes left, unless NumCategories is above 0.
	Threshold float64
	// Categories go left, and the others of the NumCategories go right.
	Categories    []float64
	NumCategories int
}

func (n *Node) isLeaf() bool { return n.Left == 0 && n.Right == 0 }

// goesLeft is the rule of a split. As in Spark, a value that is no category at
// all goes the way of the greater number of categories, or right on a tie.
func (n *Node) goesLeft(x float64) bool {
	if n.NumCategories <= 0 {
		return x <= n.Threshold
	}
	if x >= 0 && x < float64(n.NumCategories) && x == math.Trunc(x) {
		_, found := slices.BinarySearch(n.Categories, x)
		return found
	}
	return len(n.Categories) > n.NumCategories/2
}

// check makes sure that the nodes are one tree, for vectors of the given size.
func check(nodes []Node, size int) error {
	if len(nodes) == 0 {
		return errors.New("it has no nodes")
	}
	reached := make([]bool, len(nodes))
	for i, n := range nodes {
		if i > 0 && !reached[i] {
			return fmt.Errorf("no node leads to node %d", i)
		}
		if n.isLeaf() {
			continue
		}
		for _, child := range []int{n.Left, n.Right} {
			switch {
			case child < 0 || child >= len(nodes):
				return fmt.Errorf("node %d has the child %d, and there are %d nodes", i, child, len(nodes))
			case child <= i || reached[child]:
				return fmt.Errorf("node %d leads to node %d, which makes a cycle or gives it two parents", i, child)
			}
			reached[child] = true
		}
		if n.Feature < 0 || n.Feature >= size {
			return fmt.Errorf("node %d splits on feature %d, and there are %d features", i, n.Feature, size)
		}
		outside := func(c float64) bool { return !(c >= 0 && c < float64(n.NumCategories) && c == math.Trunc(c)) }
		if slices.ContainsFunc(n.Categories, outside) {
			return fmt.Errorf("node %d has a category that is not one of its %d", i, n.NumCategories)
		}
	}
	return nil
}
