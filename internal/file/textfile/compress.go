// Package textfile turns the bytes of a file into UTF-8 text with \n for line
// breaks, whatever compression, encoding and line ends it was saved with.
package textfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// maxLayers is how many times over a file may be compressed. A download often adds a second layer.
const maxLayers = 3

// DefaultMaxWindow is the largest zstd window that is allowed unless a [Decompressor] says otherwise.
const DefaultMaxWindow = 512 << 20

// ErrWindow reports zstd data that needs a larger window than is allowed.
var ErrWindow = errors.New("its window is over the limit")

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

// extensions are the endings that mark a file's name as compressed.
var extensions = []string{".gz", ".gzip", ".zst", ".zstd", ".bz2", ".snappy", ".sz", ".lz4", ".deflate", ".zlib", ".zz"}

// CutCompression returns a file's name without the endings that mark it as
// compressed, and whether it had one.
func CutCompression(name string) (rest string, found bool) {
	for slices.Contains(extensions, strings.ToLower(filepath.Ext(name))) {
		name, found = strings.TrimSuffix(name, filepath.Ext(name)), true
	}
	return name, found
}

// Decompress is [Decompressor.Open] for data with no name.
func Decompress(r io.Reader) (content io.Reader, compressed bool, err error) {
	return Decompressor{}.Open(r)
}

// A Decompressor undoes gzip, zstd, bzip2, lz4, snappy and zlib, and the block
// formats in which Hadoop stores snappy and lz4.
type Decompressor struct {
	// Name is the file's. The content tells the format, but where that has no
	// signature the name tells a damaged file from one that is not compressed.
	Name string
	// MaxWindow bounds the memory that zstd data may ask for. 0 is [DefaultMaxWindow].
	MaxWindow int64
}

// Open returns the content of r, and whether it was compressed. Content in a
// format that is known and is not text or Parquet is a [*FormatError]. Open
// starts no goroutine.
func (d Decompressor) Open(r io.Reader) (content io.Reader, compressed bool, err error) {
	extension := strings.ToLower(filepath.Ext(d.Name))
	for layer := 0; ; layer, extension = layer+1, "" {
		var head []byte
		head, r = Peek(r, 10)
		c := signedCodec(head)
		if c == none {
			if err := foreignFormat(head, d.Name); err != nil {
				return nil, false, err
			}
			c, r = unsignedCodec(r, extension)
		}
		switch {
		case c == none:
			return r, layer > 0, nil
		case layer == maxLayers:
			return nil, false, fmt.Errorf("it is compressed more than %d times over", maxLayers)
		}
		a := &archive{codec: c, maxWindow: min(cmp.Or(d.MaxWindow, DefaultMaxWindow), math.MaxInt/4+1)}
		if err := a.open(r, head); err != nil {
			return nil, false, a.explain(err)
		}
		r = a
	}
}

// A codec is a way to compress, under the name that messages give it.
type codec string

const (
	none         codec = ""
	gzipCodec    codec = "gzip"
	zstdCodec    codec = "zstd"
	bzip2Codec   codec = "bzip2"
	lz4Codec     codec = "lz4"
	snappyCodec  codec = "snappy"
	deflateCodec codec = "deflate"
	hadoopSnappy codec = "Hadoop snappy"
	hadoopLZ4    codec = "Hadoop lz4"
)

// has reports whether head has a signature at an offset.
func has(head []byte, at int, signature string) bool {
	return len(head) >= at && bytes.HasPrefix(head[at:], []byte(signature))
}

func signedCodec(head []byte) codec {
	switch {
	case has(head, 0, gzipSignature):
		return gzipCodec
	case has(head, 0, "\x28\xb5\x2f\xfd"), has(head, 1, "\x2a\x4d\x18") && head[0]&0xf0 == 0x50: // or a skippable frame
		return zstdCodec
	case has(head, 0, "BZh") && (has(head, 4, "1AY&SY") || has(head, 4, "\x17\x72\x45\x38\x50\x90")):
		return bzip2Codec
	case has(head, 0, "\x04\x22\x4d\x18"):
		return lz4Codec
	case has(head, 0, "\xff\x06\x00\x00sNaPpY"):
		return snappyCodec
	}
	return none
}

// unsignedCodec tells the formats that have no signature, by the file's
// extension or else by decoding the start. It returns a reader of all of r.
func unsignedCodec(r io.Reader, extension string) (codec, io.Reader) {
	head, r := Peek(r, 8)
	switch {
	case len(head) < 2:
		return none, r
	case startsZlib(head, extension):
		return deflateCodec, r
	case head[0] >= '\t': // no block is that long, and text starts so
		return none, r
	case extension == ".snappy":
		return hadoopSnappy, r
	case extension == ".lz4":
		return hadoopLZ4, r
	}
	return tryBlocks(r)
}

// An archive is compressed data. It names its format in its errors.
type archive struct {
	r         io.Reader
	codec     codec
	maxWindow int64
	window    uint64 // that of the first zstd frame
}

func (a *archive) open(r io.Reader, head []byte) (err error) {
	switch a.codec {
	case gzipCodec:
		a.r, err = newMembers(r, openGzip)
	case deflateCodec:
		a.r, err = newMembers(r, openZlib)
	case bzip2Codec:
		a.r = newBzip2(r)
	case zstdCodec:
		var h zstd.Header
		if h.Decode(head) == nil {
			a.window = cmp.Or(h.WindowSize, h.FrameContentSize)
		}
		a.r, err = zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(a.maxWindow)))
	case lz4Codec:
		a.r = lz4.NewReader(bufio.NewReader(r))
	case snappyCodec:
		a.r = snappy.NewReader(r)
	default:
		a.r = &blocks{r: r, codec: a.codec}
	}
	return err
}

func (a *archive) Read(b []byte) (int, error) {
	n, err := a.r.Read(b)
	if err != nil && err != io.EOF { //nolint:errorlint // a reader ends with io.EOF itself
		err = a.explain(err)
	}
	return n, err
}

func (a *archive) explain(err error) error {
	tooLarge := errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded)
	switch {
	case tooLarge && a.window > uint64(a.maxWindow):
		return fmt.Errorf("the zstd data needs %d bytes of memory, so %w of %d", a.window, ErrWindow, a.maxWindow)
	case tooLarge:
		return fmt.Errorf("cannot read a zstd frame, as %w of %d bytes", ErrWindow, a.maxWindow)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is truncated: %w", a.codec, err)
	}
	return fmt.Errorf("cannot read the %s data: %w", a.codec, err)
}
