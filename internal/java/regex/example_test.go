package regex_test

import (
	"context"
	"fmt"
	"time"

	"textml.example/textml/internal/java/regex"
)

func Example() {
	re, err := regex.Compile(`(?<=[a-z])(?=[A-Z])|\s+`)
	if err != nil {
		panic(err)
	}
	text := []byte("splitCamelCase  too")
	spans, err := re.NewMatcher(time.Second).Split(context.Background(), nil, text, 0, 1)
	if err != nil {
		panic(err)
	}
	for _, s := range spans {
		fmt.Printf("[%s]", text[s.Start:s.End])
	}
	// Output: [split][Camel][Case][too]
}
