package cluster

import (
	"cmp"
	"context"
	"fmt"

	"textml.example/textml/classification"
)

// maxCoefficients is the most that one reply of the driver can carry.
const maxCoefficients = 1<<28 - 1

// A driverRoom says how large a logistic regression the driver can fit. Spark's
// optimiser holds dense copies of all coefficients, used or not.
type driverRoom struct {
	Heap   int64 // in bytes
	Copies int64 // that the optimiser holds at the least
}

func (s *Session) roomForLogistic(ctx context.Context, e *classification.LogisticRegression) (driverRoom, error) {
	reply, err := s.call(ctx, "cores")
	if err != nil {
		return driverRoom{}, err
	}
	heap, err := reply.number(1)
	// L-BFGS keeps the point and the gradient, and two differences for each of its last ten steps.
	return driverRoom{heap, 2 + 2*int64(min(cmp.Or(e.MaxIter, 10), 10))}, err
}

// check refuses a job that would run the driver out of memory.
func (r driverRoom) check(classes, features int) error {
	n := int64(features)
	if classes > 2 {
		n *= int64(classes)
	}
	switch {
	case n > maxCoefficients:
		return fmt.Errorf("%d classes times %d features are too many for Spark's logistic regression: "+
			"use fewer features, and check that the label is no id", classes, features)
	case 8*n*r.Copies > r.Heap:
		return fmt.Errorf("for %d classes and %d features Spark's driver needs over %d MiB, and it has %d: "+
			"use fewer features or a larger --driver-memory, and check that the label is no id",
			classes, features, 8*n*r.Copies>>20, r.Heap>>20)
	}
	return nil
}
