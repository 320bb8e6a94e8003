package parquetio

import (
	"encoding/binary"
	"slices"
)

// A flatTable is a table of FlatBuffers, the encoding of Arrow's schemas, with a value for each slot.
type flatTable []flatValue

// A flatValue has one of its members, or none if it is absent.
type flatValue struct {
	Scalar []byte      `json:",omitempty"`
	Text   []byte      `json:",omitzero"`
	Table  flatTable   `json:",omitzero"`
	Tables []flatTable `json:",omitzero"`
}

func (t flatTable) at(slot int) flatValue {
	if slot < len(t) {
		return t[slot]
	}
	return flatValue{}
}

// with returns a copy of t with another value in a slot.
func (t flatTable) with(slot int, v flatValue) flatTable {
	t = append(slices.Clone(t), make(flatTable, max(slot+1-len(t), 0))...)
	t[slot] = v
	return t
}

// A flatReader reads a buffer. It panics on one that is malformed.
type flatReader struct {
	data []byte
	work int // what is left; tables can be shared, so a small buffer could unfold without end
}

func (r *flatReader) spend(n int) {
	if r.work -= n; n < 0 || r.work < 0 {
		panic(failure{errDamaged})
	}
}

func (r *flatReader) word(at int) int { return int(readInt32(r.data[at:])) }

// follow returns the place that the offset at a place points to, which is always later.
func (r *flatReader) follow(at int) int {
	if r.spend(4); r.word(at) <= 0 {
		panic(failure{errDamaged})
	}
	return at + r.word(at)
}

// slot returns where the value of a table's slot is, or 0.
func (r *flatReader) slot(table, slot int) int {
	vtable := r.data[table-r.word(table):]
	if at := 4 + 2*slot; at < int(binary.LittleEndian.Uint16(vtable)) && binary.LittleEndian.Uint16(vtable[at:]) != 0 {
		return table + int(binary.LittleEndian.Uint16(vtable[at:]))
	}
	return 0
}

// plain reads a table of scalars and strings. shape has the width of each as a digit, or s for a string.
func (r *flatReader) plain(table int, shape string) flatTable {
	t := make(flatTable, len(shape))
	for i, c := range []byte(shape) {
		switch at := r.slot(table, i); {
		case at == 0:
		case c == 's':
			at = r.follow(at)
			r.spend(r.word(at))
			t[i].Text = r.data[at+4:][:r.word(at)]
		default:
			t[i].Scalar = r.data[at:][:c-'0']
		}
	}
	return t
}

// tables reads the list in a table's slot.
func (r *flatReader) tables(table, slot int, read func(table int) flatTable) flatValue {
	list := []flatTable{}
	if at := r.slot(table, slot); at != 0 {
		at = r.follow(at)
		for i := range r.word(at) {
			list = append(list, read(r.follow(at+4+4*i)))
		}
	}
	return flatValue{Tables: list}
}

// A flatWriter makes a buffer from front to back, and gives every slot eight bytes, which aligns them all.
type flatWriter struct{ data []byte }

// reserve adds n zero bytes at a multiple of eight, and returns their place.
func (w *flatWriter) reserve(n int) int {
	at := (len(w.data) + 7) &^ 7
	w.data = append(w.data, make([]byte, at+n-len(w.data))...)
	return at
}

func (w *flatWriter) put(at, x int) { binary.LittleEndian.PutUint32(w.data[at:], uint32(x)) }

// table adds a table, and points to it from a place.
func (w *flatWriter) table(from int, t flatTable) {
	vtable, table := w.reserve(4+2*len(t)), w.reserve(8+8*len(t))
	w.put(from, table-from)
	w.put(vtable, (4+2*len(t))|(8+8*len(t))<<16)
	w.put(table, table-vtable)
	for i, v := range t {
		switch at := table + 8 + 8*i; {
		case v.Scalar != nil:
			copy(w.data[at:at+8], v.Scalar)
		case v.Table != nil:
			w.table(at, v.Table)
		case v.Tables != nil:
			list := w.list(at, len(v.Tables), 4*len(v.Tables))
			for k, item := range v.Tables {
				w.table(list+4*k, item)
			}
		case v.Text != nil:
			text := w.list(at, len(v.Text), len(v.Text)+1)
			copy(w.data[text:], v.Text)
		default:
			continue
		}
		binary.LittleEndian.PutUint16(w.data[vtable+4+2*i:], uint16(8+8*i))
	}
}

// list adds a count and room for the items, points to it from a place, and returns the place of the first item.
func (w *flatWriter) list(from, count, size int) int {
	at := w.reserve(4 + size)
	w.put(from, at-from)
	w.put(at, count)
	return at + 4
}
