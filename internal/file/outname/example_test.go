package outname_test

import (
	"fmt"

	"textml.example/textml/internal/file/outname"
)

func ExampleOf() {
	fmt.Printf("%q\n", []outname.Promise{outname.Of("a.CSV.gz"), outname.Of("a.snappy.parquet"), outname.Of("a.txt.xz")})
	// Output: [{"csv" "gz"} {"parquet" ""} {"" "xz"}]
}
