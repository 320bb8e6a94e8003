// Package tuning chooses the stages and parameters of a model.
//
// [TextClassifier] goes from labelled texts to a model in one call, with the
// choices of the command "textml fit --label".
package tuning
