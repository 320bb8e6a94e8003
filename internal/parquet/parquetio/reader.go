package parquetio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"unicode/utf8"

	"textml.example/textml/internal/parquet/pages"
	"textml.example/textml/internal/parquet/sparkschema"
	"textml.example/textml/internal/text/jsonscan"
)

// Rows holds what a Reader has read: a cell for each field of each row.
type Rows struct {
	Cells     []Cell
	Data      []byte // the text of a Text field, and JSON for any other but a Vector
	Originals []byte
}

// A Cell is the value of a field in a row.
type Cell struct {
	Start, End                 int          // in Data
	OriginalStart, OriginalEnd int          // in Originals; empty for a null
	Vector                     *SparkVector // in memory of its own

	Null    bool
	HasNull bool // something in it is null
	Invalid bool // it holds a string that is not UTF-8; a Text field is not checked
}

// A Choice is a field to read.
type Choice struct {
	Field    int // its number
	Original bool
}

// A Reader reads some of the fields of a file, row by row.
type Reader struct {
	file     *File
	fields   []*node
	kinds    []Kind
	maxBytes int
	leaves   []*leaf // nil for those that are not read
	group    int     // the next row group
	left     int64   // the rows of the current one

	out  []byte
	cell Cell // the one being read
}

// NewReader returns a reader of the chosen fields. A nested value may take
// maxBytes, and a page eight times that, or 64 MiB.
func (f *File) NewReader(choices []Choice, maxBytes int) *Reader {
	r := &Reader{file: f, maxBytes: maxBytes, leaves: make([]*leaf, f.leaves)}
	codecs, maxPage := new(pages.Decompressor), min(max(8*int64(maxBytes), 64<<20), math.MaxInt32)
	for _, c := range choices {
		n := f.fields[c.Field]
		r.fields, r.kinds = append(r.fields, n), append(r.kinds, n.kind())
		for _, child := range n.leaves() {
			l := &leaf{node: child, maxPage: maxPage, codecs: codecs, recording: c.Original}
			if r.leaves[child.from] = l; n.required() || n.repeated() {
				l.shift = 1
			}
		}
	}
	return r
}

// Read appends the next row to rows. After the last it returns io.EOF.
func (r *Reader) Read(rows *Rows) (err error) {
	defer recoverInto(&err)
	for r.left <= 0 {
		if err := r.nextGroup(); err != nil {
			return err
		}
	}
	r.left--
	r.out = rows.Data
	cells, originals := rows.Cells, rows.Originals
	for i, n := range r.fields {
		leaves := r.leaves[n.from:n.to]
		for _, l := range leaves {
			if rep, _, ok := l.peek(); !ok || rep != 0 {
				return damaged(fmt.Errorf("the values of column %q do not fit the rows", n.Name))
			}
			l.record = l.record[:0]
		}
		r.cell = Cell{Start: len(r.out), OriginalStart: len(originals), Null: !n.repeated() && r.absent(n)}
		switch {
		case r.cell.Null:
		case r.kinds[i] == Text:
			r.out = append(r.out, leaves[0].present()...)
		case r.kinds[i] == Vector:
			r.cell.Vector = r.vector(n)
		default:
			r.field(n)
		}
		for _, l := range leaves {
			if l.recording && !r.cell.Null {
				originals = append(append(originals, l.record...), endOfLeaf)
			}
		}
		r.cell.End, r.cell.OriginalEnd = len(r.out), len(originals)
		cells = append(cells, r.cell)
	}
	*rows = Rows{cells, r.out, originals}
	return nil
}

func (r *Reader) nextGroup() error {
	for _, l := range r.leaves {
		if l == nil {
			continue
		} else if _, _, more := l.peek(); more {
			return damaged(errors.New("a column has more values than there are rows"))
		}
	}
	if r.group == len(r.file.meta.RowGroups) {
		return io.EOF
	}
	group := &r.file.meta.RowGroups[r.group]
	r.group, r.left = r.group+1, group.NumRows
	for k, l := range r.leaves {
		if l != nil && r.left > 0 {
			if err := l.start(r.file, &group.Columns[k]); err != nil {
				return err
			}
		}
	}
	return nil
}

// absent passes a node that is null, or a repeated one that is empty, and reports whether it was.
func (r *Reader) absent(n *node) bool {
	if _, def, ok := r.leaves[n.from].peek(); ok && def >= n.def {
		return false
	}
	for _, l := range r.leaves[n.from:n.to] {
		l.next()
	}
	return true
}

// repeats reports whether a repeated node has another element.
func (r *Reader) repeats(n *node) bool {
	rep, _, ok := r.leaves[n.from].peek()
	return ok && rep == n.rep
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
		r.out, r.cell.HasNull = append(r.out, "null"...), true
	default:
		r.value(n)
	}
}

// elements calls each for the elements of a repeated node, between brackets.
func (r *Reader) elements(n *node, brackets string, each func()) {
	r.out = append(r.out, brackets[0])
	for more := !r.absent(n); more; {
		each()
		r.checkSize(len(r.out) - r.cell.Start)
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
		text := r.leaves[n.from].present()
		r.out, r.cell.Invalid = jsonscan.AppendQuoted(r.out, text), r.cell.Invalid || !utf8.Valid(text)
	case n.children == nil:
		r.out = appendScalar(r.out, n, r.leaves[n.from].present())
	case repeated != nil && element == repeated:
		r.field(repeated)
	case repeated != nil:
		r.elements(repeated, "[]", func() { r.field(element) })
	case n.pair() != nil && n.pair().children[0].isText():
		pair := n.pair()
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
	v := &SparkVector{Dense: readInt32(r.leaves[n.from].present()) == sparkschema.Dense}
	if size := r.leaves[n.from+1].next(); size != nil {
		v.Size = int(readInt32(size))
	}
	v.Indices, v.Values = numbers(r, n.children[2], readInt32), numbers(r, n.children[3], readFloat)
	return v
}

func readInt32(value []byte) int32 { return int32(binary.LittleEndian.Uint32(value)) }

// numbers reads a list of a vector.
func numbers[T any](r *Reader, list *node, get func([]byte) T) (values []T) {
	repeated, _ := list.list()
	for more := !r.absent(repeated); more; more = r.repeats(repeated) {
		v := r.leaves[list.from].next()
		if v == nil {
			panic(failure{errors.New("a vector has a null in it")})
		}
		values = append(values, get(v))
		r.checkSize(len(values) * 4)
	}
	return values
}
