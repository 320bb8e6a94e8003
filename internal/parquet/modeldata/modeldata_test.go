package modeldata_test

import (
	"bytes"
	"cmp"
	"fmt"
	"log"
	"runtime"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/internal/testenv"
)

func Example() {
	type row struct {
		IDF modeldata.Vector `parquet:"idf"`
	}
	var file bytes.Buffer
	if err := modeldata.Write(&file,
		slices.Values([]row{{modeldata.Vector{Type: 1, Values: []float64{0.5, 2}}}})); err != nil {
		log.Fatal(err)
	}
	f, err := modeldata.Open(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		log.Fatal(err)
	}
	var c modeldata.Column[float64]
	budget := modeldata.Budget(1 << 20)
	err = c.Append(f, "idf.values", &budget)
	fmt.Println(c.Values, c.Lengths, err)
	// Output: [0.5 2] [2] <nil>
}

type sample struct {
	Flag   bool      `parquet:"flag"`
	Count  *int64    `parquet:"count,optional"`
	Words  []string  `parquet:"words,list"`
	Floats []float32 `parquet:"floats,list"`
	Legacy []int32   `parquet:"legacy"` // repeated, with no list around it
}

type columns struct {
	flags  modeldata.Column[bool]
	counts modeldata.Column[int64]
	words  modeldata.Column[string]
	floats modeldata.Column[float32]
	legacy modeldata.Column[int32]
}

func read(data []byte, budget modeldata.Budget) (c columns, err error) {
	f, err := modeldata.Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return c, err
	}
	err = cmp.Or(c.flags.Append(f, "flag", &budget), c.counts.Append(f, "count", &budget),
		c.words.Append(f, "words", &budget), c.floats.Append(f, "floats", &budget), c.legacy.Append(f, "legacy",
			&budget))
	return c, err
}

func add[T modeldata.Value](c *modeldata.Column[T], values ...T) {
	c.Values, c.Lengths = append(c.Values, values...), append(c.Lengths, len(values))
}

// The ways in which a writer encodes values.
const (
	plain = iota
	dictionary
	deltas // of Parquet's second version
	deltaLengths
)

func write(t require.TestingT, rows []sample, way int, opts ...parquet.WriterOption) []byte {
	opts = append(opts, parquet.DefaultEncoding(&parquet.Plain))
	switch way {
	case dictionary:
		opts = append(opts, parquet.DefaultEncoding(&parquet.RLEDictionary))
	case deltas:
		opts = append(opts, parquet.DefaultEncodingFor(parquet.ByteArray, &parquet.DeltaByteArray),
			parquet.DefaultEncodingFor(parquet.Int32, &parquet.DeltaBinaryPacked),
			parquet.DefaultEncodingFor(parquet.Int64, &parquet.DeltaBinaryPacked))
	case deltaLengths:
		opts = append(opts, parquet.DefaultEncodingFor(parquet.ByteArray, &parquet.DeltaLengthByteArray),
			parquet.DefaultEncodingFor(parquet.Float, &parquet.ByteStreamSplit))
	}
	var file bytes.Buffer
	require.NoError(t, parquet.Write(&file, rows, opts...))
	return file.Bytes()
}

func TestReadsWhatTheLibraryWrites(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		rows := rapid.SliceOfN(rapid.Make[sample](), 1, 40).Draw(t, "rows")
		var want columns
		for _, r := range rows {
			add(&want.flags, r.Flag)
			add(&want.words, r.Words...)
			add(&want.floats, r.Floats...)
			add(&want.legacy, r.Legacy...)
			if r.Count != nil {
				add(&want.counts, *r.Count)
			} else {
				want.counts.Lengths = append(want.counts.Lengths, -1)
			}
		}
		codecs := []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Lz4Raw, &parquet.Brotli}
		got, err := read(write(t, rows, rapid.IntRange(plain, deltaLengths).Draw(t, "way"),
			parquet.Compression(codecs[rapid.IntRange(0, len(codecs)-1).Draw(t, "codec")]),
			parquet.DataPageVersion(rapid.IntRange(1, 2).Draw(t, "version")),
			parquet.PageBufferSize(rapid.IntRange(64, 4096).Draw(t, "page")),
			parquet.MaxRowsPerRowGroup(rapid.Int64Range(10, 50).Draw(t, "group"))), 1<<30)
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}

func someRows() []sample {
	return []sample{{true, new(int64(7)), []string{"a", "bc", "a"}, []float32{1, 2}, []int32{3}}, {}}
}

func TestADamagedByteCostsLittleMemory(t *testing.T) {
	data := write(t, someRows(), dictionary, parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	failures := 0
	for i := range data {
		damaged := slices.Clone(data)
		damaged[i] ^= 0xff
		if _, err := read(damaged, 1<<30); err != nil {
			failures++
		}
	}
	runtime.ReadMemStats(&after)
	assert.Greater(t, failures, len(data)/4)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(len(data))*100<<10)
}

func TestASmallFileOfManyValuesIsOverTheBudget(t *testing.T) {
	long := string(make([]byte, 10000))
	for _, row := range []sample{{Floats: make([]float32, 1<<19)}, {Words: slices.Repeat([]string{long}, 200)}} {
		data := write(t, []sample{row}, dictionary)
		require.Less(t, len(data), 200_000)
		_, err := read(data, 1<<20)
		assert.ErrorIs(t, err, modeldata.ErrTooLarge)
	}
}

func FuzzRead(f *testing.F) {
	for version := 1; version <= 2; version++ {
		for _, way := range []int{plain, deltas, deltaLengths} {
			f.Add(write(f, someRows(), way, parquet.DataPageVersion(version)))
		}
		f.Add(write(f, someRows(), dictionary, parquet.DataPageVersion(version), parquet.Compression(&parquet.Snappy)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if c, err := read(data, 1<<20); err == nil {
			total := 0
			for _, n := range c.words.Lengths {
				total += max(n, 0)
			}
			assert.Len(t, c.words.Values, total)
		}
	})
}
