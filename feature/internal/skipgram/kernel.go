package skipgram

import "math"

// lanes is the number of values that the kernels take at a time.
const lanes = 8

// learnGo takes one step of gradient descent for each input row in turn, on
// the logistic loss of its dot product with every output row, whose label is
// that output's sign. Rows are stride values at an offset in values, and no
// row is both an input and an output.
//
// For the sake of the assembly twin, signs, scratch and the capacity of
// outputs go on for lanes elements past the outputs, with valid offsets.
func learnGo(values []float32, stride int, inputs, outputs []int, signs, scratch []float32, rate float32) {
	for _, in := range inputs {
		x := values[in:][:stride]
		for k, out := range outputs {
			scratch[k] = gradient(dot(x, values[out:][:stride]), signs[k], rate)
		}
		for i := 0; i < stride; i += 4 {
			v := (*[4]float32)(x[i:])
			x0, x1, x2, x3 := v[0], v[1], v[2], v[3]
			s0, s1, s2, s3 := x0, x1, x2, x3
			for k, g := range scratch[:len(outputs)] {
				o := (*[4]float32)(values[outputs[k]+i:])
				s0, o[0] = s0+g*o[0], o[0]+g*x0
				s1, o[1] = s1+g*o[1], o[1]+g*x1
				s2, o[2] = s2+g*o[2], o[2]+g*x2
				s3, o[3] = s3+g*o[3], o[3]+g*x3
			}
			v[0], v[1], v[2], v[3] = s0, s1, s2, s3
		}
	}
}

func dot(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for i := 0; i+lanes <= len(a); i += lanes {
		x, y := (*[lanes]float32)(a[i:]), (*[lanes]float32)(b[i:])
		s0 += x[0]*y[0] + x[4]*y[4]
		s1 += x[1]*y[1] + x[5]*y[5]
		s2 += x[2]*y[2] + x[6]*y[6]
		s3 += x[3]*y[3] + x[7]*y[7]
	}
	return (s0 + s1) + (s2 + s3)
}

// gradient returns rate × (label - sigmoid(f)), with the label 1 or 0 for the
// sign 1 or -1. As in Spark and gensim, it is 0 unless f is between -6 and 6.
// The fraction is a Padé approximant of tanh(f/2), which is 2 sigmoid(f) - 1.
func gradient(f, sign, rate float32) float32 {
	q := f * f
	if !(q < 36) {
		return 0
	}
	return rate / 2 * (sign - f*((q+420)*q+15120)/((30*q+3360)*q+30240))
}

// addChangeGo adds scale × (now - was) to dst, whose length is a multiple of
// lanes and at most theirs.
func addChangeGo(dst, now, was []float32, scale float32) {
	now, was = now[:len(dst)], was[:len(dst)]
	for i := range dst {
		dst[i] += scale * (now[i] - was[i])
	}
}

// Accumulate adds a word's vector to sum, which is at least as long.
func Accumulate(sum []float64, vector []float32) {
	sum = sum[:len(vector)]
	for i := accumulateBlocks(sum, vector); i < len(vector); i++ {
		sum[i] += float64(vector[i])
	}
}

// Cosine returns the cosine of a word's vector and a query of norm 1, which is
// at least as long. It is 0 if either is zero.
func Cosine(query []float64, vector []float32) float64 {
	query = query[:len(vector)]
	done, product, squares := productBlocks(query, vector)
	for i := done; i < len(vector); i++ {
		x := float64(vector[i])
		product, squares = product+x*query[i], squares+x*x
	}
	if squares == 0 {
		return 0
	}
	return product / math.Sqrt(squares)
}
