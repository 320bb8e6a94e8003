package main

import (
	"fmt"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

const aboutClassify = `One row a call, on one core, with the form of the call that reuses its buffers: the mean in the
best of ten rounds. scikit-learn trains the models on AG News, and every side runs the same vocabulary, weights and
trees. A page goes from its text through TF-IDF of 20,000 terms. The forest has 100 trees of depth 10, and gets ready
vectors of 1,000 features; the peers take them dense only. Treelite compiles it to C. Python's share is taken off the
peers' times, as the time of the same calls to a model that does nothing. ONNX Runtime computes in single precision,
so the probabilities must agree within 1e-4.`

// A peerRun is a runtime's mean seconds for a row, and the probabilities of all rows, one after another.
type peerRun struct {
	Seconds       float64
	Probabilities []float64
}

// A linearAnswer has a row of weights and a bias for each class.
type linearAnswer struct {
	Weights [][]float64
	Biases  []float64
	ONNX    peerRun
}

type forestAnswer struct {
	Trees          []classification.Tree
	Vectors        [][]float64
	ONNX, Treelite peerRun
}

// A classifyAnswer is what onnx_peer.py prints.
type classifyAnswer struct {
	Vocabulary      []string
	IDF             []float64
	Logistic, Bayes linearAnswer
	Forest          forestAnswer
}

func classifySuite(b *bench) error {
	pages, err := b.data(c4Pages)
	if err != nil {
		return err
	}
	news, err := b.data(agNews)
	if err != nil {
		return err
	}
	texts, err := b.texts(pages)
	if err != nil {
		return err
	}
	var peer classifyAnswer
	if err := b.pythonPeer(&peer, "onnx_peer.py", news, pages, b.rounds(serveRounds)); err != nil {
		return err
	}
	return onOneCore(func() error {
		if err := b.raceLinearModels(&peer, texts); err != nil {
			return err
		}
		return b.raceForest(&peer.Forest)
	})
}

func (b *bench) raceLinearModels(peer *classifyAnswer, texts []string) error {
	counter, err := feature.NewCountVectorizerModel(feature.CountVectorizer{}, peer.Vocabulary)
	if err != nil {
		return err
	}
	idf, err := feature.NewIDFModel(feature.IDF{}, peer.IDF, nil, 0)
	if err != nil {
		return err
	}
	logistic, err := peer.Logistic.logistic()
	if err != nil {
		return err
	}
	bayes, err := peer.Bayes.bayes()
	if err != nil {
		return err
	}
	for _, c := range []struct {
		name       string
		classifier pipeline.Transformer
		onnx       peerRun
	}{{"logistic regression", logistic, peer.Logistic.ONNX}, {"naive Bayes", bayes, peer.Bayes.ONNX}} {
		runner, err := pipeline.NewModel(&feature.RegexTokenizer{Pattern: `[a-z0-9]+`, MatchTokens: true}, counter, idf,
			&feature.Normalizer{OutputCol: "features"}, c.classifier).NewRunner("probability", "prediction")
		if err != nil {
			return err
		}
		serve := func(i int) (pipeline.Row, error) { return runner.TransformText(b.ctx, texts[i]) }
		err = b.raceRows("a C4 page to its class, "+c.name, len(texts), serve, rival{"ONNX Runtime", c.onnx, 25})
		if err != nil {
			return err
		}
	}
	return nil
}

func (a linearAnswer) matrix() (*linalg.Matrix, error) {
	rows := make([]linalg.Vector, len(a.Weights))
	for i, weights := range a.Weights {
		rows[i] = linalg.NewDense(weights)
	}
	return linalg.NewMatrix(rows...)
}

func (a linearAnswer) logistic() (pipeline.Transformer, error) {
	weights, err := a.matrix()
	if err != nil {
		return nil, err
	}
	return classification.NewLogisticRegressionModel(
		classification.LogisticRegression{}, weights, a.Biases, len(a.Biases), true)
}

func (a linearAnswer) bayes() (pipeline.Transformer, error) {
	weights, err := a.matrix()
	if err != nil {
		return nil, err
	}
	return classification.NewNaiveBayesModel(classification.NaiveBayes{}, a.Biases, weights, nil)
}

func (b *bench) raceForest(peer *forestAnswer) error {
	features, classes := len(peer.Vectors[0]), len(peer.Trees[0][0].Stats)
	forest, err := classification.NewRandomForestClassificationModel(
		classification.RandomForestClassifier{FeaturesCol: "features"}, peer.Trees, features, classes)
	if err != nil {
		return err
	}
	dense, sparse := make([]linalg.Vector, len(peer.Vectors)), make([]linalg.Vector, len(peer.Vectors))
	for i, values := range peer.Vectors {
		dense[i] = linalg.NewDense(values)
		if sparse[i], err = withoutZeros(values); err != nil {
			return err
		}
	}
	for _, form := range []struct {
		name    string
		vectors []linalg.Vector
	}{{"dense", dense}, {"sparse", sparse}} {
		runner, err := pipeline.NewModel(forest).NewRowRunner("probability", "prediction")
		if err != nil {
			return err
		}
		serve := func(i int) (pipeline.Row, error) {
			return runner.TransformRow(b.ctx, pipeline.In("features", form.vectors[i]))
		}
		err = b.raceRows("a "+form.name+" vector to its class, random forest", len(form.vectors), serve,
			rival{"ONNX Runtime", peer.ONNX, 2}, rival{"Treelite", peer.Treelite, 0})
		if err != nil {
			return err
		}
	}
	return nil
}

func withoutZeros(values []float64) (linalg.Vector, error) {
	var indices []int32
	var kept []float64
	for i, value := range values {
		if value != 0 {
			indices, kept = append(indices, int32(i)), append(kept, value)
		}
	}
	return linalg.NewSparse(len(values), indices, kept)
}

// A rival is a peer's run, with the least ratio wanted against it.
type rival struct {
	name   string
	run    peerRun
	target float64
}

// raceRows times a classifier row by row, and compares its probabilities and its time with each rival's.
func (b *bench) raceRows(name string, rows int, serve func(int) (pipeline.Row, error), rivals ...rival) error {
	var probabilities []float64
	for i := range rows {
		row, err := serve(i)
		if err != nil {
			return err
		}
		v, err := row.Vector("probability")
		if err != nil {
			return err
		}
		probabilities = append(probabilities, v.Dense()...)
	}
	seconds, allocated, err := b.timeRows(rows, serve)
	if err != nil {
		return err
	}
	for _, r := range rivals {
		if err := sameNumbers(probabilities, r.run.Probabilities, 1e-4); err != nil {
			return fmt.Errorf("%s, against %s: %w", name, r.name, err)
		}
		b.compare(name, r.name, seconds, r.run.Seconds, r.target)
	}
	b.figure("allocations for "+name, allocated, "a row", "0")
	return nil
}
