package persist

import "fmt"

// An UnknownStageError reports a saved stage of a class that neither textml nor
// a [Codec] of yours can load. Test for it with errors.As.
type UnknownStageError struct {
	Class string // such as "org.apache.spark.ml.recommendation.ALSModel"
}

// Error names the class.
func (e *UnknownStageError) Error() string {
	return fmt.Sprintf("not supported: no codec for the stage class %.200q", e.Class)
}
