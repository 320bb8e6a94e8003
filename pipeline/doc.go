// Package pipeline chains stages that turn text into features, and runs them
// over batches of rows on all cores.
//
//	model, err := pipeline.New(&feature.Tokenizer{}, &feature.HashingTF{}, &feature.IDF{}).Fit(ctx, docs)
//	...
//	vectors, err := model.Transform(ctx, docs, "tfidf")
//
// The package knows no concrete stage. Packages feature and classification
// have Spark's, and [Func] makes one from a plain function.
//
// # Data
//
// A [Frame] is a batch of rows in named, typed columns, and never changes. A
// [Column] holds strings, floats, lists of tokens, vectors, or JSON that is only
// carried along; any of its rows may be null. A [Dataset] is rows that can be
// read as frames, any number of times and in the same order. Package dataset
// opens files as one, and a Frame is one too.
//
// A [Schema] lists the columns and has a default among them. A stage that names
// no input reads the default, and its output becomes the next default, so a
// straight chain of stages needs no column names. As in Spark, a stage adds
// columns and may not replace one.
//
// # Fitting
//
// A [Pipeline] lists stages, each a [Transformer] or an [Estimator]. Its Fit
// first has every stage make a [Plan] for the schema, so a bad parameter or a
// missing column is reported before any data is read. It then fits each
// estimator on what the stages before it make of the data, and returns a
// [PipelineModel], which is safe for concurrent use.
//
// Nothing is cached: each estimator costs at least one pass over the source,
// through the stages that it needs. If reading is dear and the data fits in
// memory, [Collect] it into a Frame and fit on that.
//
// # Transforming
//
// There is a call for each size of job:
//
//   - [PipelineModel.Stream] returns a Dataset that is transformed as it is
//     read. Its memory follows the workers and the longest document.
//   - [PipelineModel.Transform] collects that stream into one Frame.
//   - [PipelineModel.TransformText] and [PipelineModel.TransformRow] take one
//     text, or one row of several inputs, on the calling goroutine.
//     [PipelineModel.Inputs] says what a row must have.
//   - A [Runner] and a [RowRunner] do the same in buffers that they reuse.
//
// All of them take the names of the columns that are wanted. Naming them is the
// cheapest way to go faster: stages and source columns that do not lead to them
// are left out, and the columns in between are never copied.
//
// # Who may keep what
//
// Workers reuse their buffers from batch to batch. A string may always be kept,
// wherever it came from. So may the frames of Batches, Collect and Transform,
// and the rows of a model's TransformText and TransformRow.
//
// Tokens, vectors and the slices of a column are only lent to a [Kernel], to an
// [Accumulator] and to the function given to [Map], until that call returns, and
// to the user of a Runner or a RowRunner until its next call. In exchange, Map
// reads the results of a model without copying them.
//
// # Workers and errors
//
// Results do not depend on the size of the batches or the number of workers.
// The context carries cancellation, [WithWorkers] and [WithObserver] through
// nested pipelines and into every other package of textml.
//
// A pass ends at the error of its earliest batch. A [StageError] says which
// stage failed, and a [RowError] in it which row, counted from the start of the
// dataset. A panic in a stage is returned as such an error, since the caller
// could not recover it on a worker's goroutine.
//
// # Writing a stage
//
// A Transformer has two methods. Plan checks its parameters and says what it
// reads and writes. NewKernel returns the function that fills the outputs for
// one batch. Each worker has a kernel of its own, which may therefore keep
// scratch memory, and should start no goroutine.
//
// An estimator whose knowledge is a sum over the rows implements
// [MergingEstimator]. [Accumulate] then spreads it over the cores, and package
// cluster over machines.
package pipeline
