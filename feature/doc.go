// Package feature has the stages that turn text into tokens and vectors, under
// Spark ML's names and with its results.
//
// A stage is a plain struct whose zero value has Spark's defaults; where Spark
// defaults to true, the field has the opposite name. An empty InputCol means
// the column that the stage before wrote. An empty OutputCol means the name
// given in the field's comment, numbered if a column has it already.
//
// An estimator's Fit returns a model of its own type, which never changes and
// is safe for concurrent use. Run stages with package pipeline.
//
// [Cleaner] and [SQLTransformer] clean text inside the model, so that it is
// served the input it was trained on.
//
// [ChiSqSelector], [UnivariateFeatureSelector], [StandardScaler], [PCA] and
// [OneHotEncoder] are fitted in Spark. Their models are loaded, run and saved
// here, and fitting one is [errors.ErrUnsupported].
package feature
