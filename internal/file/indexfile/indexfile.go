// Package indexfile is the container of textml's index files: versioned,
// checksummed, written atomically, and decoded with every length checked.
//
// All fixed-size numbers are little-endian. A file is
//
//	8 bytes  "\x89textml\n"
//	8 bytes  the format's tag, padded with zeros
//	4 bytes  the format's version
//	         the values, in the order they were encoded
//	8 bytes  the length of the whole file
//	4 bytes  the CRC-32C of everything before
package indexfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"slices"

	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/internal/hugepage"
	"textml.example/textml/internal/wire"
)

const (
	magic       = "\x89textml\n"
	tagSize     = 8
	headerSize  = len(magic) + tagSize + 4
	trailerSize = 8 + 4
)

// A Decoder reads the values of a file.
type Decoder struct {
	*wire.Decoder
	Version uint32 // of the format that the file has
}

// A Format is one kind of file.
type Format struct {
	Tag     string // at most 8 bytes, written to the file
	Name    string // for messages, such as "search index"
	Version uint32 // the one written; those from 1 up to it are read
}

func (f Format) prefix() []byte {
	prefix := make([]byte, len(magic)+tagSize, headerSize)
	copy(prefix, magic+f.Tag)
	return prefix
}

// Save writes what encode produces to path, or leaves path as it was.
func (f Format) Save(path string, encode func(*wire.Encoder)) error {
	return safefile.Write(path, func(w io.Writer) error {
		_, err := f.write(w, encode)
		return err
	})
}

// Marshal returns the bytes that Save would write.
func (f Format) Marshal(encode func(*wire.Encoder)) []byte {
	var b bytes.Buffer
	_, _ = f.write(&b, encode) // a Buffer takes everything
	return b.Bytes()
}

func (f Format) write(w io.Writer, encode func(*wire.Encoder)) (t trailer, err error) {
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	summed := io.MultiWriter(w, sum)
	if _, err := summed.Write(binary.LittleEndian.AppendUint32(f.prefix(), f.Version)); err != nil {
		return t, err
	}
	size, err := wire.Encode(summed, encode)
	if err != nil {
		return t, err
	}
	binary.LittleEndian.PutUint64(t[:8], uint64(headerSize)+size+trailerSize)
	_, _ = sum.Write(t[:8]) // a hash takes everything
	binary.LittleEndian.PutUint32(t[8:], sum.Sum32())
	_, err = w.Write(t[:])
	return t, err
}

// Open reads the file at path, checks it and calls decode, which must consume
// all its values. The error names the path.
func (f Format) Open(path string, decode func(*Decoder)) error {
	_, err := f.open(path, decode)
	return err
}

// open also returns the file's bytes.
func (f Format) open(path string, decode func(*Decoder)) ([]byte, error) {
	c, err := f.read(path)
	if err != nil {
		return nil, err
	}
	if err := f.unmarshal(c, decode); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c.data, nil
}

// A content is the bytes of a file, of which the first few have been summed.
type content struct {
	data   []byte
	summed int
	sum    uint32
}

// catchUp sums all but the last four bytes, which may be the checksum itself.
func (c *content) catchUp() {
	if end := len(c.data) - 4; end > c.summed {
		c.sum, c.summed = crc32.Update(c.sum, crc32.MakeTable(crc32.Castagnoli), c.data[c.summed:end]), end
	}
}

// read returns the bytes of a file, or only the first if it is of another kind.
func (f Format) read(path string) (c content, err error) {
	file, err := os.Open(path)
	if err != nil {
		return c, err
	}
	defer file.Close()
	if c.data, err = io.ReadAll(io.LimitReader(file, int64(headerSize))); err != nil || f.checkKind(c.data) != nil {
		return c, err
	}
	const piece = 256 << 10 // so much is still in the cache when it is summed
	if info, err := file.Stat(); err == nil && info.Size() < math.MaxInt/2 {
		room := make([]byte, info.Size()+1) // unlike Grow, make does not clear memory that is fresh from the system
		hugepage.Advise(room)
		c.data = append(room[:0], c.data...)
	}
	for {
		c.data = slices.Grow(c.data, 1)
		room := c.data[len(c.data):cap(c.data)]
		n, err := file.Read(room[:min(len(room), piece)])
		c.data = c.data[:len(c.data)+n]
		if c.catchUp(); errors.Is(err, io.EOF) {
			return c, nil
		} else if err != nil {
			return c, err
		}
	}
}

func (f Format) checkKind(data []byte) error {
	prefix := f.prefix()
	switch n := min(len(data), len(prefix)); {
	case n == 0:
		return fmt.Errorf("not a %s: it is empty", f.Name)
	case bytes.Equal(data[:n], prefix[:n]):
		return nil
	case n == len(prefix) && bytes.HasPrefix(data, []byte(magic)):
		return fmt.Errorf("not a %s: it is a textml file of kind %q",
			f.Name, bytes.TrimRight(data[len(magic):n], "\x00"))
	}
	return fmt.Errorf("not a %s, or its first bytes are damaged", f.Name)
}

// Unmarshal is Open for bytes in memory.
func (f Format) Unmarshal(data []byte, decode func(*Decoder)) error {
	return f.unmarshal(content{data: data}, decode)
}

func (f Format) unmarshal(c content, decode func(*Decoder)) error {
	data := c.data
	if err := f.checkKind(data); err != nil {
		return err
	}
	end := len(data) - trailerSize
	if end < headerSize || binary.LittleEndian.Uint64(data[end:]) != uint64(len(data)) {
		return fmt.Errorf("%w: it is cut short, or its end has changed", wire.ErrDamaged)
	}
	if c.catchUp(); c.sum != binary.LittleEndian.Uint32(data[end+8:]) {
		return fmt.Errorf("%w: its checksum does not match", wire.ErrDamaged)
	}
	version := binary.LittleEndian.Uint32(data[headerSize-4:])
	if version == 0 || version > f.Version {
		return fmt.Errorf("the %s has format version %d, and this textml reads up to version %d",
			f.Name, version, f.Version)
	}
	return wire.Decode(data[headerSize:end], func(d *wire.Decoder) { decode(&Decoder{d, version}) })
}
