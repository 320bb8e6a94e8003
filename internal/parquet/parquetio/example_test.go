package parquetio_test

import (
	"bytes"
	"fmt"
	"log"

	"textml.example/textml/internal/parquet/parquetio"
)

func Example() {
	var file bytes.Buffer
	w, err := parquetio.NewWriter(&file, []parquetio.Field{{Name: "id", Kind: parquetio.Integer}})
	if err != nil {
		log.Fatal(err)
	}
	var batch parquetio.Batch
	batch.Start(parquetio.Integer)
	batch.Integer(7)
	fmt.Println(w.Write(&batch), w.Close())

	f, err := parquetio.Open(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		log.Fatal(err)
	}
	cells, data, err := f.NewReader([]int{0}, 1024).Read(nil, nil)
	fmt.Println(string(data[cells[0].Start:cells[0].End]), err)
	// Output:
	// <nil> <nil>
	// 7 <nil>
}
