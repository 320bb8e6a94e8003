// Package persist loads and saves models in the format of Spark ML.
//
// [Load] opens what Spark 2.0 or later saved, and [Save] writes what Spark 3.5
// and 4 open. A model is a folder, or a zip of one; [LoadFS] reads it from any
// file system, such as one made by go:embed. [LoadStage] opens the other things
// that can be saved: an unfitted Pipeline, or a single stage.
//
// The stages are those of packages feature and classification, and the
// CrossValidatorModel and TrainValidationSplitModel of package tuning.
//
// An unknown stage, a parameter that cannot be honoured and a damaged file are
// errors that name the cause. Stages that Spark lacks are saved in the same
// layout under class names of their own, and Spark does not open a model that
// has one. Your own stages need a [Codec].
package persist
