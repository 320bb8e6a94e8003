// Package pipeline chains stages that turn text into features, and runs them
// over batches of rows on all cores.
//
// Data is a [Dataset]: a stream of [Frame] batches with named, typed columns.
// A [Pipeline] lists stages, each a [Transformer] or an [Estimator]. Its Fit
// learns from a Dataset and returns a [PipelineModel], which transforms a
// whole Dataset into memory ([PipelineModel.Transform]), as a stream
// ([PipelineModel.Stream]) or one text at a time
// ([PipelineModel.TransformText], [Runner]). A model with several inputs
// ([PipelineModel.Inputs]) takes one row at a time through
// [PipelineModel.TransformRow] or a [RowRunner].
//
// Results do not depend on the size of the batches or the number of workers.
// The context carries cancellation, [WithWorkers] and [WithObserver] through
// nested pipelines and into every other package of textml.
//
// The package knows no concrete stage. Packages feature and classification
// have Spark's, and [Func] makes one from a plain function.
package pipeline
