// Package parquetio reads and writes the rows of Parquet files whose schema is
// not known in advance, with Spark ML's vectors as a type of their own. A
// damaged file is an error, never a panic.
package parquetio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

// Magic starts and ends a Parquet file.
const Magic = "PAR1"

// A Kind is the type of a field.
type Kind int

// The kinds of field. A file's integers and booleans are read as JSON, as is
// whatever has no kind of its own.
const (
	JSON Kind = iota
	Text
	Float
	Tokens
	Vector
	Integer
	Boolean
)

// A Field is a column at the top of a schema.
type Field struct {
	Name string
	Kind Kind
}

// A SparkVector is a value of Spark's VectorUDT.
type SparkVector struct {
	Dense   bool
	Size    int
	Indices []int32
	Values  []float64
}

// A File is an open Parquet file.
type File struct {
	file   *parquet.File
	r      io.ReaderAt
	fields []*node
}

// A node is a part of the schema.
type node struct {
	*format.SchemaElement
	def, rep int // the levels at which it is present
	children []*node
	from, to int // its leaves
}

func (n *node) repeated() bool { return n.RepetitionType.V == format.Repeated }

func (n *node) converted(types ...deprecated.ConvertedType) bool {
	return n.ConvertedType.Valid && slices.Contains(types, n.ConvertedType.V)
}

func logical[T format.LogicalTypeValue](n *node) (T, bool) {
	t, ok := n.LogicalType.Value.(T)
	return t, ok
}

func (n *node) isText() bool {
	_, ok := logical[*format.StringType](n)
	return n.children == nil && n.Type.V == format.ByteArray && (ok || n.converted(deprecated.UTF8, deprecated.Enum))
}

// list returns the repeated node of a list and the node of its elements, which
// in the older layouts are the same.
func (n *node) list() (repeated, element *node) {
	_, isList := logical[*format.ListType](n)
	if !isList && !n.converted(deprecated.List) || len(n.children) != 1 || !n.children[0].repeated() {
		return nil, nil
	}
	repeated = n.children[0]
	if len(repeated.children) != 1 || repeated.children[0].repeated() || repeated.Name == "array" || strings.HasSuffix(repeated.Name, "_tuple") {
		return repeated, repeated
	}
	return repeated, repeated.children[0]
}

func (n *node) isMap() bool {
	_, ok := logical[*format.MapType](n)
	return (ok || n.converted(deprecated.Map, deprecated.MapKeyValue)) &&
		len(n.children) == 1 && n.children[0].repeated() && len(n.children[0].children) == 2 && n.children[0].children[0].isText()
}

func (n *node) isScalar(name string, typ format.Type) bool {
	return n.Name == name && n.children == nil && !n.repeated() && n.Type.V == typ
}

func (n *node) isListOf(name string, typ format.Type) bool {
	_, element := n.list()
	return n.Name == name && element != nil && element.children == nil && element.Type.V == typ
}

func (n *node) kind() Kind {
	_, element := n.list()
	switch c := n.children; {
	case n.repeated():
	case n.isText():
		return Text
	case n.isScalar(n.Name, format.Double), n.isScalar(n.Name, format.Float):
		return Float
	case element != nil && element.isText():
		return Tokens
	case len(c) == 4 && c[0].isScalar("type", format.Int32) && c[1].isScalar("size", format.Int32) &&
		c[2].isListOf("indices", format.Int32) && c[3].isListOf("values", format.Double):
		return Vector
	}
	return JSON
}

var errDamaged = errors.New("the Parquet data is damaged")

// A failure is an error on its way up through the assembly of a value.
type failure struct{ error }

// recoverInto turns a failure, or a panic of the Parquet library over a damaged file, into an error.
func recoverInto(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		*err = errDamaged
	}
}

func damaged(cause error) error {
	return fmt.Errorf("%w: %.200s", errDamaged, strings.ToValidUTF8(cause.Error(), "?"))
}

// Open reads the footer of a file.
func Open(r io.ReaderAt, size int64) (f *File, err error) {
	defer recoverInto(&err)
	tail := make([]byte, len(Magic))
	if n, _ := r.ReadAt(tail, max(size-int64(len(tail)), 0)); n < len(tail) || size < 12 || string(tail) != Magic {
		return nil, errors.New("it does not end as Parquet does: it is truncated, encrypted or in another format")
	}
	f = &File{r: r}
	if f.file, err = parquet.OpenFile(r, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(64<<10)); err != nil {
		return nil, damaged(err)
	}
	elements, leaves := f.file.Metadata().Schema, 0
	var build func(parent *node, depth int) *node
	build = func(parent *node, depth int) *node {
		n := &node{SchemaElement: &elements[0], def: parent.def, rep: parent.rep, from: leaves}
		if elements = elements[1:]; depth > 0 && n.RepetitionType.V != format.Required {
			n.def++
		}
		if depth > 0 && n.repeated() {
			n.rep++
		}
		for range n.NumChildren.V {
			n.children = append(n.children, build(n, depth+1))
		}
		if n.children == nil && depth > 0 {
			if !n.Type.Valid {
				panic(failure{fmt.Errorf("the Parquet field %q has no type", n.Name)})
			}
			leaves++
		}
		n.to = leaves
		return n
	}
	f.fields = build(&node{}, 0).children
	return f, nil
}

// Fields returns the columns at the top of the schema.
func (f *File) Fields() []Field {
	fields := make([]Field, len(f.fields))
	for i, n := range f.fields {
		fields[i] = Field{strings.ToValidUTF8(n.Name, "\ufffd"), n.kind()}
	}
	return fields
}

// Rows returns the number of rows that the footer gives.
func (f *File) Rows() int64 { return f.file.NumRows() }
