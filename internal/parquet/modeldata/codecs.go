package modeldata

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// decompress returns the size bytes that a page holds. A false size cannot cost
// much, as each codec allocates only what the page could expand to.
func decompress(codec format.CompressionCodec, page []byte, size int64) (out []byte, err error) {
	readAll := func(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, size+1)) }
	switch codec {
	case format.Uncompressed:
		out = page
	case format.Snappy:
		if n, _ := snappy.DecodedLen(page); int64(n) == size && size/32 <= int64(len(page)) {
			out, err = snappy.Decode(nil, page)
		}
	case format.Lz4, format.Lz4Raw:
		out = make([]byte, min(size, 255*int64(len(page))))
		// Writers other than Hadoop have put a bare block under the older name.
		if codec == format.Lz4Raw || !hadoopLZ4(out, page) {
			var n int
			n, err = lz4.UncompressBlock(page, out)
			out = out[:n]
		}
	case format.Gzip:
		var r *gzip.Reader
		if r, err = gzip.NewReader(bytes.NewReader(page)); err == nil {
			out, err = readAll(r)
		}
	case format.Brotli:
		out, err = readAll(brotli.NewReader(bytes.NewReader(page)))
	case format.Zstd:
		var r *zstd.Decoder
		r, err = zstd.NewReader(bytes.NewReader(page),
			zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(128<<20))
		if err == nil {
			defer r.Close()
			out, err = readAll(r)
		}
	case format.LZO:
		return nil, errors.New("it is compressed with LZO, for which Spark itself needs a plug-in: save it with another spark.sql.parquet.compression.codec")
	default:
		return nil, fmt.Errorf("the compression %v is not supported", codec)
	}
	if err != nil {
		return nil, fmt.Errorf("a page does not decompress: %w", err)
	}
	if int64(len(out)) != size {
		return nil, fmt.Errorf("a page does not have the %d bytes that it claims", size)
	}
	return out, nil
}

// hadoopLZ4 reports whether page is Hadoop's blocks, and fills out exactly. A
// block is the length of its content and then pieces, each after its own length.
func hadoopLZ4(out, page []byte) bool {
	left := int64(0) // of the block's content
	for len(page) >= 4 {
		length := int64(binary.BigEndian.Uint32(page))
		if page = page[4:]; left == 0 {
			left = length
			continue
		}
		if length > int64(len(page)) || left > int64(len(out)) {
			return false
		}
		n, err := lz4.UncompressBlock(page[:length], out[:left])
		if err != nil {
			return false
		}
		page, out, left = page[length:], out[n:], left-int64(n)
	}
	return len(page) == 0 && len(out) == 0 && left == 0
}
