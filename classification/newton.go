package classification

import (
	"context"
	"errors"
	"math"
	"slices"

	"textml.example/textml/internal/predictor"
)

// When to stop.
const (
	// flatGradient is the norm of the gradient at which Spark, too, stops. It
	// ends the fit of separable classes without a penalty, which has no minimum.
	flatGradient = 1e-8
	// roundoff is the change of the objective that rounding hides.
	roundoff = 1e-15
)

// How hard to work on a step.
const (
	loosest      = 0.2  // the share of the residual that a step may leave, far from the minimum
	tightest     = 1e-4 // and when it confirms that the fit has converged
	finest       = 0.1  // the share of the tolerance beyond which no step is refined
	smoothBudget = 100  // conjugate gradient steps without an L1 penalty
	lassoBudget  = 30   // and with one, in each of
	lassoRounds  = 4
	// A small problem gets as many steps as cheapWork multiplications pay for, up to longestBudget.
	cheapWork, longestBudget = 1 << 22, 1000
	// diagonalShare weighs the loss against the L2 penalty in the preconditioner.
	// With more features than rows, most directions have only the penalty's curvature.
	diagonalShare = 0.1
)

// How to shorten steps.
const (
	sufficientDecrease = 1e-4 // the share of the predicted gain that a step must reach
	maxHalvings        = 20
	lassoDamping       = 0.3  // at the start: pure L1 may leave the Hessian singular
	leastDamping       = 1e-3 // after a step that was too long
	maxDamping         = 1e12
)

// A newton minimises an objective by a truncated Newton method: each iteration
// solves for its step by conjugate gradients, and halves it until it gains.
//
// An L1 penalty is linear while no coefficient changes its sign. So a step
// leaves out the coefficients that belong at 0, and stops the others there.
type newton struct {
	*objective
	lasso          bool // there is an L1 penalty
	w, slope, step []float64
	free           []bool    // the coefficients that the step is solved for
	diag           []float64 // by column: the loss's curvature
	damping        float64   // the share of diag added to the Hessian, after steps that were too long

	residual, direction, scratch []float64 // of the conjugate gradients
	ridge, scale                 []float64 // by column: what is added to the Hessian's diagonal, and the preconditioner
}

// minimize moves w to the minimum of o. It has converged when a step is
// predicted to gain no more than the share tol of the objective.
func minimize(ctx context.Context, o *objective, w []float64, maxIter int, tol float64) (Summary, error) {
	all := func() []float64 { return make([]float64, len(w)) }
	byColumn := func() []float64 { return make([]float64, len(o.l2)) }
	n := &newton{
		objective: o, w: w, slope: all(), step: all(), residual: all(), direction: all(), scratch: all(),
		free: make([]bool, len(w)), diag: byColumn(), ridge: byColumn(), scale: byColumn(),
	}
	if n.lasso = slices.ContainsFunc(o.l1, func(l1 float64) bool { return l1 > 0 }); n.lasso {
		n.damping = lassoDamping
	}
	return n.run(ctx, maxIter, tol)
}

func (n *newton) run(ctx context.Context, maxIter int, tol float64) (Summary, error) {
	f := n.value(n.w)
	s := Summary{ObjectiveHistory: []float64{f}}
	for steepest, confirming := 0.0, false; !s.Converged && n.damping < maxDamping; {
		norm := n.linearize()
		if !predictor.Finite(f) || !predictor.Finite(norm) {
			return s, errors.New("the objective overflows: scale the features down")
		}
		if s.Converged = norm <= flatGradient; s.Converged || s.Iterations == maxIter {
			break
		}
		steepest = max(steepest, norm)
		share, enough := math.Sqrt(norm/steepest), finest*tol*f*n.flattest()
		if confirming {
			share = min(share, tightest)
		}
		gain, left, err := n.solve(ctx, share, enough)
		if err != nil {
			return s, err
		}
		// Damping and a rough solution both hide what the flattest directions
		// have to gain. Unless the penalty bounds that, a second step must agree.
		small := gain*(1+n.damping/leastDamping) <= tol*f || gain*(1+n.damping) <= roundoff
		s.Converged, confirming = small && (confirming || left <= enough), small
		next, length, err := n.search(ctx, f)
		switch {
		case err != nil:
			return s, err
		case length == 0:
			n.damping = 100 * max(n.damping, leastDamping)
			n.value(n.w)
			continue
		case length == 1:
			n.damping /= 4
		default:
			n.damping = max(n.damping, leastDamping) / length
		}
		f, s.Iterations, s.ObjectiveHistory = next, s.Iterations+1, append(s.ObjectiveHistory, next)
	}
	return s, nil
}

// linearize prepares a step from w, the last point evaluated. It sets slope to
// the shortest subgradient, and returns its norm.
func (n *newton) linearize() float64 {
	n.gradient(n.slope, n.w)
	n.diagonal(n.diag)
	return math.Sqrt(n.byColumn.sum(func(from, to int) (squares float64) {
		for j := from; j < to; j++ {
			l1, steepest := n.l1[j], 0.0
			curvature := (1+n.damping)*n.diag[j] + n.l2[j]
			for at := j * n.width; at < (j+1)*n.width; at++ {
				g, w := n.slope[at], n.w[at]
				n.free[at], n.step[at] = true, 0
				switch {
				case l1 == 0:
				case w == 0:
					g = math.Copysign(max(math.Abs(g)-l1, 0), g)
					n.free[at] = g != 0
				default:
					g += math.Copysign(l1, w)
					if g/w >= curvature { // on its own it would reach 0
						n.free[at], n.step[at] = false, -w
					}
				}
				n.slope[at] = g
				squares += g * g
				steepest = max(steepest, math.Abs(g))
			}
			// Rows that the model is sure of have next to no curvature. The
			// floor keeps a column's own step from moving a margin by over 1.
			diag := max(n.diag[j], steepest*n.reach[j], 1e-30)
			// Columns far from 0 can cancel each other, so damping goes by their variance alone.
			n.ridge[j] = n.l2[j] + n.damping*diag/(1+n.offset[j]*n.offset[j])
			n.scale[j] = 1 / (n.ridge[j] + diagonalShare*diag)
		}
		return squares
	}))
}

// flattest returns the least curvature that the L2 penalty guarantees, relative
// to the preconditioner. A residual's size over it bounds what is left to gain.
func (n *newton) flattest() float64 {
	least := 1.0
	for j, l2 := range n.l2[:n.features] {
		least = min(least, l2*n.scale[j])
	}
	return least
}

// solve sets the step. It runs conjugate gradients until the residual has
// shrunk to the given share or its size to enough, stops at 0 the coefficients
// that would change sign, and solves again for the others. It returns the gain
// that the slope predicts for the first solution, and the size of its residual.
func (n *newton) solve(ctx context.Context, share, enough float64) (gain, left float64, err error) {
	size := n.restart()
	goal, budget, rounds := min(max(share*share*size, enough), loosest*loosest*size), smoothBudget, 1
	if n.lasso {
		budget, rounds = lassoBudget, lassoRounds
	}
	budget = max(budget, cheapWork/(len(n.rows.values)*n.width+cheapWork/longestBudget))
	for round := range rounds {
		if size, err = n.descend(ctx, size, goal, budget); err != nil {
			return 0, 0, err
		}
		if round == 0 {
			left = size
			gain = n.byColumn.sum(func(from, to int) (gain float64) {
				for at := from * n.width; at < to*n.width; at++ {
					gain -= n.slope[at] * n.step[at]
				}
				return gain
			})
		}
		if round == rounds-1 {
			break
		}
		n.pin()
		n.restart()
		n.curvature(n.direction)
		if size = n.advance(1); size <= goal {
			break
		}
	}
	return gain, left, nil
}

// restart takes the free part of the step back, and leaves the whole step in
// direction. It returns the size of the residual, which is then the slope.
func (n *newton) restart() float64 {
	return n.byColumn.sum(func(from, to int) (size float64) {
		for j := from; j < to; j++ {
			for at := j * n.width; at < (j+1)*n.width; at++ {
				n.residual[at], n.direction[at] = 0, n.step[at]
				if n.free[at] {
					n.residual[at], n.step[at] = -n.slope[at], 0
					size += n.slope[at] * n.slope[at] * n.scale[j]
				}
			}
		}
		return size
	})
}

// descend takes at most limit conjugate gradient steps, from a residual of the given size to the goal.
func (n *newton) descend(ctx context.Context, size, goal float64, limit int) (left float64, err error) {
	for keep := 0.0; limit > 0 && size > goal; limit-- {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		length := size / (n.turn(keep) + n.curvature(n.direction))
		if !predictor.Finite(length) {
			break
		}
		next := n.advance(length)
		size, keep = next, next/size
	}
	return size, nil
}

// crosses reports whether moving a coefficient by step leaves the side of 0
// for which its slope holds.
func (n *newton) crosses(at int, step float64) bool {
	w := n.w[at]
	return (w+step)*w < 0 || w == 0 && step*n.slope[at] > 0
}

// pin makes the step end at 0 for the penalised coefficients that cross it.
func (n *newton) pin() {
	n.byColumn.sum(func(from, to int) float64 {
		for j := from; j < to; j++ {
			for at := j * n.width; at < (j+1)*n.width; at++ {
				if n.free[at] && n.l1[j] > 0 && n.crosses(at, n.step[at]) {
					n.free[at], n.step[at] = false, -n.w[at]
				}
			}
		}
		return 0
	})
}

// turn sets the next direction, which keeps a share of the last, and returns
// the ridge's part of its curvature.
func (n *newton) turn(keep float64) float64 {
	return n.byColumn.sum(func(from, to int) (total float64) {
		width, residual, direction := n.width, n.residual, n.direction
		for j, at := from, from*width; j < to; j++ {
			scale, squares := n.scale[j], 0.0
			for end := at + width; at < end; at++ {
				d := scale*residual[at] + keep*direction[at]
				direction[at] = d
				squares += d * d
			}
			total += n.ridge[j] * squares
		}
		return total
	})
}

// advance moves the step along the direction, and returns the residual's new size.
func (n *newton) advance(length float64) float64 {
	return n.byColumn.sum(func(from, to int) (size float64) {
		width, residual, direction, step, product, free := n.width, n.residual, n.direction, n.step, n.scratch, n.free
		n.columns.multiply(product, n.residuals, width, from, to)
		for j, at := from, from*width; j < to; j++ {
			ridge, squares := n.ridge[j], 0.0
			for end := at + width; at < end; at++ {
				if free[at] {
					r := residual[at] - length*(product[at]+ridge*direction[at])
					step[at] += length * direction[at]
					residual[at] = r
					squares += r * r
				}
			}
			size += n.scale[j] * squares
		}
		return size
	})
}

// search moves w along the step, from where the objective is f. It returns the
// new objective and the share of the step taken, which is 0 if none gains.
func (n *newton) search(ctx context.Context, f float64) (next, length float64, err error) {
	trial := n.scratch
	for halvings := range maxHalvings {
		if err := ctx.Err(); err != nil {
			return 0, 0, err
		}
		length = math.Ldexp(1, -halvings)
		gain := n.byColumn.sum(func(from, to int) (gain float64) {
			for j := from; j < to; j++ {
				for at := j * n.width; at < (j+1)*n.width; at++ {
					w, g := n.w[at], n.slope[at]
					x := w + length*n.step[at]
					if n.l1[j] > 0 && n.crosses(at, length*n.step[at]) {
						x = 0
					}
					trial[at] = x
					gain += g * (w - x)
				}
			}
			return gain
		})
		if gain <= 0 {
			continue
		}
		if next = n.value(trial); next <= f-sufficientDecrease*gain {
			copy(n.w, trial)
			return next, length, nil
		}
	}
	return f, 0, nil
}
