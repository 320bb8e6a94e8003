// Package classification has Spark ML's classifiers as pipeline stages.
//
// [LogisticRegression] learns from a vector column and a column of class
// numbers, for two classes or many. Its [LogisticRegressionModel] writes the
// columns rawPrediction, probability and prediction, and shows its
// coefficients and the features that weigh most. Package evaluation scores the
// predictions, and package persist saves the model in Spark's format.
//
// [NaiveBayes], [LinearSVC], [OneVsRest], [DecisionTreeClassifier],
// [RandomForestClassifier], [GBTClassifier] and [MultilayerPerceptronClassifier]
// are fitted in Spark. Their models are loaded, run and saved here, and fitting
// one is [errors.ErrUnsupported]. Every fitted classifier is a [Model].
package classification
