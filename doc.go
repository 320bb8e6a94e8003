// Package textml does what Spark ML's text pipelines do, with Spark's results,
// inside an ordinary Go process. It has no code of its own; start with
// [textml.example/textml/pipeline].
//
//   - dataset reads documents and writes results.
//   - pipeline chains stages and runs them on all cores.
//   - feature has the tokenizers, TF-IDF, Word2Vec and the other text stages.
//   - classification and evaluation train and measure a classifier.
//   - tuning makes a classifier of labelled texts in one call.
//   - similarity finds the nearest documents and near-duplicates.
//   - search ranks articles for keyword queries.
//   - persist loads and saves models in Spark's format.
//   - cluster runs a pipeline or a search on Apache Spark.
//   - linalg has the vectors that the others exchange.
package textml
