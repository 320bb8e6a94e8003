package classification

import (
	"math"
	"slices"

	"textml.example/textml/internal/predictor"
)

// A variable is a feature as the optimiser sees it: (x - shift) / std.
type variable struct {
	feature    int // its number in the featureSet
	entries    int
	shift, std float64
	offset     float64 // its mean, in standard deviations
	l1, l2     float64 // the penalties on its coefficients
}

// chooseVariables measures each feature under row weights that sum to total,
// and returns those that vary. The most frequent come first, which keeps their
// coefficients together in the cache and makes the lengths of loops predictable.
func (e *LogisticRegression) chooseVariables(columns *sparse, weights []float64, total float64) []variable {
	// Spark's variance is unbiased for reliability weights: it divides by total - Σw²/total.
	var pairs, before float64
	for _, w := range weights {
		pairs += 2 * w * before
		before += w
	}
	variables := make([]variable, 0, columns.lines())
	for j := range columns.lines() {
		rows, values := columns.line(j)
		mean, std := moments(rows, values, weights, total, pairs/total)
		v := variable{feature: j, entries: len(rows), std: std, l1: e.RegParam * e.ElasticNetParam, l2: e.RegParam * (1 - e.ElasticNetParam)}
		if e.NoStandardization {
			v.l1, v.l2 = v.l1/std, v.l2/std/std
		}
		if std == 0 || !predictor.Finite(std) || !predictor.Finite(v.l1+v.l2) {
			continue
		}
		// A feature far from 0 is nearly the intercept's twin, which would stall
		// the optimiser. It is in over half the rows, so centring it costs little.
		if !e.NoIntercept && math.Abs(mean) > std {
			v.shift, v.entries = mean, len(weights)
		}
		v.offset = (mean - v.shift) / std
		variables = append(variables, v)
	}
	return sortByEntries(variables)
}

// sortByEntries is a stable counting sort, largest first.
func sortByEntries(variables []variable) []variable {
	most := 0
	for _, v := range variables {
		most = max(most, v.entries)
	}
	next := make([]int, most+2)
	for _, v := range variables {
		next[most-v.entries+1]++
	}
	for i := range most {
		next[i+1] += next[i]
	}
	sorted := make([]variable, len(variables))
	for _, v := range variables {
		sorted[next[most-v.entries]] = v
		next[most-v.entries]++
	}
	return sorted
}

// moments returns the weighted mean and standard deviation of a column that is
// 0 outside the given rows.
func moments(rows []int32, values, weights []float64, total, divisor float64) (mean, std float64) {
	low, high := slices.Min(values), slices.Max(values)
	if low == high && len(rows) == len(weights) {
		return low, 0
	}
	_, exponent := math.Frexp(max(-low, high))
	unit := math.Ldexp(1, min(-exponent, 1000)) // keeps the squares in range, and rounds nothing
	var present, squares float64
	for e, row := range rows {
		present += weights[row]
		mean += weights[row] * (values[e] * unit)
	}
	mean /= total
	for e, row := range rows {
		d := values[e]*unit - mean
		squares += weights[row] * d * d
	}
	squares += max(total-present, 0) * mean * mean
	return mean / unit, math.Sqrt(squares/divisor) / unit
}

// scaleColumns returns a column for each variable and, for an intercept, a last one of ones.
func scaleColumns(columns *sparse, variables []variable, rows int, intercept bool) *sparse {
	counts := make([]int, len(variables), len(variables)+1)
	for j, v := range variables {
		counts[j] = v.entries
	}
	if intercept {
		counts = append(counts, rows)
	}
	scaled := newSparse(counts)
	fill := func(j int, value float64) []float64 {
		indices, values := scaled.line(j)
		for row := range indices {
			indices[row], values[row] = int32(row), value
		}
		return values
	}
	for j, v := range variables {
		indices, values := columns.line(v.feature)
		if v.shift != 0 {
			out := fill(j, -v.shift/v.std)
			for e, row := range indices {
				out[row] = (values[e] - v.shift) / v.std
			}
			continue
		}
		at, out := scaled.line(j)
		for e, x := range values {
			at[e], out[e] = indices[e], x/v.std
		}
	}
	if intercept {
		fill(len(variables), 1)
	}
	return scaled
}
