// Package textfile turns the bytes of a file into UTF-8 text with \n for line
// breaks, whatever compression, encoding and line ends it was saved with.
package textfile

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// maxLayers is how many times over a file may be compressed. A download often adds a second layer.
const maxLayers = 3

const arrow = "arrow"

// Peek returns what r has ready, which is at least n bytes unless r ends, and a
// reader of all that r held. An error of r is left for that reader.
func Peek(r io.Reader, n int) ([]byte, io.Reader) {
	p, ok := r.(*peeked)
	if !ok {
		p = &peeked{r: r}
	}
	if len(p.head) < n && p.err == nil {
		buf := append(make([]byte, 0, max(n, 1024)), p.head...)
		for len(buf) < n && p.err == nil {
			var got int
			got, p.err = p.r.Read(buf[len(buf):cap(buf)])
			buf = buf[:len(buf)+got]
		}
		p.head = buf
	}
	return p.head, p
}

type peeked struct {
	head []byte
	err  error
	r    io.Reader
}

func (p *peeked) Read(b []byte) (int, error) {
	if len(p.head) > 0 {
		n := copy(b, p.head)
		p.head = p.head[n:]
		return n, nil
	}
	if p.err != nil {
		return 0, p.err
	}
	return p.r.Read(b)
}

// Decompress returns the content of r, which may be in gzip, zstd or bzip2, and
// whether it was. It starts no goroutine.
func Decompress(r io.Reader) (content io.Reader, compressed bool, err error) {
	for layer := 0; ; layer++ {
		var head []byte
		head, r = Peek(r, 10)
		name := compression(head)
		switch {
		case name == "":
			return r, layer > 0, nil
		case layer == maxLayers:
			return nil, false, fmt.Errorf("it is compressed more than %d times over", maxLayers)
		case name == arrow:
			return nil, false, errors.New("it is an Arrow or Feather file; save it as Parquet or JSON Lines")
		case name == "gzip":
			r, err = gzip.NewReader(r)
		case name == "zstd":
			r, err = zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
		case name == "bzip2":
			r = bzip2.NewReader(r)
		default:
			return nil, false, fmt.Errorf("it is %s; unpack it, or use gzip, zstd or bzip2", name)
		}
		if err != nil {
			return nil, false, damaged(name, err)
		}
		r = &archive{r, name}
	}
}

func compression(head []byte) string {
	has := func(at int, magic string) bool {
		return len(head) >= at && bytes.HasPrefix(head[at:], []byte(magic))
	}
	switch {
	case has(0, "\x1f\x8b"):
		return "gzip"
	case has(0, "\x28\xb5\x2f\xfd"), has(1, "\x2a\x4d\x18") && head[0]&0xf0 == 0x50: // or a skippable frame
		return "zstd"
	case has(0, "BZh") && (has(4, "1AY&SY") || has(4, "\x17\x72\x45\x38\x50\x90")):
		return "bzip2"
	case has(0, "PK\x03\x04"):
		return "a zip archive or a spreadsheet"
	case has(0, "\xfd7zXZ\x00"):
		return "an xz archive"
	case has(0, "7z\xbc\xaf\x27\x1c"):
		return "a 7z archive"
	case has(0, "\x04\x22\x4d\x18"):
		return "an lz4 archive"
	case has(257, "ustar\x00"), has(257, "ustar  \x00"):
		return "a tar archive"
	case has(0, "ARROW1\x00\x00"), has(0, "\xff\xff\xff\xff") && has(8, "\x10\x00\x00\x00"):
		return arrow
	}
	return ""
}

// An archive names its format in its errors.
type archive struct {
	r    io.Reader
	name string
}

func (a *archive) Read(b []byte) (int, error) {
	n, err := a.r.Read(b)
	if err != nil && err != io.EOF { //nolint:errorlint // a reader ends with io.EOF itself
		err = damaged(a.name, err)
	}
	return n, err
}

func damaged(name string, err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s data is truncated: %w", name, err)
	}
	return fmt.Errorf("cannot read the %s data: %w", name, err)
}
