package conformance_test

import (
	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// A subject is a stage that reads columns of [table].
type subject struct {
	name  string
	stage pipeline.Stage
	kind  kind
}

type kind int

const (
	exact  kind = iota // a fit here gives what a fit in Spark gives
	solved             // each fit has its own solver, and only a given model's results agree
	random             // and here two fits differ as well
	own                // Spark lacks the stage
)

func subjects() []subject {
	thresholds := []float64{0.5, 0.2, 0.3}
	return []subject{
		{"sql", &feature.SQLTransformer{
			Statement: "SELECT *, concat_ws('-', upper(topic), tokens) AS joined, length(joined) AS n, counts AS same FROM __THIS__",
		}, exact},
		{"cleaner", &feature.Cleaner{
			InputCols: []string{"topic", "text"}, StripTags: true, StripURLs: true, Lowercase: true,
			Replacements: []feature.Replacement{{Old: "the", New: `'${a}\`}, {Old: `(\w)\1`, New: "$1", Regexp: true}},
		}, exact},
		{"tokenizer", &feature.Tokenizer{InputCol: "text", OutputCol: "out"}, exact},
		{"regex", &feature.RegexTokenizer{Pattern: `[aeiou]`, KeepEmpty: true, OutputCol: "out"}, exact},
		{"terrier", &feature.TerrierTokenizer{OutputCol: "out"}, own},
		{"unicode", &feature.UnicodeTokenizer{Locale: "tr", OutputCol: "out"}, own},
		{"stemmer", &feature.Stemmer{InputCol: "tokens"}, own},
		{"stop-words", &feature.StopWordsRemover{InputCol: "tokens", StopWords: []string{"rain", "THE"}}, exact},
		{"ngram", &feature.NGram{InputCol: "tokens", N: 3}, exact},
		{"hashing", &feature.HashingTF{InputCol: "tokens", NumFeatures: 7}, exact},
		{"vocabulary", &feature.CountVectorizer{InputCol: "tokens", MinDF: 2}, solved}, // Spark breaks ties at random
		{"word2vec", &feature.Word2Vec{InputCol: "tokens", VectorSize: 3, MinCount: 1}, random},
		{"idf", &feature.IDF{InputCol: "counts", MinDocFreq: 25}, exact},
		{"normalizer", &feature.Normalizer{InputCol: "counts", P: 3}, exact},
		{"assembler", &feature.VectorAssembler{InputCols: []string{"weight", "counts"}}, exact},
		{"indexer", &feature.StringIndexer{InputCol: "topic", HandleInvalid: feature.InvalidKeep}, exact},
		{"index-to-string", &feature.IndexToString{InputCol: "label", Labels: []string{"a", "b", "c"}}, exact},
		{"size-hint", &feature.VectorSizeHint{InputCol: "counts", Size: 12}, exact},
		{"chi-squared", &feature.ChiSqSelector{FeaturesCol: "counts", NumTopFeatures: 5}, exact},
		{"univariate", &feature.UnivariateFeatureSelector{
			FeaturesCol: "dense", FeatureType: feature.Continuous, LabelType: feature.Categorical, SelectionThreshold: new(2.0),
		}, exact},
		{"scaler", &feature.StandardScaler{InputCol: "counts"}, exact},
		{"scaler-mean", &feature.StandardScaler{InputCol: "counts", WithMean: true}, exact},
		{"scaler-mean-alone", &feature.StandardScaler{InputCol: "dense", WithMean: true, NoStd: true}, exact},
		{"pca", &feature.PCA{InputCol: "counts", K: 3}, solved},
		{"one-hot", &feature.OneHotEncoder{InputCol: "label"}, exact},
		{"one-hot-keep", &feature.OneHotEncoder{InputCol: "level", HandleInvalid: feature.InvalidKeep}, exact},
		{"one-hot-all", &feature.OneHotEncoder{
			InputCols: []string{"level", "flag"}, OutputCols: []string{"a", "b"}, HandleInvalid: feature.InvalidKeep, KeepLast: true,
		}, exact},

		{"logistic", &classification.LogisticRegression{FeaturesCol: "counts", RegParam: 0.1, MaxIter: 3, Thresholds: thresholds}, solved},
		{"bayes", &classification.NaiveBayes{FeaturesCol: "counts", WeightCol: "weight", Thresholds: thresholds}, exact},
		{"bayes-complement", &classification.NaiveBayes{FeaturesCol: "counts", ModelType: classification.BayesComplement}, exact},
		{"bayes-bernoulli", &classification.NaiveBayes{FeaturesCol: "marks", ModelType: classification.BayesBernoulli}, exact},
		{"bayes-gaussian", &classification.NaiveBayes{FeaturesCol: "dense", ModelType: classification.BayesGaussian}, exact},
		{"svc", &classification.LinearSVC{FeaturesCol: "counts", LabelCol: "flag", MaxIter: 3, Threshold: -0.3}, solved},
		{"one-vs-rest", &classification.OneVsRest{FeaturesCol: "counts", Classifier: &classification.LinearSVC{MaxIter: 2}}, solved},
		{"tree", &classification.DecisionTreeClassifier{FeaturesCol: "counts", LeafCol: "leaf", Thresholds: thresholds}, solved},
		{"tree-class-alone", &classification.DecisionTreeClassifier{
			FeaturesCol: "dense", MaxDepth: 2, Thresholds: []float64{1, 0.01, 1}, NoRawPrediction: true, NoProbability: true,
		}, solved},
		{"forest", &classification.RandomForestClassifier{FeaturesCol: "counts", NumTrees: 9, MaxDepth: 3, LeafCol: "leaf"}, solved},
		{"boosted", &classification.GBTClassifier{FeaturesCol: "dense", LabelCol: "flag", MaxIter: 3, MaxDepth: 2, LeafCol: "leaf"}, solved},
		{"perceptron", &classification.MultilayerPerceptronClassifier{FeaturesCol: "counts", Layers: []int{12, 5, 4, 3}, MaxIter: 4}, solved},
	}
}
