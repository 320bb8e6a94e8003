package inname_test

import (
	"fmt"
	"os"

	"textml.example/textml/internal/file/inname"
)

func Example() {
	fmt.Println(inname.Choices(inname.Local("file:///old%20news/{2023,2024}.csv", os.Stat)))
	// Output: [/old news/2023.csv /old news/2024.csv] <nil>
}
