package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"textml.example/textml/dataset/internal/spool"
	"textml.example/textml/internal/file/textfile"
	"textml.example/textml/internal/parquet/frames"
	"textml.example/textml/internal/parquet/parquetio"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// isParquet tells Parquet from a text that starts with the same four letters.
func isParquet(head []byte) bool {
	n := len(parquetio.Magic)
	return len(head) > n && string(head[:n]) == parquetio.Magic && head[n] < ' ' && head[n] != '\n' && head[n] != '\r' && head[n] != '\t'
}

// readParquet is [Source.read] for Parquet, which is read from its end and so
// needs a copy unless it is a plain file.
func readParquet(ctx context.Context, in *input, content io.Reader, compressed bool, p *plan, yield func(*chunk, error) bool) (err error) {
	r, plain := in.r.(io.ReaderAt)
	size := in.size
	if !plain || compressed {
		whole := in.copy
		if whole == nil || compressed {
			whole = spool.New(content)
			defer whole.Close()
		}
		if size, err = whole.Size(ctx); err != nil {
			return err
		}
		r = whole
	}
	f, err := parquetio.Open(r, size)
	if err != nil {
		return err
	}
	t := newParquetTable(in.name, f, p)
	if err := p.without(in.partition).checkTable(t.fields); err != nil {
		return err
	}
	rows := f.NewReader(t.taken, p.maxRecord)
	for row := 0; err == nil; {
		b := parquetRows{first: row, Rows: parquetio.Rows{Data: make([]byte, 0, chunkBytes+chunkBytes/4)}}
		for err == nil && b.size < chunkBytes && len(t.taken) > 0 {
			err = b.read(rows)
		}
		row += b.count
		offset := int64(float64(max(in.size, 0)) * float64(row) / float64(max(f.Rows(), int64(row), 1)))
		if !yield(&chunk{size: b.size, offset: offset, decode: func(d *decoder) { t.decode(d, &b) }}, nil) || len(t.taken) == 0 {
			return nil
		}
		if errors.Is(err, parquetio.ErrTooLarge) {
			err = fmt.Errorf("%w; the MaxRecordBytes option raises it", err)
		}
		if err != nil && err != io.EOF { //nolint:errorlint // a reader ends with io.EOF itself
			yield(nil, &RecordError{Path: in.name, Row: row, Err: err})
		}
	}
	return nil
}

// A parquetTable is the fields of a file, and those that a pass takes.
type parquetTable struct {
	path   string
	fields []pipeline.Field
	taken  []parquetio.Choice
	types  []string          // of those taken with their originals
	seen   map[string]string // in sampling, the types of all
}

func newParquetTable(path string, f *parquetio.File, p *plan) *parquetTable {
	t := &parquetTable{path: path}
	keepers := map[int]pipeline.Type{} // by slot, the types of the columns that keep originals
	for _, col := range p.columns {
		if col.kept && col.keepsOriginals() {
			keepers[col.slot] = col.Type
		}
	}
	if p.sampling {
		t.seen = map[string]string{}
	}
	for i, field := range f.Fields() {
		t.fields = append(t.fields, pipeline.Field{Name: field.Name, Type: frames.ColumnType(field.Kind)})
		if p.sampling {
			t.seen[field.Name] = f.Type(i).String()
		}
		targets := p.bind(field.Name, 0).targets
		original := slices.ContainsFunc(targets, func(to target) bool {
			typ, keeps := keepers[to.slot]
			return keeps && to.rest == "" && (typ != pipeline.TypeFloat || !f.IsDouble(i))
		})
		if original {
			t.taken = append(t.taken, parquetio.Choice{Field: i, Original: true})
			t.types = append(t.types, f.Type(i).String())
		} else if len(targets) > 0 {
			t.taken, t.types = append(t.taken, parquetio.Choice{Field: i}), append(t.types, "")
		}
	}
	if len(t.taken) == 0 && len(t.fields) > 0 { // the rows are counted by reading a column
		t.taken, t.types = []parquetio.Choice{{}}, []string{""}
	}
	return t
}

// parquetRows is the content of a chunk.
type parquetRows struct {
	first, count, size int
	parquetio.Rows
}

func (b *parquetRows) read(r *parquetio.Reader) error {
	before := len(b.Cells)
	if err := r.Read(&b.Rows); err != nil {
		return err
	}
	b.count++
	for _, cell := range b.Cells[before:] {
		if b.size += 32 + cell.End - cell.Start; cell.Vector != nil {
			b.size += 12 * len(cell.Vector.Values)
		}
	}
	return nil
}

func (t *parquetTable) decode(d *decoder, b *parquetRows) {
	d.table, d.out.parquetTypes = d.bindTable(t.fields, false), t.seen
	stored, originals := string(b.Originals), make([]pipeline.Original, len(t.taken))
	for i := 0; i < b.count && !d.full(); i++ {
		cells := b.Cells[i*len(t.taken):][:len(t.taken)]
		for k, cell := range cells {
			originals[k] = pipeline.Original{Type: t.types[k], Value: stored[cell.OriginalStart:cell.OriginalEnd]}
		}
		if err := t.row(d, cells, b.Data, originals); err != nil {
			d.reject(err, func() RecordError { return RecordError{Path: t.path, Row: b.first + i} })
		}
	}
}

func (t *parquetTable) row(d *decoder, cells []parquetio.Cell, data []byte, originals []pipeline.Original) error {
	d.begin()
	for k, taken := range t.taken {
		if b, field := d.table[taken.Field], t.fields[taken.Field]; len(b.targets) > 0 {
			v, err := t.value(d, field, cells[k], data)
			if err != nil {
				if err = fmt.Errorf("field %q: %w", b.name, err); d.onlyCarries(b) {
					return fatalError{err}
				}
				return err
			}
			if taken.Original {
				v.original, v.hasNull = &originals[k], cells[k].HasNull && field.Type == pipeline.TypeTokens
			}
			if d.sampling && d.out.rows == 0 {
				d.listInner(b.name, v.raw)
			}
			d.set(b, &v)
		}
	}
	return d.end()
}

var errNotUTF8 = errors.New("a string is not UTF-8, as Parquet requires")

func (t *parquetTable) value(d *decoder, f pipeline.Field, cell parquetio.Cell, data []byte) (v value, err error) {
	switch text := data[cell.Start:cell.End]; {
	case cell.Null:
	case len(text) > d.maxRecord:
		err = d.tooLarge()
	case cell.Invalid || f.Type == pipeline.TypeString && !textfile.Valid(text):
		err = errNotUTF8
	case f.Type == pipeline.TypeString:
		v = value{kind: isText, text: text}
	case cell.Vector == nil:
		v.setJSON(text)
	default:
		vector := linalg.NewDense(cell.Vector.Values)
		if !cell.Vector.Dense {
			vector, err = linalg.NewSparse(cell.Vector.Size, cell.Vector.Indices, cell.Vector.Values)
		}
		v = value{kind: isVector, vector: &vector}
	}
	return v, err
}

// onlyCarries reports whether a field goes to no column that was asked for.
func (p *plan) onlyCarries(b *binding) bool {
	for _, t := range b.targets {
		if !p.wants[t.slot].carried {
			return false
		}
	}
	return true
}
