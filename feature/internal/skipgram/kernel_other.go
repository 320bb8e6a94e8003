//go:build !amd64 || purego

package skipgram

func learn(values []float32, stride int, inputs, outputs []int, signs, scratch []float32, rate float32) {
	learnGo(values, stride, inputs, outputs, signs, scratch, rate)
}

func addChange(dst, now, was []float32, scale float32) { addChangeGo(dst, now, was, scale) }

func accumulateBlocks([]float64, []float32) (done int) { return 0 }

func productBlocks([]float64, []float32) (done int, product, squares float64) { return 0, 0, 0 }

func prefetch([]float32, *uint32) {}
