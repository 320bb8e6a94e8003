package classification

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"textml.example/textml/internal/param"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/internal/tree"
	"textml.example/textml/linalg"
)

// A Tree is a decision tree: its nodes, with the root first and each child after its parent.
type Tree []Node

// A Node is a split or a leaf of a Tree.
type Node struct {
	// Left and Right are the places of a split's children. They are 0 for a leaf.
	Left, Right int
	// Feature is the position in the vector that a split looks at.
	Feature int
	// Threshold is the largest value that goes left, unless the split is by category.
	Threshold float64
	// NumCategories is above 0 if the feature is a category number below it. Then
	// Categories go left and the others right. As in Spark, a value that is no
	// category goes the way that most categories go.
	NumCategories int
	Categories    []float64

	// Prediction is the node's class or, in boosted trees, its value.
	Prediction float64
	// Stats has the weight of the training rows of each class. In boosted trees it
	// has their weight, the sum of their targets and that of the squares.
	Stats []float64
	// Count is the number of those rows, or -1 if Spark 2 did not save it.
	Count int64
	// Impurity is that of those rows, and Gain how far the split lowers it.
	Impurity, Gain float64
}

// An Impurity measures how mixed the classes in a node are.
type Impurity string

// The impurities. The empty Impurity is Gini.
const (
	Gini    Impurity = "gini"
	Entropy Impurity = "entropy"
)

// treeScorer adds up a few numbers from the leaf of each tree.
type treeScorer struct {
	forest *tree.Forest
	width  int
	values []float64 // width for each step of the forest

	// These belong to a fork.
	walker  *tree.Walker
	reached []uint32
	leaves  []float64
}

// newTreeScorer compiles trees. value fills in the numbers of a leaf of tree t.
func newTreeScorer(trees []Tree, size, width int, value func(dst []float64, t int, leaf *Node)) (treeScorer, error) {
	if len(trees) == 0 {
		return treeScorer{}, errors.New("there are no trees")
	}
	if size < 0 || size > math.MaxInt32 {
		return treeScorer{}, fmt.Errorf("a model has 0 to %d features, not %d", math.MaxInt32, size)
	}
	splits := make([][]tree.Node, len(trees))
	for t, nodes := range trees {
		for _, n := range nodes {
			splits[t] = append(splits[t], tree.Node{
				Left: n.Left, Right: n.Right, Feature: n.Feature, Threshold: n.Threshold,
				Categories: n.Categories, NumCategories: n.NumCategories,
			})
		}
	}
	forest, err := tree.Compile(splits, size)
	if err != nil {
		return treeScorer{}, err
	}
	s := treeScorer{forest: forest, width: width, values: make([]float64, forest.Len()*width)}
	forest.Each(func(step, t, node int) { value(s.values[step*width:][:width], t, &trees[t][node]) })
	return s, nil
}

// checkStats makes sure that every node has so many statistics, all finite.
func checkStats(trees []Tree, want int) error {
	for t, nodes := range trees {
		for i, n := range nodes {
			if len(n.Stats) != want || want == 0 {
				return fmt.Errorf("tree %d: node %d has %d statistics, and the model needs %d",
					t, i, len(n.Stats), want)
			}
			if !predictor.Finite(predictor.Sum(n.Stats)) || !predictor.Finite(n.Prediction) {
				return fmt.Errorf("tree %d: node %d has a number that is not finite", t, i)
			}
		}
	}
	return nil
}

func (s treeScorer) fork() treeScorer {
	s.walker = s.forest.NewWalker()
	return s
}

// sum sets the first numbers of dst to the sums over the leaves that v reaches.
func (s *treeScorer) sum(dst []float64, v linalg.Vector) {
	s.reached = s.walker.Walk(v)
	k := 0
	for ; k+2 <= s.width; k += 2 { // two sums at a time, as each addition waits for the one before
		var a, b float64
		for _, step := range s.reached {
			pair := (*[2]float64)(s.values[int(step)*s.width+k:])
			a, b = a+pair[0], b+pair[1]
		}
		dst[k], dst[k+1] = a, b
	}
	if k < s.width {
		var sum float64
		for _, step := range s.reached {
			sum += s.values[int(step)*s.width+k]
		}
		dst[k] = sum
	}
}

func (s *treeScorer) Leaves() []float64 {
	s.leaves = s.leaves[:0]
	for _, step := range s.reached {
		s.leaves = append(s.leaves, float64(s.forest.Leaf(step)))
	}
	return s.leaves
}

// A voteScorer adds up what each tree gives to each class.
type voteScorer struct{ treeScorer }

func (s *voteScorer) Fork() predictor.Scorer { return &voteScorer{s.fork()} }

func (s *voteScorer) Score(raw []float64, v linalg.Vector) error {
	s.sum(raw, v)
	return nil
}

func (*voteScorer) Probability(probability, raw []float64) { predictor.Shares(probability, raw) }

// checkEnsemble checks the parameters of a classifier of many trees, whose
// FeatureSubsetStrategy is a word or a number.
func checkEnsemble(params any) error {
	if err := param.Check(params); err != nil {
		return err
	}
	strategy, _ := param.Get[string](params, "featureSubsetStrategy")
	n, err := strconv.ParseFloat(strategy, 64)
	if err == nil && n > 0 && (n <= 1 || n == math.Trunc(n)) ||
		slices.Contains([]string{"auto", "all", "onethird", "sqrt", "log2"}, strings.ToLower(strategy)) {
		return nil
	}
	return param.Errorf("FeatureSubsetStrategy",
		"FeatureSubsetStrategy is %.80q, not auto, all, onethird, sqrt, log2, a fraction or a count", strategy)
}
