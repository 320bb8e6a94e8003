package accumulator

// Sums has room for every position that a Posting can name.
type Sums [1 << 16]int32

// A Posting is a value at a position of Sums.
type Posting struct {
	At    uint16
	Value int16
}

// A Sum is a position of Sums and what it held.
type Sum struct {
	At    uint16
	Value int32
}

// Scatter adds weight*p.Value + bias to the sum of each posting p.
func Scatter(sums *Sums, postings []Posting, weight int16, bias int32) {
	w := int32(weight)
	for ; len(postings) >= 4; postings = postings[4:] {
		p := (*[4]Posting)(postings)
		sums[p[0].At] += w*int32(p[0].Value) + bias
		sums[p[1].At] += w*int32(p[1].Value) + bias
		sums[p[2].At] += w*int32(p[2].Value) + bias
		sums[p[3].At] += w*int32(p[3].Value) + bias
	}
	for _, p := range postings {
		sums[p.At] += w*int32(p.Value) + bias
	}
}

// Drain zeroes the sum of each posting. It appends to dst those that were above
// floor, which is not negative, each once.
func Drain(dst []Sum, sums *Sums, postings []Posting, floor int32) []Sum {
	for len(postings) > 0 {
		if postings = drainUntil(sums, postings, floor); len(postings) > 0 {
			at := postings[0].At
			dst, sums[at] = append(dst, Sum{at, sums[at]}), 0
		}
	}
	return dst
}

// drainUntil returns the postings from the first whose sum is above floor.
func drainUntil(sums *Sums, postings []Posting, floor int32) []Posting {
	for i, p := range postings {
		if sums[p.At] > floor {
			return postings[i:]
		}
		sums[p.At] = 0
	}
	return nil
}
