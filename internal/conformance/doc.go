// Package conformance holds every stage to the same rules: saving and loading,
// batch sizes, workers, nulls, nil receivers, cancelling, and Spark's results.
//
// A new stage gets a line in stages_test.go. Then record what Spark makes of it:
//
//	go test -tags integration ./internal/conformance -run WithSpark/3.5.1 -record
package conformance
