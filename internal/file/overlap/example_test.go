package overlap_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"textml.example/textml/internal/file/overlap"
)

func ExampleFind() {
	output, err := os.Stat("overlap.go")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(filepath.ToSlash(overlap.Find(output, "..", false)))
	// Output: ../overlap/overlap.go
}
