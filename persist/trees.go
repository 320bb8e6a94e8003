package persist

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"textml.example/textml/classification"
	"textml.example/textml/pipeline"
)

// nodeRow is a node of a tree as Spark saves it. A leaf has -1 for its gain, its
// children and the numbers of its split.
type nodeRow struct {
	ID         int32     `parquet:"id"`
	Prediction float64   `parquet:"prediction"`
	Impurity   float64   `parquet:"impurity"`
	Stats      []float64 `parquet:"impurityStats,list"`
	Count      int64     `parquet:"rawCount"`
	Gain       float64   `parquet:"gain"`
	Left       int32     `parquet:"leftChild"`
	Right      int32     `parquet:"rightChild"`
	Split      splitRow  `parquet:"split"`
}

type splitRow struct {
	Feature       int32     `parquet:"featureIndex"`
	Left          []float64 `parquet:"leftCategoriesOrThreshold,list"`
	NumCategories int32     `parquet:"numCategories"` // -1 for a threshold
}

func nodeRows(tree classification.Tree) []nodeRow {
	rows := make([]nodeRow, len(tree))
	for id, n := range tree {
		row := nodeRow{int32(id), n.Prediction, n.Impurity, n.Stats, n.Count, -1, -1, -1, splitRow{-1, []float64{}, -1}}
		if n.Left != 0 {
			row.Gain, row.Left, row.Right = n.Gain, int32(n.Left), int32(n.Right)
			row.Split = splitRow{int32(n.Feature), []float64{n.Threshold}, -1}
			if n.NumCategories > 0 {
				row.Split.Left, row.Split.NumCategories = notNil(n.Categories), int32(n.NumCategories)
			}
		}
		rows[id] = row
	}
	return rows
}

// nodes reads the rows of nodes, whose columns start with prefix. They may come
// in any order. treeOf has the tree of each row, from 0 to trees-1, or is nil for one tree.
func (t *table) nodes(prefix string, treeOf []int32, trees int) []classification.Tree {
	ids := each[int32](t, prefix+"id")
	left, right := each[int32](t, prefix+"leftChild"), each[int32](t, prefix+"rightChild")
	prediction, impurity := each[float64](t, prefix+"prediction"), each[float64](t, prefix+"impurity")
	gain, stats := each[float64](t, prefix+"gain"), lists[float64](t, prefix+"impurityStats")
	features, categories := each[int32](t, prefix+"split.featureIndex"), each[int32](t, prefix+"split.numCategories")
	limits, counts := lists[float64](t, prefix+"split.leftCategoriesOrThreshold"), slices.Repeat([]int64{-1}, len(ids))
	if t.has(prefix + "rawCount") { // since Spark 3.0
		counts = each[int64](t, prefix+"rawCount")
	}
	if treeOf == nil {
		treeOf = make([]int32, len(ids))
	}
	out := t.emptyTrees(ids, treeOf, trees)
	for i := 0; i < len(ids) && t.err == nil; i++ {
		n := classification.Node{Prediction: prediction[i], Impurity: impurity[i], Stats: stats[i], Count: counts[i]}
		if left[i] != -1 || right[i] != -1 {
			n.Left, n.Right, n.Feature, n.Gain = int(left[i]), int(right[i]), int(features[i]), gain[i]
			switch {
			case n.Left == 0:
				t.failf("tree %d: node %d leads back to the root, which makes a cycle", treeOf[i], ids[i])
			case categories[i] > 0:
				n.NumCategories, n.Categories = int(categories[i]), limits[i]
			case len(limits[i]) == 1:
				n.Threshold = limits[i][0]
			default:
				t.failf("tree %d: node %d has %d thresholds", treeOf[i], ids[i], len(limits[i]))
			}
		}
		out[treeOf[i]][ids[i]] = n
	}
	return out
}

// emptyTrees returns trees with a place for every row, if each tree's rows have the ids from 0 up.
func (t *table) emptyTrees(ids, treeOf []int32, trees int) []classification.Tree {
	if t.err == nil && (trees < 1 || trees > len(ids)) {
		t.failf("%d nodes cannot be %d trees", len(ids), trees)
	}
	if t.err != nil {
		return nil
	}
	found := make([][]int32, trees)
	for i, tree := range treeOf {
		if tree < 0 || int(tree) >= trees {
			t.failf("a node belongs to tree %d, and there are %d trees", tree, trees)
			return nil
		}
		found[tree] = append(found[tree], ids[i])
	}
	out := make([]classification.Tree, trees)
	for tree, ids := range found {
		slices.Sort(ids)
		for want, id := range ids {
			if int(id) != want {
				t.failf("tree %d has node %d where node %d should be: a part file is missing or doubled", tree, id,
					want)
				return nil
			}
		}
		out[tree] = make(classification.Tree, len(ids))
	}
	return out
}

// size reads a count that stands in the metadata beside the parameters.
func (t *table) size(name string) (n int) {
	t.err = cmp.Or(t.err, t.stage.member(name, &n))
	return n
}

func saveDecisionTree(m *classification.DecisionTreeClassificationModel, w *Writer) {
	w.setMember("numFeatures", m.NumFeatures())
	w.setMember("numClasses", m.NumClasses())
	saveRows(w, slices.Values(nodeRows(m.Tree())))
}

func loadDecisionTree(
	params classification.DecisionTreeClassifier, t *table,
) (*classification.DecisionTreeClassificationModel, error) {
	trees, features, classes := t.nodes("", nil, 1), t.size("numFeatures"), t.size("numClasses")
	if t.err != nil {
		return nil, t.err
	}
	return classification.NewDecisionTreeClassificationModel(params, trees[0], features, classes)
}

// saveEnsemble records trees, which Spark loads as models of the given class.
func saveEnsemble(w *Writer, class string, trees []classification.Tree, weights []float64, features int) {
	type row struct {
		Tree int32   `parquet:"treeID"`
		Node nodeRow `parquet:"nodeData"`
	}
	type treeRow struct {
		Tree     int32   `parquet:"treeID"`
		Metadata string  `parquet:"metadata"`
		Weight   float64 `parquet:"weights"`
	}
	w.setMember("numFeatures", features)
	w.setMember("numTrees", len(trees))
	saveRows(w, func(yield func(row) bool) {
		for i, tree := range trees {
			for _, node := range nodeRows(tree) {
				if !yield(row{int32(i), node}) {
					return
				}
			}
		}
	})
	about := make([]treeRow, len(trees))
	for i := range about {
		line, _ := json.Marshal(w.config.newWriter(class, pipeline.Plan{}, 0).meta) // it has no parameters
		about[i] = treeRow{int32(i), string(line), weights[i]}
	}
	saveTable(w, "treesMetadata", slices.Values(about))
}

func (t *table) ensemble() []classification.Tree {
	return t.nodes("nodeData.", each[int32](t, "treeID"), t.size("numTrees"))
}

func saveForest(m *classification.RandomForestClassificationModel, w *Writer) {
	trees := m.Trees()
	w.setMember("numClasses", m.NumClasses())
	saveEnsemble(w, sparkClassification+"DecisionTreeClassificationModel", trees,
		slices.Repeat([]float64{1}, len(trees)), m.NumFeatures())
}

func loadForest(
	params classification.RandomForestClassifier, t *table,
) (*classification.RandomForestClassificationModel, error) {
	trees, features, classes := t.ensemble(), t.size("numFeatures"), t.size("numClasses")
	if t.err != nil {
		return nil, t.err
	}
	return classification.NewRandomForestClassificationModel(params, trees, features, classes)
}

func saveBoostedTrees(m *classification.GBTClassificationModel, w *Writer) {
	w.SetParam("impurity", "variance") // Spark reads the nodes' statistics by it
	saveEnsemble(w, "org.apache.spark.ml.regression.DecisionTreeRegressionModel", m.Trees(), m.TreeWeights(),
		m.NumFeatures())
}

func loadBoostedTrees(params classification.GBTClassifier, t *table) (*classification.GBTClassificationModel, error) {
	trees, features := t.ensemble(), t.size("numFeatures")
	if t.err != nil {
		return nil, t.err
	}
	about, err := t.stage.openTable("treesMetadata")
	if err != nil {
		return nil, err
	}
	idColumn, weightColumn := "treeID", "weights"
	if about.has("_1") { // some releases of Spark 4 leave the columns unnamed
		idColumn, weightColumn = "_1", "_3"
	}
	ids, saved := each[int32](about, idColumn), each[float64](about, weightColumn)
	weights := slices.Repeat([]float64{math.NaN()}, len(trees))
	for i, id := range ids {
		if about.err == nil && (id < 0 || int(id) >= len(trees) || len(ids) != len(trees)) {
			about.failf("its rows are not those of %d trees", len(trees))
		}
		if about.err == nil {
			weights[id] = saved[i]
		}
	}
	if about.err != nil {
		return nil, about.err
	}
	return classification.NewGBTClassificationModel(params, trees, weights, features)
}
