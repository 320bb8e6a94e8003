package modeldata

import (
	"encoding/json"
	"io"
	"iter"
	"reflect"

	"github.com/parquet-go/parquet-go"

	"textml.example/textml/internal/parquet/sparkschema"
)

// A Vector is a value of Spark's VectorUDT.
type Vector = sparkschema.Vector

// A Matrix is a value of Spark's MatrixUDT.
type Matrix = sparkschema.Matrix

// Write writes structs with parquet tags as a file that Spark reads, with
// Vector and Matrix fields as its types of those names. A nil optional list is null.
// It may range over rows more than once.
func Write[Row any](w io.Writer, rows iter.Seq[Row]) error {
	schema, err := json.Marshal(sparkschema.TypeOf(reflect.TypeFor[Row]()))
	if err != nil {
		return err
	}
	options := []parquet.WriterOption{
		parquet.Compression(&parquet.Snappy),
		parquet.DataPageVersion(1),
		parquet.DefaultEncoding(&parquet.Plain),
		parquet.MaxRowsPerRowGroup(1 << 16),
		parquet.KeyValueMetadata(sparkschema.Key, string(schema)),
	}
	layout := parquet.SchemaOf(new(Row))
	for _, path := range layout.Columns() {
		if column, _ := layout.Lookup(path...); column.Node.Type().Kind() == parquet.ByteArray && hasLongString(rows) {
			options = append(options, parquet.SkipPageBounds(path...), parquet.SkipPageStatistics(path...))
		}
	}
	out := parquet.NewGenericWriter[Row](w, options...)
	for row := range rows {
		if _, err := out.Write([]Row{row}); err != nil {
			return err
		}
	}
	return out.Close()
}

// maxBound is the longest string in a column that gets statistics. Its least
// and greatest go whole into headers, which must stay within maxHeader.
const maxBound = 4 << 10

func hasLongString[Row any](rows iter.Seq[Row]) bool {
	for row := range rows {
		if longestString(reflect.ValueOf(row)) > maxBound {
			return true
		}
	}
	return false
}

func longestString(v reflect.Value) (n int) {
	switch kind := v.Kind(); {
	case kind == reflect.String:
		return v.Len()
	case kind == reflect.Struct:
		for i := range v.NumField() {
			n = max(n, longestString(v.Field(i)))
		}
	case kind == reflect.Slice && v.Type().Elem().Kind() != reflect.Float32: // word vectors are many
		for i := range v.Len() {
			n = max(n, longestString(v.Index(i)))
		}
	}
	return n
}
