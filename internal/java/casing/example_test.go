package casing_test

import (
	"fmt"

	"textml.example/textml/internal/java/casing"
)

func Example() {
	turkish, err := casing.ParseLocale("tr_TR")
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s %s\n", casing.AppendLower(nil, "ΟΔΟΣ ILIK"), turkish.AppendLower(nil, "ILIK"))
	// Output: οδος ilik ılık
}
