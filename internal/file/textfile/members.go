package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"
)

const gzipSignature = "\x1f\x8b"

var (
	errTrailing   = errors.New("something else follows its end")
	errRandomized = errors.New("it has a randomized block, which Hadoop makes of very repetitive text; " +
		"unpack it with the bzip2 command")
)

// members reads compressed streams that follow each other, as after cat. Zeros
// may follow any of them: tapes and some downloads pad a file to whole blocks.
type members struct {
	r       *bufio.Reader // a decoder takes no more of a ByteReader than its own stream
	open    opener
	current io.Reader
	err     error
}

// An opener starts a stream, in the memory of the one before if that is not nil.
type opener func(r *bufio.Reader, before io.Reader) (io.Reader, error)

func newMembers(r io.Reader, open opener) (io.Reader, error) {
	m := &members{r: bufio.NewReaderSize(r, 32<<10), open: open}
	m.current, m.err = open(m.r, nil)
	return m, m.err
}

func (m *members) Read(b []byte) (n int, err error) {
	for n == 0 && m.err == nil && len(b) > 0 {
		if n, m.err = m.current.Read(b); m.err != io.EOF { //nolint:errorlint // a reader ends with io.EOF itself
			break
		}
		if m.err = nil; n > 0 {
			break // a pipe is not waited for while there is text to give
		}
		if m.err = skipZeros(m.r); m.err == nil {
			m.current, m.err = m.open(m.r, m.current)
		}
	}
	return n, m.err
}

// skipZeros returns nil if something follows the zeros, and else io.EOF.
func skipZeros(r *bufio.Reader) error {
	for {
		if c, err := r.ReadByte(); err != nil {
			return err
		} else if c != 0 {
			return r.UnreadByte()
		}
	}
}

func openGzip(r *bufio.Reader, before io.Reader) (io.Reader, error) {
	if head, _ := r.Peek(len(gzipSignature)); !strings.HasPrefix(gzipSignature, string(head)) {
		return nil, errTrailing
	}
	z, ok := before.(*gzip.Reader)
	if !ok {
		z = new(gzip.Reader)
	}
	err := z.Reset(r)
	z.Multistream(false)
	return z, unexpected(err)
}

func openZlib(r *bufio.Reader, before io.Reader) (io.Reader, error) {
	if z, ok := before.(zlib.Resetter); ok {
		return before, unexpected(z.Reset(r, nil))
	}
	z, err := zlib.NewReader(r)
	return z, unexpected(err)
}

// unexpected turns the end of the data into a fault.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// startsZlib reports whether head starts what Hadoop calls deflate. Its header
// of two bytes could be text, so without a name to go by the rest must decode.
func startsZlib(head []byte, extension string) bool {
	if head[0] != 0x78 || (int(head[0])<<8|int(head[1]))%31 != 0 || head[1]&0x20 != 0 {
		return false
	}
	if extension == ".deflate" || extension == ".zlib" || extension == ".zz" {
		return true
	}
	z, err := zlib.NewReader(bytes.NewReader(head))
	if err == nil {
		_, err = io.Copy(io.Discard, z)
	}
	return err == nil || errors.Is(err, io.ErrUnexpectedEOF) && len(head) >= 512 && isBinary(head)
}

// paddedBzip2 lets zeros follow bzip2 data, whose decoder joins streams by itself.
type paddedBzip2 struct {
	r     *bufio.Reader
	text  io.Reader
	ended bool
}

func newBzip2(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	return &paddedBzip2{r: buffered, text: bzip2.NewReader(buffered)}
}

func (p *paddedBzip2) Read(b []byte) (int, error) {
	if p.ended {
		return 0, io.EOF
	}
	n, err := p.text.Read(b)
	fault, _ := errors.AsType[bzip2.StructuralError](err)
	if strings.Contains(string(fault), "randomized") {
		err = errRandomized
	} else if strings.Contains(string(fault), "continuation") {
		_ = p.r.UnreadByte() // the decoder has just read it
		if err = skipZeros(p.r); err == nil {
			err = errTrailing
		}
		p.ended = errors.Is(err, io.EOF)
	}
	return n, err
}
