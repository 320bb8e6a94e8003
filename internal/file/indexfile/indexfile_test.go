package indexfile_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/wire"
)

func Example() {
	format := indexfile.Format{Tag: "weights", Name: "list of weights", Version: 1}
	data := format.Marshal(func(e *wire.Encoder) {
		e.Text("oil")
		wire.WriteSlice(e, []float32{0.5, 2})
	})
	decode := func(d *indexfile.Decoder) { fmt.Println(d.Text(), wire.ReadSlice[float32](d.Decoder)) }
	fmt.Println(format.Unmarshal(data, decode))
	data[22]++
	fmt.Println(format.Unmarshal(data, decode))
	// Output:
	// oil [0.5 2]
	// <nil>
	// the data is damaged: its checksum does not match
}

var format = indexfile.Format{Tag: "test", Name: "test file", Version: 2}

func encode(e *wire.Encoder) {
	e.Uint64(1 << 63)
	e.Int(300)
	e.Bool(true)
	e.Float64(-0.1)
	e.Text("a\xff")
	wire.WriteSlice(e, []int32{-1, 7})
}

func decode(d *indexfile.Decoder) []any {
	return []any{d.Uint64(), d.Int(300), d.Bool(), d.Float64(), d.Text(), wire.ReadSlice[int32](d.Decoder)}
}

func discard(d *indexfile.Decoder) { decode(d) }

func TestSaveAndOpen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	require.ErrorIs(t, format.Open(path, discard), fs.ErrNotExist)
	require.NoError(t, format.Save(path, encode))
	require.NoError(t, format.Open(path, func(d *indexfile.Decoder) {
		assert.Equal(t, []any{uint64(1 << 63), 300, true, -0.1, "a\xff", []int32{-1, 7}}, decode(d))
	}))

	newer, older, other := format, format, format
	newer.Version, older.Version, other.Tag = 3, 1, "other"
	require.NoError(t, newer.Open(path, func(d *indexfile.Decoder) {
		assert.EqualValues(t, 2, d.Version)
		decode(d)
	}))
	assert.ErrorContains(t, older.Open(path, discard), "format version 2")
	assert.ErrorContains(t, other.Open(path, discard), `of kind "test"`)
	assert.ErrorContains(t, format.Open(path, func(*indexfile.Decoder) {}), "left over")

	require.NoError(t, os.WriteFile(path, []byte(`{"text":"not an index at all"}`), 0o600))
	assert.ErrorContains(t, format.Open(path, discard), path+": not a test file")
}

func TestEveryCutAndFlipIsRefused(t *testing.T) {
	data := format.Marshal(encode)
	for i := range data {
		require.Error(t, format.Unmarshal(data[:i], discard))
		for bit := range 8 {
			changed := slices.Clone(data)
			changed[i] ^= 1 << bit
			require.Error(t, format.Unmarshal(changed, discard))
		}
	}
	require.ErrorIs(t, format.Unmarshal(append(data, 0), discard), wire.ErrDamaged)
}

func TestLengthsAreChecked(t *testing.T) {
	data := format.Marshal(func(e *wire.Encoder) { e.Uint64(1 << 60) })
	for _, read := range []func(*indexfile.Decoder){
		func(d *indexfile.Decoder) { d.Bytes() },
		func(d *indexfile.Decoder) { d.Bool() },
		func(d *indexfile.Decoder) { wire.ReadSlice[float64](d.Decoder) },
	} {
		assert.ErrorIs(t, format.Unmarshal(data, read), wire.ErrDamaged)
	}
}

func FuzzUnmarshal(f *testing.F) {
	f.Add(format.Marshal(encode))
	f.Fuzz(func(t *testing.T, data []byte) {
		_ = format.Unmarshal(data, discard)
		// Behind a good checksum, the bytes reach the decoder.
		err := format.Unmarshal(format.Marshal(func(e *wire.Encoder) { e.Bytes(data) }), discard)
		if err != nil {
			require.ErrorIs(t, err, wire.ErrDamaged)
		}
	})
}
