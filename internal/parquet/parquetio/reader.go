package parquetio

import (
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"

	"textml.example/textml/internal/text/jsonscan"
)

// A Cell is the value of a field in a row.
type Cell struct {
	Null       bool
	Start, End int          // in the row's bytes: the text of a Text field, and JSON for any other but a Vector
	Vector     *SparkVector // in memory of its own
	Invalid    bool         // it holds a string that is not UTF-8; a Text field is not checked
}

// A Reader reads some of the fields of a file, row by row.
type Reader struct {
	file     *File
	fields   []*node
	kinds    []Kind
	maxBytes int
	leaves   []leaf
	group    int   // the next row group
	left     int64 // the rows of the current one

	out     []byte
	start   int // of the value in out
	invalid bool
}

// NewReader returns a reader of the fields with the given numbers. A nested
// value may take maxBytes, and a page eight times that, or 64 MiB.
func (f *File) NewReader(fields []int, maxBytes int) *Reader {
	r := &Reader{file: f, maxBytes: maxBytes}
	for _, i := range fields {
		r.fields, r.kinds = append(r.fields, f.fields[i]), append(r.kinds, f.fields[i].kind())
	}
	if n := len(f.fields); n > 0 {
		r.leaves = make([]leaf, f.fields[n-1].to)
	}
	return r
}

// Close releases the reader's buffers.
func (r *Reader) Close() {
	for i := range r.leaves {
		r.leaves[i].close()
	}
}

// Read appends a cell for each field of the next row, and their bytes to data.
// After the last row it returns io.EOF.
func (r *Reader) Read(cells []Cell, data []byte) (moreCells []Cell, moreData []byte, err error) {
	moreCells, moreData = cells, data
	defer recoverInto(&err)
	for r.left <= 0 {
		if err := r.nextGroup(); err != nil {
			return cells, data, err
		}
	}
	r.left--
	r.out = data
	for i, n := range r.fields {
		for k := n.from; k < n.to; k++ {
			if v := r.leaves[k].peek(); v == nil || v.RepetitionLevel() != 0 {
				panic(failure{damaged(fmt.Errorf("the values of column %q do not fit the rows", n.Name))})
			}
		}
		r.start, r.invalid = len(r.out), false
		cell := Cell{Null: !n.repeated() && r.absent(n)}
		switch {
		case cell.Null:
		case r.kinds[i] == Text:
			r.out = append(r.out, r.leaves[n.from].next().ByteArray()...)
		case r.kinds[i] == Vector:
			cell.Vector = r.vector(n)
		default:
			r.field(n)
		}
		cell.Start, cell.End, cell.Invalid = r.start, len(r.out), r.invalid
		cells = append(cells, cell)
	}
	return cells, r.out, nil
}

func (r *Reader) nextGroup() error {
	for i := range r.leaves {
		if l := &r.leaves[i]; l.pages != nil && l.peek() != nil {
			return damaged(errors.New("a column has more values than there are rows"))
		}
	}
	r.Close()
	groups := r.file.file.Metadata().RowGroups
	if r.group == len(groups) {
		return io.EOF
	}
	group, chunks := &groups[r.group], r.file.file.RowGroups()[r.group].ColumnChunks()
	r.group, r.left = r.group+1, group.NumRows
	for _, n := range r.fields {
		for k := n.from; k < n.to && r.left > 0; k++ {
			if err := r.file.checkPages(&group.Columns[k].MetaData, max(8*int64(r.maxBytes), 64<<20)); err != nil {
				return err
			}
			r.leaves[k].pages = chunks[k].Pages()
		}
	}
	return nil
}

// absent passes a node that is null, or a repeated one that is empty, and reports whether it was.
func (r *Reader) absent(n *node) bool {
	if v := r.leaves[n.from].peek(); v != nil && v.DefinitionLevel() >= n.def {
		return false
	}
	for k := n.from; k < n.to; k++ {
		r.leaves[k].next()
	}
	return true
}

// repeats reports whether a repeated node has another element.
func (r *Reader) repeats(n *node) bool {
	v := r.leaves[n.from].peek()
	return v != nil && v.RepetitionLevel() == n.rep
}

func (r *Reader) checkSize(size int) {
	if size > r.maxBytes {
		panic(failure{fmt.Errorf("a value of more than %d bytes is %w", r.maxBytes, ErrTooLarge)})
	}
}

// field appends a node as JSON.
func (r *Reader) field(n *node) {
	switch {
	case n.repeated():
		r.elements(n, "[]", func() { r.value(n) })
	case r.absent(n):
		r.out = append(r.out, "null"...)
	default:
		r.value(n)
	}
}

// elements calls each for the elements of a repeated node, between brackets.
func (r *Reader) elements(n *node, brackets string, each func()) {
	r.out = append(r.out, brackets[0])
	for more := !r.absent(n); more; {
		each()
		r.checkSize(len(r.out) - r.start)
		if more = r.repeats(n); more {
			r.out = append(r.out, ',')
		}
	}
	r.out = append(r.out, brackets[1])
}

// value appends one instance of a node that is present.
func (r *Reader) value(n *node) {
	switch repeated, element := n.list(); {
	case n.isText():
		text := r.leaves[n.from].next().ByteArray()
		r.out, r.invalid = jsonscan.AppendQuoted(r.out, text), r.invalid || !utf8.Valid(text)
	case n.children == nil:
		r.out = appendScalar(r.out, n, r.leaves[n.from].next())
	case repeated != nil && element == repeated:
		r.field(repeated)
	case repeated != nil:
		r.elements(repeated, "[]", func() { r.field(element) })
	case n.isMap():
		pair := n.children[0]
		r.elements(pair, "{}", func() {
			r.value(pair.children[0])
			r.out = append(r.out, ':')
			r.field(pair.children[1])
		})
	default:
		separator := byte('{')
		for _, child := range n.children {
			r.out = append(jsonscan.AppendQuoted(append(r.out, separator), child.Name), ':')
			r.field(child)
			separator = ','
		}
		r.out = append(r.out, '}')
	}
}

func (r *Reader) vector(n *node) *SparkVector {
	return &SparkVector{
		Dense:   r.leaves[n.from].next().Int32() == 1,
		Size:    int(r.leaves[n.from+1].next().Int32()),
		Indices: numbers(r, n.children[2], parquet.Value.Int32),
		Values:  numbers(r, n.children[3], parquet.Value.Double),
	}
}

// numbers reads a list of a vector.
func numbers[T any](r *Reader, list *node, get func(parquet.Value) T) (values []T) {
	repeated, _ := list.list()
	for more := !r.absent(repeated); more; more = r.repeats(repeated) {
		v := r.leaves[list.from].next()
		if v.IsNull() {
			panic(failure{errors.New("a vector has a null in it")})
		}
		values = append(values, get(*v))
		r.checkSize(len(values) * 4)
	}
	return values
}
