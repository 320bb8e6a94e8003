// Package tuning chooses the stages and parameters of a model.
//
// [TextClassifier] goes from labelled texts to a model in one call, with the
// choices of the command "textml fit --label".
//
// [CrossValidatorModel] and [TrainValidationSplitModel] are the results of a
// search that ran in Spark, as package persist loads them. Each transforms as its
// best model does, and keeps the candidates and their metrics.
package tuning
