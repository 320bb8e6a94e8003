package parquetio

import (
	"encoding/binary"
	"encoding/json"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/sparkschema"
)

const (
	groupBytes = 32 << 20 // the size of a row group's values, which a Writer holds in memory
	pageBytes  = 1 << 20  // the size up to which a Writer gathers small batches into a page
)

// A Column is a field to write.
type Column struct {
	Name string
	Type *Type
}

// A Writer writes a file in which every field may be null.
type Writer struct {
	out     io.Writer
	written int64
	fields  []Column
	meta    format.FileMetaData

	columns []column   // of the open row group
	paths   [][]string // of the columns
	rows    int64
	sealer  sealer
}

// NewWriter starts a file with the given columns.
func NewWriter(out io.Writer, fields []Column) (*Writer, error) {
	w := &Writer{out: out, fields: fields, columns: columnsFor(fields)}
	w.meta = format.FileMetaData{Version: 1, CreatedBy: "textml version 1.0.0 (build none)"}
	var nodes []*node
	var described []sparkschema.Field
	for _, f := range fields {
		n := f.Type.node.clone().as(f.Name, format.Optional)
		nodes, described = append(nodes, n), append(described, f.Type.sparkField(f.Name))
		for _, path := range n.paths() {
			var names []string
			for _, step := range path {
				names = append(names, step.Name)
			}
			w.paths = append(w.paths, names)
			w.meta.ColumnOrders = append(w.meta.ColumnOrders, format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
		}
	}
	root := newGroup(nodes...)
	root.Name = "spark_schema"
	w.meta.Schema = root.flatten(nil)
	spark, err := json.Marshal(sparkschema.Struct(described))
	if err != nil {
		return nil, err
	}
	w.meta.KeyValueMetadata = append(calendarOf(fields), format.KeyValue{Key: sparkschema.Key, Value: string(spark)})
	if arrow := encodeArrowSchema(fields); arrow != "" {
		w.meta.KeyValueMetadata = append(w.meta.KeyValueMetadata, format.KeyValue{Key: arrowKey, Value: arrow})
	}
	return w, nil
}

// calendarOf returns the calendar that all fields with dates or times share, if there is one.
func calendarOf(fields []Column) []format.KeyValue {
	var calendars [][]format.KeyValue
	for _, f := range fields {
		if f.Type.node.hasTime() {
			calendars = append(calendars, f.Type.Calendar)
		}
	}
	if calendars = slices.CompactFunc(calendars, slices.Equal); len(calendars) != 1 {
		return nil
	}
	return slices.Clone(calendars[0])
}

func columnsFor(fields []Column) (columns []column) {
	for _, f := range fields {
		for _, leaf := range f.Type.node.leaves() {
			columns = append(columns, column{node: leaf, categories: f.Type.Order, places: placesOf(f.Type.Order)})
		}
	}
	return columns
}

// Write adds the rows of a batch, which has been through [Batch.End].
func (w *Writer) Write(b *Batch) error {
	size, holds := int64(0), b.HoldsWorker()
	for k := range w.columns {
		c, more := &w.columns[k], &b.columns[k]
		if len(more.sealed) > 0 || c.open() >= pageBytes {
			if err := w.sealer.seal(c); err != nil {
				return err
			}
		}
		for _, p := range more.long {
			p.at += len(c.sealed)
			c.long = append(c.long, p)
		}
		c.sealed = append(c.sealed, more.sealed...)
		more.long = nil // an idle batch must not keep a long document alive
		c.summary.add(c.node, more.summary)
		c.reps, c.defs = append(c.reps, more.reps...), append(c.defs, more.defs...)
		c.plain = append(c.plain, more.plain...)
		size += c.summary.size + int64(c.open())
	}
	if w.rows += int64(b.rows); size < groupBytes && !holds {
		return nil
	}
	return w.endGroup()
}

func (w *Writer) emit(data []byte) error {
	n, err := w.out.Write(data)
	w.written += int64(n)
	return err
}

// emitPages writes all entries of a column.
func (w *Writer) emitPages(c *column) error {
	if err := w.sealer.seal(c); err != nil {
		return err
	}
	from := 0
	for _, p := range c.long {
		if err := w.emit(c.sealed[from:p.at]); err != nil {
			return err
		}
		if err := w.sealer.compress(&p, w.emit); err != nil {
			return err
		}
		from = p.at
	}
	return w.emit(c.sealed[from:])
}

func (w *Writer) endGroup() error {
	if w.written == 0 {
		if err := w.emit([]byte(Magic)); err != nil {
			return err
		}
	}
	if w.rows == 0 {
		return nil
	}
	group := format.RowGroup{NumRows: w.rows, FileOffset: w.written, Ordinal: int16(len(w.meta.RowGroups))}
	for k := range w.columns {
		c := &w.columns[k]
		start := w.written
		meta := format.ColumnMetaData{
			Type: c.Type.V, PathInSchema: w.paths[k], Encoding: []format.Encoding{format.Plain, format.RLE},
			Codec: format.Snappy,
		}
		if c.places != nil {
			if err := w.emitDictionary(c); err != nil {
				return err
			}
			meta.DictionaryPageOffset, meta.Encoding = start, append(meta.Encoding, c.encoding())
		}
		meta.DataPageOffset = w.written
		if err := w.emitPages(c); err != nil {
			return err
		}
		meta.NumValues, meta.Statistics = c.summary.entries, c.summary.statistics(c.node)
		meta.TotalUncompressedSize, meta.TotalCompressedSize = c.summary.size, w.written-start
		group.Columns = append(group.Columns, format.ColumnChunk{MetaData: meta})
		group.TotalByteSize += c.summary.size
		c.reset()
	}
	group.TotalCompressedSize = w.written - group.FileOffset
	w.meta.RowGroups, w.meta.NumRows, w.rows = append(w.meta.RowGroups, group), w.meta.NumRows+w.rows, 0
	return nil
}

// Close ends the file.
func (w *Writer) Close() error {
	if err := w.endGroup(); err != nil {
		return err
	}
	footer := encodeThrift(&w.meta)
	return w.emit(append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), Magic...))
}
