//go:build !purego

package skipgram

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func learn(values []float32, stride int, inputs, outputs []int, signs, scratch []float32, rate float32) {
	if hasAVX2 && len(inputs) > 0 && len(outputs) > 0 {
		learnAVX2(values, stride, inputs, outputs, signs, scratch, rate)
	} else {
		learnGo(values, stride, inputs, outputs, signs, scratch, rate)
	}
}

func addChange(dst, now, was []float32, scale float32) {
	if hasAVX2 {
		addChangeAVX2(dst, now[:len(dst)], was[:len(dst)], scale)
	} else {
		addChangeGo(dst, now, was, scale)
	}
}

// accumulateBlocks does the start of Accumulate, and returns how many values.
func accumulateBlocks(sum []float64, vector []float32) (done int) {
	if done = len(vector) &^ 3; !hasAVX2 || done == 0 {
		return 0
	}
	accumulateAVX2(sum, vector[:done])
	return done
}

// productBlocks does the start of Cosine's sums, and returns how many values.
func productBlocks(query []float64, vector []float32) (done int, product, squares float64) {
	if done = len(vector) &^ 7; !hasAVX2 || done == 0 {
		return 0, 0, 0
	}
	product, squares = productAVX2(query, vector[:done])
	return done, product, squares
}

//go:noescape
func accumulateAVX2(sum []float64, vector []float32)

//go:noescape
func productAVX2(query []float64, vector []float32) (product, squares float64)

//go:noescape
func learnAVX2(values []float32, stride int, inputs, outputs []int, signs, scratch []float32, rate float32)

//go:noescape
func addChangeAVX2(dst, now, was []float32, scale float32)

// prefetch asks the processor to cache a row and its version. It reads neither.
//
//go:noescape
func prefetch(row []float32, version *uint32)
