package predictor

import "math"

// Argmax returns the position of the first largest value.
func Argmax(values []float64) int {
	best := 0
	for k, x := range values {
		if x > values[best] {
			best = k
		}
	}
	return best
}

// Softmax writes the probabilities of margins to dst.
func Softmax(dst, margins []float64) { SoftmaxAt(dst, margins, Argmax(margins)) }

// SoftmaxAt is Softmax for margins whose largest is at best. It returns the sum
// of exp(margin - largest).
func SoftmaxAt(dst, margins []float64, best int) float64 {
	top, sum := margins[best], 0.0
	if math.IsInf(top, 1) {
		clear(dst)
		dst[best] = 1
		return 1
	}
	for k, x := range margins {
		dst[k] = math.Exp(x - top)
		sum += dst[k]
	}
	scale := 1 / sum
	for k := range dst {
		dst[k] *= scale
	}
	return sum
}

// Shares writes each count over their sum to dst, or zeros if that is 0.
func Shares(dst, counts []float64) {
	total := Sum(counts)
	clear(dst)
	for k, x := range counts {
		if total != 0 {
			dst[k] = x / total
		}
	}
}

// Sum adds in order, where gonum's order depends on the slice's address.
func Sum(values []float64) (total float64) {
	for _, x := range values {
		total += x
	}
	return total
}

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return x-x == 0 }
