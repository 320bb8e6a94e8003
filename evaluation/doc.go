// Package evaluation measures how good predictions and rankings are.
//
// [Split] holds rows back from training. [Multiclass] gives accuracy,
// precision, recall, F1 and the confusion matrix of a classifier's output, and
// [LogLoss] and [AreaUnderROC] judge its scores. They follow Spark ML's
// evaluators, make one pass over a Dataset, and give the same bits for any
// number of workers and size of batch.
//
// [Ranking] gives MAP, nDCG, precision and recall at k of a search's results,
// from the judgements that [ReadQrels] reads and a run. [WriteRun] and [ReadRun]
// write and read runs in TREC's format, and [Overlap] says how well one fits the
// judgements.
package evaluation
