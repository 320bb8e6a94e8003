package runs_test

import (
	"fmt"

	"textml.example/textml/internal/parquet/runs"
)

func ExampleAppend() {
	// The run claims to repeat entry 1 sixty times, and only three are wanted.
	fmt.Println(runs.Append(nil, []byte{60 << 1, 1}, 1, 3, []string{"no", "yes"}))
	// Output: [yes yes yes] <nil>
}
