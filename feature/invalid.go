package feature

// An InvalidPolicy says what a stage does with a value that it cannot use. It
// is Spark's handleInvalid. The empty policy is InvalidError.
type InvalidPolicy string

// The policies.
const (
	InvalidError InvalidPolicy = "error" // fail, and name the row
	InvalidSkip  InvalidPolicy = "skip"  // drop the row
	InvalidKeep  InvalidPolicy = "keep"  // write a value that the stage sets aside for this

	InvalidOptimistic InvalidPolicy = "optimistic" // do not look; for VectorSizeHint alone
)
