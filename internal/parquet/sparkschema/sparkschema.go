// Package sparkschema defines how Spark lays out its vectors and matrices in
// Parquet, and the description of a schema that it looks for in a footer.
package sparkschema

import (
	"reflect"
	"strings"
)

// Key is the key of a footer's metadata under which Spark keeps its schema, as JSON.
const Key = "org.apache.spark.sql.parquet.row.metadata"

// The values of the Type of a Vector or a Matrix.
const (
	Sparse = 0
	Dense  = 1
)

// A Vector is a value of Spark's VectorUDT.
type Vector struct {
	Type    int8      `parquet:"type"`
	Size    *int32    `parquet:"size,optional"`
	Indices []int32   `parquet:"indices,optional,list"`
	Values  []float64 `parquet:"values,optional,list"`
}

// A Matrix is a value of Spark's MatrixUDT.
type Matrix struct {
	Type         int8      `parquet:"type"`
	NumRows      int32     `parquet:"numRows"`
	NumCols      int32     `parquet:"numCols"`
	ColPtrs      []int32   `parquet:"colPtrs,optional,list"`
	RowIndices   []int32   `parquet:"rowIndices,optional,list"`
	Values       []float64 `parquet:"values,optional,list"`
	IsTransposed bool      `parquet:"isTransposed"`
}

// A Field describes a member of a struct. Like the types below, it is for encoding as JSON.
type Field struct {
	Name     string `json:"name"`
	Type     any    `json:"type"`
	Nullable bool   `json:"nullable"`
	Metadata any    `json:"metadata"`
}

// NewField returns a field with no metadata.
func NewField(name string, typ any, nullable bool) Field { return Field{name, typ, nullable, object{}} }

// Struct returns the type of a struct, or of a whole row.
func Struct(fields []Field) any { return object{"type": "struct", "fields": fields} }

// Array returns the type of a list.
func Array(element any, nullable bool) any {
	return object{"type": "array", "elementType": element, "containsNull": nullable}
}

// Map returns the type of a map.
func Map(key, value any, nullable bool) any {
	return object{"type": "map", "keyType": key, "valueType": value, "valueContainsNull": nullable}
}

type object = map[string]any

// TypeOf returns the description of t in Spark's schema JSON.
func TypeOf(t reflect.Type) any {
	switch {
	case t == reflect.TypeFor[Vector]() || t == reflect.TypeFor[Matrix]():
		class := ".ml.linalg." + t.Name() + "UDT"
		return object{
			"type": "udt", "class": "org.apache.spark" + class, "pyClass": "pyspark" + class, "sqlType": structOf(t),
		}
	case t.Kind() == reflect.Pointer:
		return TypeOf(t.Elem())
	case t.Kind() == reflect.Slice:
		return Array(TypeOf(t.Elem()), false)
	case t.Kind() == reflect.Struct:
		return structOf(t)
	}
	return map[reflect.Kind]string{
		reflect.Bool: "boolean", reflect.Int8: "byte", reflect.Int32: "integer", reflect.Int64: "long",
		reflect.Float32: "float", reflect.Float64: "double", reflect.String: "string",
	}[t.Kind()]
}

func structOf(t reflect.Type) any {
	var fields []Field
	for f := range t.Fields() {
		name, options, _ := strings.Cut(f.Tag.Get("parquet"), ",")
		fields = append(fields, NewField(name, TypeOf(f.Type), strings.Contains(options, "optional")))
	}
	return Struct(fields)
}
