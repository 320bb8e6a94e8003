// Package modeldata reads and writes the Parquet files in which Spark keeps
// what a stage has learned.
//
// A model file is a few very long lists, and may be damaged or hostile. A
// general Parquet reader allocates what a header claims, and boxes each value.
// This one decodes pages straight into slices, and allocates only for values
// that are there and that fit a Budget.
package modeldata

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/pages"
)

const (
	// maxHeader bounds a footer or a page header, and with that the depth to
	// which the Thrift decoder recurses.
	maxHeader = 256 << 10
	maxDepth  = 16
	magic     = "PAR1"
)

// ErrTooLarge reports a Budget that is used up.
var ErrTooLarge = errors.New("the model is over the size limit")

// A Budget is the number of bytes that may still be decoded.
type Budget int64

// Spend takes n items of the given size from b, or fails with ErrTooLarge.
func (b *Budget) Spend(n, size int64) error {
	if n < 0 || size > 0 && n > int64(*b)/size {
		return ErrTooLarge
	}
	*b -= Budget(n * size)
	return nil
}

// A File is an open Parquet file.
type File struct {
	r      io.ReaderAt
	size   int64
	meta   format.FileMetaData
	leaves []leaf
}

// A leaf is a column of primitive values.
type leaf struct {
	path     string // without the levels that only spell out a list
	typ      format.Type
	def, rep uint32 // the highest levels
	item     uint32 // the definition level of an item of the innermost list
}

// Open reads the footer of a Parquet file.
func Open(r io.ReaderAt, size int64) (*File, error) {
	f := &File{r: r, size: size}
	tail, err := f.bytes(size-8, 8)
	if err != nil || string(tail[4:]) != magic {
		return nil, errors.New("not a Parquet file, or a truncated one")
	}
	n := int64(binary.LittleEndian.Uint32(tail))
	if n > maxHeader {
		return nil, fmt.Errorf("the footer claims %d bytes", n)
	}
	footer, err := f.bytes(size-8-n, n)
	if err == nil {
		_, err = decodeThrift(footer, &f.meta)
	}
	if err != nil {
		return nil, fmt.Errorf("bad footer: %w", err)
	}
	if len(f.meta.Schema) == 0 {
		return nil, errSchema
	}
	rest, err := f.addLeaves(f.meta.Schema[1:], f.meta.Schema[0].NumChildren.V, leaf{}, false, 0)
	if err != nil || len(rest) > 0 {
		return nil, errSchema
	}
	var rows int64
	for _, group := range f.meta.RowGroups {
		if rows += group.NumRows; group.NumRows < 0 || len(group.Columns) != len(f.leaves) {
			return nil, errors.New("bad footer: a row group does not fit the schema")
		}
	}
	if rows != f.meta.NumRows || rows < 0 {
		return nil, fmt.Errorf("bad footer: %d rows, and %d in the row groups", f.meta.NumRows, rows)
	}
	return f, nil
}

var errSchema = errors.New("bad footer: the schema is malformed")

// addLeaves takes n sibling nodes from the flattened schema, and returns what follows them.
func (f *File) addLeaves(
	nodes []format.SchemaElement, n int32, parent leaf, inList bool, depth int,
) (_ []format.SchemaElement, err error) {
	for range n {
		if len(nodes) == 0 || depth > maxDepth {
			return nil, errSchema
		}
		node, l := &nodes[0], parent
		nodes = nodes[1:]
		if depth == 0 {
			l.path = node.Name
		} else if !inList {
			l.path += "." + node.Name
		}
		switch node.RepetitionType.V {
		case format.Optional:
			l.def++
		case format.Repeated:
			l.def, l.rep, l.item = l.def+1, l.rep+1, l.def+1
		}
		if node.NumChildren.V == 0 {
			l.typ = node.Type.V
			f.leaves = append(f.leaves, l)
			continue
		}
		isList := inList || node.ConvertedType.Valid && node.ConvertedType.V == deprecated.List
		if nodes, err = f.addLeaves(nodes, node.NumChildren.V, l, isList, depth+1); err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

// Rows returns the number of rows.
func (f *File) Rows() int64 { return f.meta.NumRows }

// Has reports whether f has a column. The path of a field in a struct is
// written "idf.values".
func (f *File) Has(path string) bool { return f.index(path) >= 0 }

func (f *File) index(path string) int {
	for i, l := range f.leaves {
		if l.path == path {
			return i
		}
	}
	return -1
}

func (f *File) bytes(offset, n int64) ([]byte, error) {
	if offset < 0 || n < 0 || n > f.size-offset || n != int64(int(n)) {
		return nil, pages.ErrShort
	}
	data := make([]byte, n)
	_, err := io.ReadFull(io.NewSectionReader(f.r, offset, n), data)
	return data, err
}

// errThrift stands for the decoder's errors, which speak of its own types.
var errThrift = errors.New("it is damaged or cut short")

// decodeThrift decodes the struct at the start of data, and returns its length.
func decodeThrift(data []byte, v any) (n int, err error) {
	defer func() {
		if recover() != nil {
			err = errThrift
		}
	}()
	r := new(thrift.CompactProtocol).NewReaderFromBytes(data[:min(len(data), maxHeader)])
	if err := thrift.NewDecoder(r).Decode(v); err != nil {
		return 0, errThrift
	}
	return r.BytesRead(), nil
}
