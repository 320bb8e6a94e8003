package parquetio

import (
	"encoding/json"
	"io"
	"iter"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// groupBytes is the size of a row group's values, which a Writer holds in memory.
const groupBytes = 32 << 20

// vectorType is VectorUDT in the schema that Spark looks for in a footer.
const vectorType = `{"type":"udt","class":"org.apache.spark.ml.linalg.VectorUDT","pyClass":"pyspark.ml.linalg.VectorUDT","sqlType":{"type":"struct","fields":[` +
	`{"name":"type","type":"byte","nullable":false,"metadata":{}},` +
	`{"name":"size","type":"integer","nullable":true,"metadata":{}},` +
	`{"name":"indices","type":{"type":"array","elementType":"integer","containsNull":false},"nullable":true,"metadata":{}},` +
	`{"name":"values","type":{"type":"array","elementType":"double","containsNull":false},"nullable":true,"metadata":{}}]}}`

// An orderedGroup keeps its fields in order, where a parquet.Group sorts them.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g orderedGroup) Fields() []parquet.Field {
	fields := g.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return slices.Index(g.names, a.Name()) - slices.Index(g.names, b.Name()) })
	return fields
}

// layout returns a kind's type in Parquet and in Spark's schema.
func layout(kind Kind) (parquet.Node, string) {
	switch kind {
	case Text:
		return parquet.String(), `"string"`
	case Float:
		return parquet.Leaf(parquet.DoubleType), `"double"`
	case Integer:
		return parquet.Int(64), `"long"`
	case Boolean:
		return parquet.Leaf(parquet.BooleanType), `"boolean"`
	case Tokens:
		return parquet.List(parquet.String()), `{"type":"array","elementType":"string","containsNull":false}`
	case Vector:
		return orderedGroup{parquet.Group{
			"type":    parquet.Int(8),
			"size":    parquet.Optional(parquet.Leaf(parquet.Int32Type)),
			"indices": parquet.Optional(parquet.List(parquet.Leaf(parquet.Int32Type))),
			"values":  parquet.Optional(parquet.List(parquet.Leaf(parquet.DoubleType))),
		}, []string{"type", "size", "indices", "values"}}, vectorType
	}
	return parquet.JSON(), `"string"`
}

// A Writer writes a file in which every field may be null.
type Writer struct {
	out     *parquet.GenericWriter[any]
	pending int
}

// NewWriter starts a file with the given fields.
func NewWriter(w io.Writer, fields []Field) (*Writer, error) {
	root := orderedGroup{Group: parquet.Group{}}
	var described []map[string]any
	for _, f := range fields {
		node, sparkType := layout(f.Kind)
		root.Group[f.Name], root.names = parquet.Optional(node), append(root.names, f.Name)
		described = append(described, map[string]any{"name": f.Name, "type": json.RawMessage(sparkType), "nullable": true, "metadata": struct{}{}})
	}
	sparkSchema, err := json.Marshal(map[string]any{"type": "struct", "fields": described})
	if err != nil {
		return nil, err
	}
	return &Writer{out: parquet.NewGenericWriter[any](w, parquet.NewSchema("spark_schema", root),
		parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1), parquet.DefaultEncoding(&parquet.Plain),
		parquet.KeyValueMetadata("org.apache.spark.sql.parquet.row.metadata", string(sparkSchema)))}, nil
}

// Write adds the rows of a batch.
func (w *Writer) Write(b *Batch) error {
	for k, column := range w.out.ColumnWriters() {
		if _, err := column.WriteRowValues(b.leaves[k]); err != nil {
			return err
		}
		w.pending += 8 * len(b.leaves[k])
	}
	if w.pending += len(b.bytes); w.pending < groupBytes {
		return nil
	}
	w.pending = 0
	return w.out.Flush()
}

// Close ends the file.
func (w *Writer) Close() error { return w.out.Close() }

// A Batch holds a copy of some rows, ready for a Writer. Fill it field by
// field: call Start, and then add the field's value for each row.
type Batch struct {
	leaves   [][]parquet.Value
	from, to int // the leaves of the field being filled
	bytes    []byte
}

// Reset empties b and keeps its memory.
func (b *Batch) Reset() { b.from, b.to, b.bytes = 0, 0, b.bytes[:0] }

// Start begins the next field.
func (b *Batch) Start(kind Kind) {
	if b.from, b.to = b.to, b.to+1; kind == Vector {
		b.to += 3
	}
	for k := b.from; k < b.to; k++ {
		if k == len(b.leaves) {
			b.leaves = append(b.leaves, nil)
		}
		b.leaves[k] = b.leaves[k][:0]
	}
}

func (b *Batch) add(leaf int, v parquet.Value, rep, def int) {
	leaf += b.from
	b.leaves[leaf] = append(b.leaves[leaf], v.Level(rep, def, leaf))
}

func keep[T string | []byte](b *Batch, text T) parquet.Value {
	start := len(b.bytes)
	b.bytes = append(b.bytes, text...)
	return parquet.ByteArrayValue(b.bytes[start:])
}

// Null adds a missing value of any kind.
func (b *Batch) Null() {
	for leaf := range b.to - b.from {
		b.add(leaf, parquet.NullValue(), 0, 0)
	}
}

// Text adds a value of kind Text or JSON.
func (b *Batch) Text(text string) { b.add(0, keep(b, text), 0, 1) }

// Float adds a value of kind Float.
func (b *Batch) Float(x float64) { b.add(0, parquet.DoubleValue(x), 0, 1) }

// Integer adds a value of kind Integer.
func (b *Batch) Integer(x int64) { b.add(0, parquet.Int64Value(x), 0, 1) }

// Boolean adds a value of kind Boolean.
func (b *Batch) Boolean(x bool) { b.add(0, parquet.BooleanValue(x), 0, 1) }

// Tokens adds a value of kind Tokens.
func (b *Batch) Tokens(tokens iter.Seq[[]byte]) {
	rep := 0
	for token := range tokens {
		b.add(0, keep(b, token), rep, 2)
		rep = 1
	}
	if rep == 0 {
		b.add(0, parquet.NullValue(), 0, 1)
	}
}

// Vector adds a value of kind Vector.
func (b *Batch) Vector(v SparkVector) {
	if v.Dense {
		b.add(0, parquet.Int32Value(1), 0, 1)
		b.add(1, parquet.NullValue(), 0, 1)
		b.add(2, parquet.NullValue(), 0, 1)
	} else {
		b.add(0, parquet.Int32Value(0), 0, 1)
		b.add(1, parquet.Int32Value(int32(v.Size)), 0, 2)
		addNumbers(b, 2, v.Indices, parquet.Int32Value)
	}
	addNumbers(b, 3, v.Values, parquet.DoubleValue)
}

func addNumbers[T any](b *Batch, leaf int, numbers []T, value func(T) parquet.Value) {
	for i, x := range numbers {
		b.add(leaf, value(x), min(i, 1), 3)
	}
	if len(numbers) == 0 {
		b.add(leaf, parquet.NullValue(), 0, 2)
	}
}
