package textfile

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// hadoopBlock is one block of text, in pieces of up to so many bytes.
func hadoopBlock(text []byte, pieceBytes int, compress func([]byte) []byte) []byte {
	block := binary.BigEndian.AppendUint32(nil, uint32(len(text)))
	for piece := range slices.Chunk(text, pieceBytes) {
		piece = compress(piece)
		block = append(binary.BigEndian.AppendUint32(block, uint32(len(piece))), piece...)
	}
	return block
}

func streamed[W io.WriteCloser](newWriter func(io.Writer) W) func([]byte, int) []byte {
	return func(text []byte, _ int) []byte {
		var out bytes.Buffer
		w := newWriter(&out)
		_, _ = w.Write(text)
		_ = w.Close()
		return out.Bytes()
	}
}

var compressors = []struct {
	name     string
	compress func(text []byte, pieceBytes int) []byte
}{
	{"d.gz", streamed(gzip.NewWriter)},
	{"d.deflate", streamed(zlib.NewWriter)},
	{"d.sz", streamed(snappy.NewBufferedWriter)},
	{"frame.lz4", streamed(func(w io.Writer) *lz4.Writer {
		z := lz4.NewWriter(w)
		_ = z.Apply(lz4.BlockSizeOption(lz4.Block64Kb))
		return z
	})},
	{"d.snappy", func(text []byte, n int) []byte {
		return hadoopBlock(text, n, func(piece []byte) []byte { return snappy.Encode(nil, piece) })
	}},
	{"d.lz4", func(text []byte, n int) []byte {
		return hadoopBlock(text, n, func(piece []byte) []byte {
			out := make([]byte, lz4.CompressBlockBound(len(piece)))
			n, _ := lz4.CompressBlock(piece, out, nil)
			return out[:n]
		})
	}},
}

func decompressed(d Decompressor, r io.Reader) (string, error) {
	content, _, err := d.Open(r)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(io.LimitReader(content, 1<<22))
	return string(text), err
}

func TestCodecs(t *testing.T) {
	text := strings.Repeat("a line of text\n", 20)
	for _, c := range compressors {
		named, data := Decompressor{Name: c.name}, c.compress([]byte(text), 1000)
		for _, d := range []Decompressor{named, {}} {
			got, err := decompressed(d, bytes.NewReader(slices.Concat(data, data)))
			require.NoError(t, err, c.name)
			assert.Equal(t, text+text, got, c.name)
		}
		got, err := decompressed(named, bytes.NewReader(c.compress(nil, 1)))
		require.NoError(t, err, c.name)
		assert.Empty(t, got, c.name)
		got, err = decompressed(named, strings.NewReader(text))
		require.NoError(t, err, c.name)
		assert.Equal(t, text, got, "%s that is not compressed", c.name)

		for size := 11; size < len(data); size++ {
			_, err := decompressed(named, bytes.NewReader(data[:size]))
			assert.Error(t, err, "%s cut to %d of %d bytes", c.name, size, len(data))
		}
	}
}

func TestZerosMayFollow(t *testing.T) {
	bzipped, err := base64.StdEncoding.DecodeString("QlpoOTFBWSZTWWM+1uIAAADBAAAQIAAgACEAgrF3JFOFCQYz7W4g")
	require.NoError(t, err)
	for _, data := range [][]byte{compressors[0].compress([]byte("a\n"), 0), compressors[1].compress([]byte("a\n"), 0), bzipped} {
		got, err := decompressed(Decompressor{}, bytes.NewReader(append(data, make([]byte, 600)...)))
		require.NoError(t, err)
		assert.Equal(t, "a\n", got)
		_, err = decompressed(Decompressor{}, strings.NewReader(string(data)+"\x00\x00\x00and more"))
		assert.Error(t, err)
	}
}

func TestTheWindowIsLimited(t *testing.T) {
	var data bytes.Buffer
	w, err := zstd.NewWriter(&data, zstd.WithWindowSize(1<<20), zstd.WithEncoderConcurrency(1))
	require.NoError(t, err)
	_, _ = w.Write(make([]byte, 300_000))
	require.NoError(t, w.Close())
	_, err = decompressed(Decompressor{MaxWindow: 1<<20 - 1}, bytes.NewReader(data.Bytes()))
	require.ErrorIs(t, err, ErrWindow)
	got, err := decompressed(Decompressor{MaxWindow: 1 << 20}, &data)
	require.NoError(t, err)
	assert.Len(t, got, 300_000)
}

// FuzzDecompress takes its bytes as a compressed file, which must not crash, and as a text, which must come back.
func FuzzDecompress(f *testing.F) {
	for i, c := range compressors {
		f.Add(c.compress([]byte("some text, some text\n"), 9), uint8(i), uint8(3))
	}
	f.Add([]byte("PK\x03\x04xl/work"), uint8(0), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, choice, pieceBytes uint8) {
		c := compressors[int(choice)%len(compressors)]
		d := Decompressor{Name: c.name, MaxWindow: 1 << 20}
		_, _ = decompressed(d, bytes.NewReader(data))
		_, _ = decompressed(Decompressor{MaxWindow: 1 << 20}, bytes.NewReader(data))

		text := strings.Repeat("text\n", 60) + string(data) // which starts with no signature
		got, err := decompressed(d, iotest.HalfReader(bytes.NewReader(c.compress([]byte(text), int(pieceBytes)+1))))
		require.NoError(t, err)
		require.Equal(t, text, got)
	})
}
