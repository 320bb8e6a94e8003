package modeldata

import (
	"encoding/json"
	"io"
	"iter"
	"reflect"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// A Vector is a value of Spark's VectorUDT.
type Vector struct {
	Type    int8      `parquet:"type"` // 0 for sparse, 1 for dense
	Size    *int32    `parquet:"size,optional"`
	Indices []int32   `parquet:"indices,optional,list"`
	Values  []float64 `parquet:"values,optional,list"`
}

// A Matrix is a value of Spark's MatrixUDT.
type Matrix struct {
	Type         int8      `parquet:"type"` // 0 for sparse, 1 for dense
	NumRows      int32     `parquet:"numRows"`
	NumCols      int32     `parquet:"numCols"`
	ColPtrs      []int32   `parquet:"colPtrs,optional,list"`
	RowIndices   []int32   `parquet:"rowIndices,optional,list"`
	Values       []float64 `parquet:"values,optional,list"`
	IsTransposed bool      `parquet:"isTransposed"`
}

// Write writes structs with parquet tags as a file that Spark reads, with
// Vector and Matrix fields as its types of those names. A nil optional list is null.
// It may range over rows more than once.
func Write[Row any](w io.Writer, rows iter.Seq[Row]) error {
	schema, err := json.Marshal(sparkStruct(reflect.TypeFor[Row]()))
	if err != nil {
		return err
	}
	options := []parquet.WriterOption{
		parquet.Compression(&parquet.Snappy),
		parquet.DataPageVersion(1),
		parquet.DefaultEncoding(&parquet.Plain),
		parquet.MaxRowsPerRowGroup(1 << 16),
		parquet.KeyValueMetadata("org.apache.spark.sql.parquet.row.metadata", string(schema)),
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

type object = map[string]any

// sparkType returns the description of t in Spark's schema JSON.
func sparkType(t reflect.Type) any {
	switch {
	case t == reflect.TypeFor[Vector]() || t == reflect.TypeFor[Matrix]():
		class := ".ml.linalg." + t.Name() + "UDT"
		return object{"type": "udt", "class": "org.apache.spark" + class, "pyClass": "pyspark" + class, "sqlType": sparkStruct(t)}
	case t.Kind() == reflect.Pointer:
		return sparkType(t.Elem())
	case t.Kind() == reflect.Slice:
		return object{"type": "array", "elementType": sparkType(t.Elem()), "containsNull": false}
	}
	return map[reflect.Kind]string{
		reflect.Bool: "boolean", reflect.Int8: "byte", reflect.Int32: "integer", reflect.Int64: "long",
		reflect.Float32: "float", reflect.Float64: "double", reflect.String: "string",
	}[t.Kind()]
}

func sparkStruct(t reflect.Type) object {
	var fields []object
	for f := range t.Fields() {
		name, options, _ := strings.Cut(f.Tag.Get("parquet"), ",")
		fields = append(fields, object{"name": name, "type": sparkType(f.Type), "nullable": strings.Contains(options, "optional"), "metadata": object{}})
	}
	return object{"type": "struct", "fields": fields}
}
