package persist

import (
	"textml.example/textml/classification"
	"textml.example/textml/feature"
)

const (
	sparkFeature        = "org.apache.spark.ml.feature."
	sparkClassification = "org.apache.spark.ml.classification."
	ownFeature          = "textml.feature." // the stages that Spark lacks
)

func builtinCodecs() []Codec {
	return []Codec{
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

		paramsCodec[classification.LogisticRegression](sparkClassification + "LogisticRegression"),
		modelCodec(sparkClassification+"LogisticRegressionModel", saveLogistic, loadLogistic),

		paramsCodec[feature.TerrierTokenizer](ownFeature + "TerrierTokenizer"),
		paramsCodec[feature.UnicodeTokenizer](ownFeature + "UnicodeTokenizer"),
		paramsCodec[feature.Stemmer](ownFeature + "Stemmer"),
	}
}
