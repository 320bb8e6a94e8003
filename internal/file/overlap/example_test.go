package overlap_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"textml.example/textml/internal/file/overlap"
)

func ExampleSet_Find() {
	output, err := os.Stat("overlap.go")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(filepath.ToSlash(overlap.Walk([]string{".."}, false).Find(output)))
	// Output: ../overlap/overlap.go
}
