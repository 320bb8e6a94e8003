// Package accumulator has the integer loops of a similarity search, which add to and
// scan an array of running sums, with AVX2 where the CPU has it.
package accumulator

// Block is the number of sums that one step of a loop covers. The lengths of
// all slices must be multiples of it.
const Block = 32

// AddScaled adds weight times column[i] to each sums[i].
func AddScaled(sums []int32, column []int16, weight int16) {
	if column = column[:len(sums)]; Vectorized() {
		addScaledAVX2(sums, column, weight)
		return
	}
	addScaled(sums, column, weight)
}

// Next looks for the first block in which some sums[i] + weight*column[i] is
// above floor. It returns where the block starts and a bit for each such i in
// it, or len(sums) and 0.
func Next(sums []int32, column []int16, weight int16, floor int32) (start int, mask uint32) {
	if column = column[:len(sums)]; Vectorized() {
		return nextAVX2(sums, column, weight, floor)
	}
	return next(sums, column, weight, floor)
}

func addScaled(sums []int32, column []int16, weight int16) {
	w := int32(weight)
	for ; len(sums) >= 4 && len(column) >= 4; sums, column = sums[4:], column[4:] {
		sums[0] += w * int32(column[0])
		sums[1] += w * int32(column[1])
		sums[2] += w * int32(column[2])
		sums[3] += w * int32(column[3])
	}
}

func next(sums []int32, column []int16, weight int16, floor int32) (start int, mask uint32) {
	w := int32(weight)
	for ; start < len(sums); start += Block {
		s, c := (*[Block]int32)(sums[start:]), (*[Block]int16)(column[start:])
		for i := 0; i < Block-3; i += 4 {
			if s[i]+w*int32(c[i]) <= floor && s[i+1]+w*int32(c[i+1]) <= floor &&
				s[i+2]+w*int32(c[i+2]) <= floor && s[i+3]+w*int32(c[i+3]) <= floor {
				continue
			}
			for ; i < Block; i++ {
				if s[i]+w*int32(c[i]) > floor {
					mask |= 1 << i
				}
			}
			return start, mask
		}
	}
	return start, 0
}
