package classification

import (
	"math"
	"slices"

	"textml.example/textml/internal/predictor"
)

// An objective is the penalised log loss of scaled features. Its argument has
// width coefficients for each column, and an intercept is a column like any other.
type objective struct {
	rows, columns   *sparse // one matrix, both ways
	byRow, byColumn chunks
	width           int
	features        int // the columns before the intercept's
	multinomial     bool
	labels          []int32
	weights         []float64 // they sum to 1
	l1, l2          []float64 // by column
	offset          []float64 // by column: its variable's
	reach           []float64 // by column: its largest absolute value

	// These have width values a row.
	probabilities []float64 // at the last point given to value
	residuals     []float64 // what the columns are next multiplied by
}

func newObjective(
	x *predictor.Examples, columns *sparse, variables []variable, width int, multinomial bool, workers int,
) *objective {
	n := len(x.Labels)
	o := &objective{
		rows: columns.transpose(n), columns: columns, width: width, features: len(variables),
		multinomial: multinomial, labels: x.Labels, weights: x.Weights,
		l1: make([]float64, columns.lines()), l2: make([]float64, columns.lines()), offset: make([]float64, columns.lines()),
		probabilities: make([]float64, n*width), residuals: make([]float64, n*width),
	}
	o.byRow, o.byColumn = o.rows.chunks(width, workers), columns.chunks(width, workers)
	for j, v := range variables {
		o.l1[j], o.l2[j], o.offset[j] = v.l1, v.l2, v.offset
	}
	o.reach = make([]float64, columns.lines())
	for j := range o.reach {
		_, values := columns.line(j)
		o.reach[j] = max(slices.Max(values), -slices.Min(values))
	}
	return o
}

// value returns the objective at w, and leaves in residuals the derivative of
// the loss by each margin.
func (o *objective) value(w []float64) float64 {
	loss := o.byRow.sum(func(from, to int) (loss float64) {
		o.rows.multiply(o.residuals, w, o.width, from, to)
		for i := from; i < to; i++ {
			if o.multinomial {
				loss += o.weights[i] * o.multinomialLoss(i)
			} else {
				loss += o.weights[i] * o.binomialLoss(i)
			}
		}
		return loss
	})
	return loss + o.byColumn.sum(func(from, to int) (penalty float64) {
		for j := from; j < to; j++ {
			for _, x := range w[j*o.width:][:o.width] {
				penalty += o.l1[j]*math.Abs(x) + 0.5*o.l2[j]*x*x
			}
		}
		return penalty
	})
}

// binomialLoss keeps the smaller of the two probabilities, which has all its digits.
func (o *objective) binomialLoss(i int) float64 {
	sign := float64(1 - 2*o.labels[i])
	against := sign * o.residuals[i] // the margin of the wrong class
	odds := math.Exp(-math.Abs(against))
	wrong := odds / (1 + odds)
	o.probabilities[i] = wrong
	if against > 0 {
		wrong = 1 - wrong
	}
	o.residuals[i] = sign * o.weights[i] * wrong
	return max(against, 0) + math.Log1p(odds)
}

func (o *objective) multinomialLoss(i int) float64 {
	margins, p := o.residuals[i*o.width:][:o.width], o.probabilities[i*o.width:][:o.width]
	best, y := predictor.Argmax(margins), o.labels[i]
	loss := math.Log(predictor.SoftmaxAt(p, margins, best)) + (margins[best] - margins[y])
	for k := range margins {
		margins[k] = o.weights[i] * p[k]
	}
	margins[y] = o.weights[i] * (p[y] - 1)
	return loss
}

// gradient sets dst to the gradient, without the L1 penalty, at the w last given to value.
func (o *objective) gradient(dst, w []float64) {
	o.byColumn.sum(func(from, to int) float64 {
		o.columns.multiply(dst, o.residuals, o.width, from, to)
		for j := from; j < to; j++ {
			for at := j * o.width; at < (j+1)*o.width; at++ {
				dst[at] += o.l2[j] * w[at]
			}
		}
		return 0
	})
}

// diagonal sets dst to the loss's second derivative in each column, averaged
// over the classes, at the point last given to value. It overwrites residuals.
func (o *objective) diagonal(dst []float64) {
	spread := o.residuals[:len(o.labels)]
	o.byRow.sum(func(from, to int) float64 {
		for i := from; i < to; i++ {
			var s float64
			for _, p := range o.probabilities[i*o.width:][:o.width] {
				s += p * (1 - p)
			}
			spread[i] = s * o.weights[i] / float64(o.width)
		}
		return 0
	})
	o.byColumn.sum(func(from, to int) float64 {
		for j := from; j < to; j++ {
			rows, values := o.columns.line(j)
			var s float64
			for e, i := range rows {
				s += values[e] * values[e] * spread[i]
			}
			dst[j] = s
		}
		return 0
	})
}

// curvature returns vᵀHv for the loss's Hessian H at the point last given to
// value. It leaves residuals such that the columns times them are Hv.
func (o *objective) curvature(v []float64) float64 {
	return o.byRow.sum(func(from, to int) (total float64) {
		o.rows.multiply(o.residuals, v, o.width, from, to)
		if !o.multinomial {
			for i := from; i < to; i++ {
				u, p := o.residuals[i], o.probabilities[i]
				o.residuals[i] = o.weights[i] * p * (1 - p) * u
				total += o.residuals[i] * u
			}
			return total
		}
		for i := from; i < to; i++ {
			u, p := o.residuals[i*o.width:][:o.width], o.probabilities[i*o.width:][:o.width]
			var mean, row float64
			for k, x := range u {
				mean += p[k] * x
			}
			for k, x := range u {
				u[k] = o.weights[i] * p[k] * (x - mean)
				row += u[k] * (x - mean)
			}
			total += row
		}
		return total
	})
}
