package persist

import (
	"textml.example/textml/classification"
	"textml.example/textml/feature"
)

const (
	sparkFeature        = "org.apache.spark.ml.feature."
	sparkClassification = "org.apache.spark.ml.classification."
	sparkTuning         = "org.apache.spark.ml.tuning."
	ownFeature          = "textml.feature." // the stages that Spark lacks
)

func builtinCodecs() []Codec {
	return []Codec{
		statementCodec(),
		cleanerCodec(),
		paramsCodec[feature.Tokenizer](sparkFeature + "Tokenizer"),
		paramsCodec[feature.RegexTokenizer](sparkFeature + "RegexTokenizer"),
		paramsCodec[feature.StopWordsRemover](sparkFeature + "StopWordsRemover"),
		paramsCodec[feature.NGram](sparkFeature + "NGram"),
		paramsCodec[feature.HashingTF](sparkFeature + "HashingTF"),
		paramsCodec[feature.Normalizer](sparkFeature + "Normalizer"),
		paramsCodec[feature.VectorAssembler](sparkFeature + "VectorAssembler"),
		paramsCodec[feature.IndexToString](sparkFeature + "IndexToString"),
		paramsCodec[feature.IDF](sparkFeature + "IDF"),
		modelCodec(sparkFeature+"IDFModel", saveIDF, loadIDF),
		paramsCodec[feature.CountVectorizer](sparkFeature + "CountVectorizer"),
		modelCodec(sparkFeature+"CountVectorizerModel", saveVocabulary, loadVocabulary),
		paramsCodec[feature.StringIndexer](sparkFeature + "StringIndexer"),
		modelCodec(sparkFeature+"StringIndexerModel", saveLabels, loadLabels),
		paramsCodec[feature.Word2Vec](sparkFeature + "Word2Vec"),
		modelCodec(sparkFeature+"Word2VecModel", saveWordVectors, loadWordVectors),
		paramsCodec[feature.ChiSqSelector](sparkFeature + "ChiSqSelector"),
		modelCodec(sparkFeature+"ChiSqSelectorModel", saveSelection[*feature.ChiSqSelectorModel],
			loadSelection(feature.NewChiSqSelectorModel)),
		paramsCodec[feature.UnivariateFeatureSelector](sparkFeature + "UnivariateFeatureSelector"),
		modelCodec(sparkFeature+"UnivariateFeatureSelectorModel",
			saveSelection[*feature.UnivariateFeatureSelectorModel], loadSelection(feature.NewUnivariateFeatureSelectorModel)),
		paramsCodec[feature.StandardScaler](sparkFeature + "StandardScaler"),
		modelCodec(sparkFeature+"StandardScalerModel", saveScaler, loadScaler),
		paramsCodec[feature.PCA](sparkFeature + "PCA"),
		modelCodec(sparkFeature+"PCAModel", savePCA, loadPCA),
		oneHotEncoderCodec(),
		paramsCodec[feature.OneHotEncoder](sparkFeature + "OneHotEncoderEstimator"), // its name in Spark 2.3 and 2.4
		modelCodec(sparkFeature+"OneHotEncoderModel", saveCategorySizes, loadCategorySizes),
		paramsCodec[feature.VectorSizeHint](sparkFeature + "VectorSizeHint"),

		paramsCodec[classification.LogisticRegression](sparkClassification + "LogisticRegression"),
		modelCodec(sparkClassification+"LogisticRegressionModel", saveLogistic, loadLogistic),
		paramsCodec[classification.NaiveBayes](sparkClassification + "NaiveBayes"),
		modelCodec(sparkClassification+"NaiveBayesModel", saveNaiveBayes, loadNaiveBayes),
		paramsCodec[classification.LinearSVC](sparkClassification + "LinearSVC"),
		modelCodec(sparkClassification+"LinearSVCModel", saveLinearSVC, loadLinearSVC),
		paramsCodec[classification.DecisionTreeClassifier](sparkClassification + "DecisionTreeClassifier"),
		modelCodec(sparkClassification+"DecisionTreeClassificationModel", saveDecisionTree, loadDecisionTree),
		paramsCodec[classification.RandomForestClassifier](sparkClassification + "RandomForestClassifier"),
		modelCodec(sparkClassification+"RandomForestClassificationModel", saveForest, loadForest),
		paramsCodec[classification.GBTClassifier](sparkClassification + "GBTClassifier"),
		modelCodec(sparkClassification+"GBTClassificationModel", saveBoostedTrees, loadBoostedTrees),
		paramsCodec[classification.MultilayerPerceptronClassifier](sparkClassification + "MultilayerPerceptronClassifier"),
		modelCodec(sparkClassification+"MultilayerPerceptronClassificationModel", savePerceptron, loadPerceptron),
		NewCodec(sparkClassification+"OneVsRest", saveOneVsRest, loadOneVsRest),
		NewCodec(sparkClassification+"OneVsRestModel", saveOneVsRestModel, loadOneVsRestModel),

		NewCodec(sparkTuning+"CrossValidatorModel", saveCrossValidator, loadCrossValidator),
		NewCodec(sparkTuning+"TrainValidationSplitModel", saveValidationSplit, loadValidationSplit),

		paramsCodec[feature.TerrierTokenizer](ownFeature + "TerrierTokenizer"),
		paramsCodec[feature.UnicodeTokenizer](ownFeature + "UnicodeTokenizer"),
		paramsCodec[feature.Stemmer](ownFeature + "Stemmer"),
	}
}
