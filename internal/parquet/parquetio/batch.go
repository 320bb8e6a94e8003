package parquetio

import (
	"cmp"
	"encoding/binary"
	"iter"
	"math"
	"slices"
	"unsafe"

	"textml.example/textml/internal/parquet/sparkschema"
)

// ownPageBytes is the size from which a batch's entries of a leaf are a page of
// their own, which its worker compresses. The Writer gathers smaller ones.
const ownPageBytes = 16 << 10

// A Batch holds a copy of some rows, ready for a Writer. Fill it field by
// field: call Start, and then add the field's value for each row, with the
// method for the kind of its type or as an original.
//
// Very long texts and lists of tokens are not copied: see [Batch.HoldsWorker].
type Batch struct {
	fields  []Column
	columns []column
	rows    int
	err     error // for End to return

	field, next int      // the field being filled, and the column after its own
	filling     []column // its columns

	conversions map[typedField][]conversion
	sealer      sealer
	original    []byte
	value       []byte
}

type typedField struct {
	field int
	typ   string
}

// NewBatch returns an empty batch. It may be called and filled on any goroutine.
func (w *Writer) NewBatch() *Batch {
	return &Batch{
		fields: w.fields, columns: columnsFor(w.fields), field: -1, conversions: map[typedField][]conversion{},
	}
}

// Reset empties b and keeps its memory.
func (b *Batch) Reset() {
	b.field, b.next, b.err = -1, 0, nil
	for k := range b.columns {
		b.columns[k].reset()
	}
}

// Start begins the next field.
func (b *Batch) Start() {
	b.field++
	b.filling = b.columns[b.next:][:b.fields[b.field].Type.node.to]
	b.next += len(b.filling)
}

// End closes a batch of so many rows.
func (b *Batch) End(rows int) error {
	b.rows = rows
	for k := range b.columns {
		if c := &b.columns[k]; c.open() >= ownPageBytes {
			if err := b.sealer.seal(c); err != nil {
				return err
			}
		}
	}
	return b.err
}

// HoldsWorker reports whether b refers to values that it was given, which must then not change until it is written.
func (b *Batch) HoldsWorker() bool {
	return b != nil && slices.ContainsFunc(b.columns, func(c column) bool { return c.long != nil })
}

// Null adds a missing value of any kind.
func (b *Batch) Null() {
	for k := range b.filling {
		b.filling[k].level(0, 0)
	}
}

// Text adds a value of kind Text or JSON.
func (b *Batch) Text(text string) {
	if len(text) < longBytes || b.filling[0].places != nil {
		addValue(&b.filling[0], 0, text)
		return
	}
	b.addLong(slices.Values([][]byte{unsafe.Slice(unsafe.StringData(text), len(text))}))
}

func (b *Batch) addLong(strings iter.Seq[[]byte]) {
	b.err = cmp.Or(b.err, b.sealer.sealLong(&b.filling[0], strings))
}

// Float adds a double.
func (b *Batch) Float(x float64) { b.Integer(int64(math.Float64bits(x))) }

// Integer adds a value of kind Integer.
func (b *Batch) Integer(x int64) {
	c := &b.filling[0]
	c.level(0, c.def)
	c.plain = binary.LittleEndian.AppendUint64(c.plain, uint64(x))
}

// Boolean adds a value of kind Boolean.
func (b *Batch) Boolean(x bool) {
	if x {
		b.Text("\x01")
	} else {
		b.Text("\x00")
	}
}

// Tokens adds a value of kind Tokens. It goes through them more than once.
func (b *Batch) Tokens(tokens iter.Seq[[]byte]) {
	if _, size := measure(tokens); size >= longBytes {
		b.addLong(tokens)
		return
	}
	c, rep := &b.filling[0], uint8(0)
	for token := range tokens {
		addValue(c, rep, token)
		rep = 1
	}
	if rep == 0 {
		c.level(0, 1)
	}
}

// Vector adds a value to a field whose type is that of TypeFor(Vector).
func (b *Batch) Vector(v SparkVector) {
	typ, size, indices, values := &b.filling[0], &b.filling[1], &b.filling[2], &b.filling[3]
	if typ.level(0, typ.def); v.Dense {
		typ.plain = binary.LittleEndian.AppendUint32(typ.plain, sparkschema.Dense)
		size.level(0, 1)
		indices.level(0, 1)
	} else {
		typ.plain = binary.LittleEndian.AppendUint32(typ.plain, sparkschema.Sparse)
		size.level(0, size.def)
		size.plain = binary.LittleEndian.AppendUint32(size.plain, uint32(v.Size))
		indices.listLevels(len(v.Indices))
		for _, index := range v.Indices {
			indices.plain = binary.LittleEndian.AppendUint32(indices.plain, uint32(index))
		}
	}
	values.listLevels(len(v.Values))
	for _, x := range v.Values {
		values.plain = binary.LittleEndian.AppendUint64(values.plain, math.Float64bits(x))
	}
}

// listLevels adds the entries of a list of n elements that cannot be null.
func (c *column) listLevels(n int) {
	if n == 0 {
		c.level(0, c.def-1)
	}
	for i := range n {
		c.level(uint8(min(i, 1)), c.def)
	}
}

// Original adds a value that a Reader gave as an original. typ is the String of
// its Type, which is the field's or one that the field's was merged from.
func (b *Batch) Original(typ, original string) error {
	all, known := b.conversions[typedField{b.field, typ}]
	if !known {
		from, err := ParseType(typ)
		if err == nil {
			all, err = conversions(from, b.fields[b.field].Type)
		}
		if err != nil {
			return err
		}
		b.conversions[typedField{b.field, typ}] = all
	}
	b.original = append(b.original[:0], original...)
	leaves, err := eachEntry(b.original, func(e entry) (err error) {
		if e.leaf >= len(all) {
			return errOriginal
		}
		c, to := &all[e.leaf], &b.filling[e.leaf]
		switch width := c.from.width(); {
		case e.rep > to.rep || e.def > c.from.def || (e.def == c.from.def) != (e.value != nil),
			e.value != nil && width > 0 && len(e.value) != width:
			return errOriginal
		case e.value == nil:
			to.level(e.rep, c.defs[e.def])
		case c.same:
			addValue(to, e.rep, e.value)
		default:
			b.value, err = c.apply(b.value[:0], e.value)
			addValue(to, e.rep, b.value)
		}
		return err
	})
	if err == nil && leaves != len(all) {
		return errOriginal
	}
	return err
}
