// Package parquetio reads and writes the rows of Parquet files whose schema is
// not known in advance, with Spark ML's vectors as a type of their own. A
// damaged file is an error, never a panic.
//
// A [Reader] gives each value in a form that programs can use, and on request as
// an original too: the levels and the bytes that the file has for it. A [Writer]
// takes originals back under their [Type], so any column can be copied exactly,
// even one whose meaning this package does not know.
//
// The Parquet library supplies the Thrift structures. Its own reader prints
// warnings, and its writer cannot repeat every schema, so pages are walked here.
package parquetio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// Magic starts and ends a Parquet file.
const Magic = "PAR1"

// A Kind is the form in which a field's values are read or written.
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

// A File is an open Parquet file. It is for one goroutine at a time.
type File struct {
	r      io.ReaderAt
	size   int64
	meta   format.FileMetaData
	fields []*node
	leaves int
	hints  []hints // of each field, once a type has been asked for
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
	tail := make([]byte, 4+len(Magic))
	if n, _ := r.ReadAt(tail, max(size-int64(len(tail)), 0)); n < len(tail) || size < 12 || string(tail[4:]) != Magic {
		return nil, errors.New("it does not end as Parquet does: it is truncated, encrypted or in another format")
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	if length > size-12 {
		return nil, damaged(errors.New("the footer is longer than the file"))
	}
	footer := make([]byte, length)
	if n, err := r.ReadAt(footer, size-8-length); n < len(footer) {
		return nil, err
	}
	f = &File{r: r, size: size}
	if _, err := decodeThrift(footer, &f.meta); err != nil {
		return nil, damaged(err)
	}
	root, rest, err := parseNode(f.meta.Schema, 0)
	if err != nil {
		return nil, damaged(err)
	}
	f.fields = root.children
	for _, n := range f.fields {
		f.leaves = n.number(0, 0, f.leaves).to
	}
	misfit := func(g format.RowGroup) bool { return len(g.Columns) != f.leaves || g.NumRows < 0 }
	if len(rest) > 0 || slices.ContainsFunc(f.meta.RowGroups, misfit) {
		return nil, damaged(errors.New("the row groups do not fit the schema"))
	}
	return f, nil
}

// decodeThrift decodes the struct at the start of data, and returns its length.
func decodeThrift(data []byte, v any) (int, error) {
	r := new(thrift.CompactProtocol).NewReaderFromBytes(data)
	err := thrift.NewDecoder(r).Decode(v)
	return r.BytesRead(), err
}

func encodeThrift(v any) []byte {
	data, _ := thrift.Marshal(new(thrift.CompactProtocol), v) // the library's own structures always encode
	return data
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
func (f *File) Rows() int64 { return f.meta.NumRows }
