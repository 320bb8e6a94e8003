package loan_test

import (
	"fmt"

	"textml.example/textml/internal/loan"
	"textml.example/textml/pipeline"
)

func ExampleBuffer() {
	var buffer loan.Buffer
	write := func(text string) *pipeline.Column {
		lent, values := buffer.Lend(append(buffer.Reset(), text...), []int{len(text)})
		c := pipeline.StringColumn(values)
		loan.Attach(&c, lent)
		return &c
	}
	peeked := loan.Peek(write("one"))[0]
	kept := write("two").Strings()[0]
	write("six")
	fmt.Println(peeked, kept) // the second batch took the memory of the first, and the third had to find its own
	// Output: two two
}
