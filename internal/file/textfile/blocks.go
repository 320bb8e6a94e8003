package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/klauspost/compress/snappy"
	"github.com/pierrec/lz4/v4"
)

const (
	// maxPiece bounds a piece, compressed or not. Hadoop's are 256 KiB unless a job sets another size.
	maxPiece = 64 << 20
	// maxRatio is the most that lz4 can expand, which is more than snappy can.
	maxRatio = 255
)

var errBlock = errors.New("a block is damaged")

// blocks reads the format of Hadoop's snappy and lz4 codecs. A block is the
// length of its content, and then pieces until that much has been decoded. A
// piece is its own length and raw snappy or lz4. Lengths have four bytes, the high one first.
type blocks struct {
	r     io.Reader
	codec codec

	left    int64 // what the block's later pieces hold
	piece   bytes.Buffer
	decoded []byte
	unread  []byte
	err     error
}

func (b *blocks) Read(p []byte) (int, error) {
	for len(b.unread) == 0 {
		if b.err != nil {
			return 0, b.err
		}
		b.err = b.next()
	}
	n := copy(p, b.unread)
	b.unread = b.unread[n:]
	return n, nil
}

func (b *blocks) length() (int64, error) {
	var n [4]byte
	_, err := io.ReadFull(b.r, n[:])
	return int64(binary.BigEndian.Uint32(n[:])), err
}

// next decodes one piece.
func (b *blocks) next() (err error) {
	for b.left == 0 {
		if b.left, err = b.length(); err != nil {
			return err
		}
	}
	size, err := b.length()
	if err != nil {
		return unexpected(err)
	} else if size == 0 || size > maxPiece {
		return errBlock
	}
	b.piece.Reset()
	if _, err := io.CopyN(&b.piece, b.r, size); err != nil {
		return unexpected(err)
	}
	room, n := int(min(b.left, maxPiece, size*maxRatio)), 0
	b.decoded = slices.Grow(b.decoded[:0], room)[:room]
	if b.codec == hadoopLZ4 {
		n, err = lz4.UncompressBlock(b.piece.Bytes(), b.decoded)
	} else if n, err = snappy.DecodedLen(b.piece.Bytes()); err == nil && n <= room {
		_, err = snappy.Decode(b.decoded, b.piece.Bytes())
	}
	if err != nil || n == 0 || n > room {
		return errBlock
	}
	b.left, b.unread = b.left-int64(n), b.decoded[:n]
	return nil
}

// tryBlocks returns the codec that decodes the first piece of r, if one does,
// and a reader of all of r.
func tryBlocks(r io.Reader) (codec, io.Reader) {
	const usualPiece = 256 << 10
	head, r := Peek(r, 8)
	if len(head) < 8 {
		return none, r
	}
	whole, size := int64(binary.BigEndian.Uint32(head)), int64(binary.BigEndian.Uint32(head[4:]))
	if whole == 0 || size > min(whole+whole/6+32, usualPiece) {
		return none, r
	}
	head, r = Peek(r, 8+int(size))
	for _, c := range []codec{hadoopSnappy, hadoopLZ4} {
		b := blocks{r: bytes.NewReader(head), codec: c}
		if b.next() == nil && (b.left == 0 || len(b.unread) > usualPiece/2) {
			return c, r
		}
	}
	return none, r
}
