package parquetio_test

import (
	"bytes"
	"fmt"
	"log"

	"textml.example/textml/internal/parquet/parquetio"
)

func Example() {
	var file bytes.Buffer
	w, err := parquetio.NewWriter(&file, []parquetio.Column{{Name: "id", Type: parquetio.TypeFor(parquetio.Integer)}})
	if err != nil {
		log.Fatal(err)
	}
	batch := w.NewBatch()
	batch.Start()
	batch.Integer(7)
	fmt.Println(batch.End(1), w.Write(batch), w.Close())

	f, err := parquetio.Open(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		log.Fatal(err)
	}
	var rows parquetio.Rows
	err = f.NewReader([]parquetio.Choice{{Field: 0}}, 1024).Read(&rows)
	fmt.Println(string(rows.Data), err)
	// Output:
	// <nil> <nil> <nil>
	// 7 <nil>
}
