package pages_test

import (
	"fmt"

	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/pages"
)

func ExampleDecompressor() {
	// Hadoop puts the length of the content and that of the block before LZ4's own bytes.
	page := []byte("\x00\x00\x00\x03\x00\x00\x00\x04\x30oil")
	text, err := new(pages.Decompressor).Decompress(nil, format.Lz4, page, 3)
	fmt.Println(string(text), err)
	// Output: oil <nil>
}
