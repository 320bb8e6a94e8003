package similarity

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/internal/wire"
	"textml.example/textml/linalg"
)

// fixture was written by version 1 of the format. Every later version must open it.
const fixture = "testdata/v1.index"

func TestOpensVersion1(t *testing.T) {
	x := must(Open(fixture))
	assert.Equal(t, 3, x.Len())
	assert.Equal(t, "(4,[0,3],[1.5,-2.0])", must(x.Vector(0)).String())
	assert.Equal(t, "[1.0,2.0,0.0,0.25]", must(x.Vector(2)).String())
	assert.Equal(t, "(4,[],[])", must(x.Vector(3)).String())
	assert.ErrorContains(t, second(x.Vector(1)), "removed")
	assert.Equal(t, []Hit{{2, 4}, {0, 3}}, must(x.TopK(dense(2, 1, 0, 0), 5)), "dot products")
	assert.Equal(t, 5, must(x.Add(dense(0, 0, 0, 1))))
}

func TestSavedIndexIsTheSame(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		s := drawSource(t)
		x, want := drawIndex(t, s, rapid.IntRange(0, 60).Draw(t, "rows"))
		var opened Index
		require.NoError(t, fileFormat.Unmarshal(fileFormat.Marshal(x.encode), opened.decode))
		require.Equal(t, x.Len(), opened.Len())
		for row, v := range want.rows {
			require.Equal(t, v.String(), must(opened.Vector(row)).String())
		}
		query := s.vector()
		require.Equal(t, want.topK(query, noRow, 5, 0, nil), must(opened.TopK(query, 5)))
		require.Equal(t, must(x.Add(query)), must(opened.Add(query)))
	})
}

func TestDamagedFilesAreRefused(t *testing.T) {
	good, path := must(os.ReadFile(fixture)), filepath.Join(t.TempDir(), "bad.index")
	for i := range good {
		flipped := slices.Clone(good)
		flipped[i] ^= 0x10
		for _, data := range [][]byte{good[:i], flipped} {
			require.NoError(t, os.WriteFile(path, data, 0o600))
			assert.ErrorContains(t, second(Open(path)), "bad.index")
		}
	}
	assert.ErrorIs(t, second(Open(path+".missing")), os.ErrNotExist)
	assert.ErrorContains(t, new(Index).Save(filepath.Join(path, "below-a-file")), "similarity: ")
}

func TestNonsenseWithAGoodChecksumIsRefused(t *testing.T) {
	file := func(next, rows int, indices []int32, values ...float64) []byte {
		return fileFormat.Marshal(func(e *wire.Encoder) {
			for _, n := range []int{0, 3, next, rows} {
				e.Int(n)
			}
			for range rows {
				e.Int(0)
				if e.Bool(indices == nil); indices != nil {
					wire.WriteSlice(e, indices)
				}
				wire.WriteSlice(e, values)
			}
		})
	}
	require.NoError(t, fileFormat.Unmarshal(file(2, 2, nil, 1, 2, 3), new(Index).decode))
	for message, data := range map[string][]byte{
		"more rows":         file(1, 2, nil, 1, 2, 3),
		"has size 2":        file(1, 1, nil, 1, 2),
		"NaN":               file(1, 1, []int32{0}, math.NaN()),
		"index 3":           file(1, 1, []int32{3}, 1),
		"2 indices but 1 v": file(1, 1, []int32{0, 1}, 1),
	} {
		assert.ErrorContains(t, fileFormat.Unmarshal(data, new(Index).decode), message)
	}
}

// FuzzDecode gives the values a good checksum, so that they reach the decoder.
func FuzzDecode(f *testing.F) {
	good := must(os.ReadFile(fixture))
	f.Add(good[20 : len(good)-12])
	f.Fuzz(func(t *testing.T, body []byte) {
		x := Index{config: indexConfig{indexAll: true}}
		if fileFormat.Unmarshal(seal(good[:20], body), x.decode) != nil {
			return
		}
		want := plain{map[int]linalg.Vector{}, x.config.dot}
		for _, p := range x.view().parts {
			for _, e := range p.entries() {
				want.rows[e.row] = e.Vector
			}
		}
		for row, v := range want.rows {
			require.Equal(t, want.topK(v, row, 2, 0, nil), must(x.TopKRow(row, 2)))
		}
	})
}

func seal(header, body []byte) []byte {
	data := slices.Concat(header, body)
	data = binary.LittleEndian.AppendUint64(data, uint64(len(data)+12))
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)))
}
