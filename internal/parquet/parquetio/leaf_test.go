package parquetio

import (
	"bytes"
	"encoding/binary"
	"runtime"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// readOnly reads the one string of a file whose only page claims to have size bytes.
func readOnly(t *testing.T, codec format.CompressionCodec, e format.Encoding, page []byte, size int) (string, error) {
	t.Helper()
	chunk := append(encodeThrift(&format.PageHeader{
		UncompressedPageSize: int32(size), CompressedPageSize: int32(len(page)),
		DataPageHeader: thrift.New(format.DataPageHeader{NumValues: 1, Encoding: e}),
	}), page...)
	footer := encodeThrift(&format.FileMetaData{
		Schema: newGroup(TypeFor(Text).node.as("text", format.Required)).flatten(nil),
		RowGroups: []format.RowGroup{{NumRows: 1, Columns: []format.ColumnChunk{{MetaData: format.ColumnMetaData{
			Codec: codec, NumValues: 1, DataPageOffset: 4, TotalCompressedSize: int64(len(chunk)),
		}}}}},
	})
	content := binary.LittleEndian.AppendUint32([]byte(Magic+string(chunk)+string(footer)), uint32(len(footer)))
	f, err := Open(bytes.NewReader(append(content, Magic...)), int64(len(content)+len(Magic)))
	require.NoError(t, err)
	var rows Rows
	err = f.NewReader([]Choice{{}}, 1<<20).Read(&rows)
	return string(rows.Data), err
}

// Spark's "lz4" is in Hadoop's blocks.
func TestHadoopsLZ4IsRead(t *testing.T) {
	text, err := readOnly(t, format.Lz4, format.Plain, []byte("\x00\x00\x00\x07\x00\x00\x00\x08\x70\x03\x00\x00\x00oil"), 7)
	require.NoError(t, err)
	assert.Equal(t, "oil", text)
}

func TestADamagedPageCostsLittleMemory(t *testing.T) {
	const claimed = 8 << 20
	refused := func(codec format.CompressionCodec, e format.Encoding, page []byte, size int) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readOnly(t, codec, e, page, size)
		runtime.ReadMemStats(&after)
		assert.ErrorIs(t, err, errDamaged, "%v %v", codec, e)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(claimed/2), "%v %v", codec, e)
	}
	deltas := append(binary.AppendUvarint([]byte{0x80, 1, 4}, claimed), 0)
	refused(format.Uncompressed, format.DeltaLengthByteArray, deltas, len(deltas))
	refused(format.Uncompressed, format.DeltaByteArray, deltas, len(deltas))
	for _, codec := range []format.CompressionCodec{format.Gzip, format.Zstd} {
		piece, err := parquet.LookupCompressionCodec(codec).Encode(nil, make([]byte, claimed/64))
		require.NoError(t, err)
		refused(codec, format.Plain, bytes.Repeat(piece, 64), 7)
	}
}
