// Package wire is the one binary encoding of textml: index files, accumulators
// and the batches that travel to a cluster all use it. Numbers are varints or
// little-endian, and every length is checked against the bytes that are left
// before anything is allocated for it.
package wire

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// ErrDamaged is wrapped by the errors for data that was cut short or changed.
var ErrDamaged = errors.New("the data is damaged")

// Encode writes what encode produces to w, and returns its length.
func Encode(w io.Writer, encode func(*Encoder)) (uint64, error) {
	e := &Encoder{w: bufio.NewWriterSize(w, 64<<10)}
	encode(e)
	return e.size, e.w.Flush()
}

// Marshal returns the bytes that Encode would write.
func Marshal(encode func(*Encoder)) []byte {
	var b bytes.Buffer
	_, _ = Encode(&b, encode) // a Buffer takes everything
	return b.Bytes()
}

// Decode calls decode, which must consume all the values in data.
func Decode(data []byte, decode func(*Decoder)) error {
	d := &Decoder{rest: data}
	if decode(d); len(d.rest) > 0 {
		d.Failf("%d bytes are left over", len(d.rest))
	}
	return d.err
}

// An Encoder writes values. A failure to write is reported when it is done.
type Encoder struct {
	w    *bufio.Writer
	size uint64
}

func (e *Encoder) write(b []byte) {
	_, _ = e.w.Write(b) // Flush returns the error again
	e.size += uint64(len(b))
}

// Uint64 writes a varint.
func (e *Encoder) Uint64(v uint64) { e.write(binary.AppendUvarint(e.w.AvailableBuffer(), v)) }

// Int writes a number that is not negative, as a varint.
func (e *Encoder) Int(v int) { e.Uint64(uint64(v)) }

// Bool writes 0 or 1.
func (e *Encoder) Bool(v bool) {
	if v {
		e.Int(1)
	} else {
		e.Int(0)
	}
}

// Float64 writes eight bytes.
func (e *Encoder) Float64(v float64) {
	e.write(binary.LittleEndian.AppendUint64(e.w.AvailableBuffer(), math.Float64bits(v)))
}

// Bytes writes a length and the bytes.
func (e *Encoder) Bytes(b []byte) {
	e.Int(len(b))
	e.write(b)
}

// Text writes a string as Bytes does.
func (e *Encoder) Text(s string) { e.Bytes(unsafe.Slice(unsafe.StringData(s), len(s))) }

// A Decoder reads what an Encoder wrote. After the first fault it returns
// zeros, and Decode reports that fault.
type Decoder struct {
	rest []byte
	err  error
}

// Err returns the first fault.
func (d *Decoder) Err() error { return d.err }

// Failf records that the values make no sense, unless there is a fault already.
func (d *Decoder) Failf(format string, args ...any) {
	if d.err == nil {
		d.rest, d.err = nil, fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
	}
}

// take returns the next n bytes, which must be there.
func (d *Decoder) take(n int) []byte {
	b := d.rest[:n:n]
	d.rest = d.rest[n:]
	return b
}

// Uint64 reads a varint.
func (d *Decoder) Uint64() uint64 {
	v, n := binary.Uvarint(d.rest)
	if n <= 0 {
		d.Failf("a number is missing")
		return 0
	}
	d.take(n)
	return v
}

// Int reads a number from 0 to most.
func (d *Decoder) Int(most int) int {
	v := d.Uint64()
	if most < 0 || v > uint64(most) {
		d.Failf("a number is %d, and can be at most %d", v, most)
		return 0
	}
	return int(v)
}

// Count reads, as written by Int, the number of items to come, each of at
// least size bytes. It is safe to allocate that many.
func (d *Decoder) Count(size int) int {
	n := d.Uint64()
	if n > uint64(len(d.rest)/max(size, 1)) {
		d.Failf("%d items do not fit in the %d bytes left", n, len(d.rest))
		return 0
	}
	return int(n)
}

// Bool reads 0 or 1.
func (d *Decoder) Bool() bool { return d.Int(1) == 1 }

// Float64 reads eight bytes.
func (d *Decoder) Float64() float64 {
	if len(d.rest) < 8 {
		d.Failf("a number is missing")
		return 0
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(d.take(8)))
}

// Bytes reads a length and the bytes, which share the data's memory.
func (d *Decoder) Bytes() []byte { return d.take(d.Count(1)) }

// Text reads a copy of what Bytes would.
func (d *Decoder) Text() string { return string(d.Bytes()) }

// A Number has the same size on every machine.
type Number interface {
	~int8 | ~uint8 | ~int16 | ~uint16 | ~int32 | ~uint32 | ~int64 | ~uint64 | ~float32 | ~float64
}

// WriteSlice writes a length and the numbers, each in its full size.
func WriteSlice[T Number](e *Encoder, values []T) {
	e.Int(len(values))
	if cpu.IsBigEndian {
		values = slices.Clone(values)
		swapBytes(values)
	}
	e.write(memory(values))
}

// ReadSlice reads a copy of what WriteSlice wrote.
func ReadSlice[T Number](d *Decoder) []T {
	values := make([]T, d.Count(sizeOf[T]()))
	copy(memory(values), d.take(len(values)*sizeOf[T]()))
	if cpu.IsBigEndian {
		swapBytes(values)
	}
	return values
}

func sizeOf[T Number]() int { return int(unsafe.Sizeof(T(0))) }

func memory[T Number](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*sizeOf[T]())
}

func swapBytes[T Number](values []T) {
	for value := range slices.Chunk(memory(values), sizeOf[T]()) {
		slices.Reverse(value)
	}
}
