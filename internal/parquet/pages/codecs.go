// Package pages undoes the compression and the encodings of Parquet's pages, for
// models and datasets alike. It makes no more than its caller expects, whatever a damaged page claims.
package pages

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// A Decompressor keeps the codecs' memory from page to page. The zero value is ready, and needs no closing.
type Decompressor struct {
	gzip gzip.Reader
	zstd *zstd.Decoder
}

// Decompress returns the size bytes that a page holds, in the memory of dst if they are compressed and fit there.
// A false size cannot cost much, as each codec allocates only what the page could expand to.
func (d *Decompressor) Decompress(
	dst []byte, codec format.CompressionCodec, page []byte, size int64,
) (out []byte, err error) {
	readAll := func(r io.Reader) ([]byte, error) {
		all := bytes.NewBuffer(slices.Grow(dst[:0], int(min(size, 8*int64(len(page))))+bytes.MinRead))
		_, err := all.ReadFrom(io.LimitReader(r, size+1))
		return all.Bytes(), err
	}
	switch codec {
	case format.Uncompressed:
		out = page
	case format.Snappy:
		if n, _ := snappy.DecodedLen(page); int64(n) == size && size/32 <= int64(len(page)) {
			out, err = snappy.Decode(slices.Grow(dst[:0], n)[:n], page)
		}
	case format.Lz4, format.Lz4Raw:
		most := int(min(size, 255*int64(len(page))))
		out = slices.Grow(dst[:0], most)[:most]
		// Writers other than Hadoop have put a bare block under the older name.
		if codec == format.Lz4Raw || !hadoopLZ4(out, page) {
			var n int
			n, err = lz4.UncompressBlock(page, out)
			out = out[:n]
		}
	case format.Gzip:
		if err = d.gzip.Reset(bytes.NewReader(page)); err == nil {
			out, err = readAll(&d.gzip)
		}
	case format.Brotli:
		out, err = readAll(brotli.NewReader(bytes.NewReader(page)))
	case format.Zstd:
		if d.zstd == nil { // only an option can be wrong, and with these it starts no goroutine
			d.zstd, _ = zstd.NewReader(nil,
				zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(128<<20))
		}
		if err = d.zstd.Reset(bytes.NewReader(page)); err == nil {
			out, err = readAll(d.zstd)
		}
	case format.LZO:
		return nil, errors.New("it is compressed with LZO, for which Spark itself needs a plug-in: " +
			"save it with another spark.sql.parquet.compression.codec")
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
