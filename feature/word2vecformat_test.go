package feature_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"textml.example/textml/feature"
	"textml.example/textml/internal/testenv"
)

type wordFormat struct {
	read  func(io.Reader, feature.Word2Vec) (*feature.Word2VecModel, error)
	write func(*feature.Word2VecModel, io.Writer) error
}

var wordFormats = map[string]wordFormat{
	"txt": {feature.ReadWord2VecText, (*feature.Word2VecModel).WriteText},
	"bin": {feature.ReadWord2VecBinary, (*feature.Word2VecModel).WriteBinary},
}

const binaryOne = "\x00\x00\x80\x3f"

func (f wordFormat) parse(data string) (*feature.Word2VecModel, error) {
	return f.read(strings.NewReader(data), feature.Word2Vec{})
}

func (f wordFormat) requireRoundTrip(t require.TestingT, m *feature.Word2VecModel) {
	var file bytes.Buffer
	require.NoError(t, f.write(m, &file))
	back, err := f.read(iotest.HalfReader(&file), feature.Word2Vec{OutputCol: "mean"})
	require.NoError(t, err)
	require.Equal(t, m.Words(), back.Words())
	require.Equal(t, m.Vectors(), back.Vectors())
	require.Equal(t, feature.Word2Vec{OutputCol: "mean", VectorSize: m.Params().VectorSize}, back.Params())
}

func TestWord2VecFormatsRoundTrip(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfNDistinct(rapid.StringMatching(`[^ \n]{0,5}`), 1, 6, rapid.ID).Draw(t, "words")
		n := len(words) * rapid.IntRange(1, 5).Draw(t, "size")
		m := wordModel(t, words, rapid.SliceOfN(rapid.Float32(), n, n).Draw(t, "vectors")...)
		for _, f := range wordFormats {
			f.requireRoundTrip(t, m)
		}
	})
	for _, f := range wordFormats { // both the word and the vector are longer than a buffer
		f.requireRoundTrip(t, wordModel(t, []string{strings.Repeat("w", 70000), "b"}, slices.Repeat([]float32{0.125, 3, -1}, 14000)...))
	}
}

func TestWord2VecReadsOtherSpellings(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("2 1\r\na 1\r\né 1\r\n")
	require.NoError(t, err)
	for format, files := range map[string][]string{
		"txt": {"2 1\na 1\né 1", "\ufeff2 1\r\na 1.0 \r\n\r\né  1e0\r\n\r\n", utf16, "a 1\né 1", "\ufeffa 1.0\r\né 1\r\n"},
		"bin": {"2 1\na " + binaryOne + "é " + binaryOne, "2 1\na " + binaryOne + "\né " + binaryOne + "\n"},
	} {
		for _, file := range files {
			m, err := wordFormats[format].parse(file)
			require.NoError(t, err, "%q", file)
			assert.Equal(t, []string{"a", "é"}, m.Words())
			assert.Equal(t, []float32{1, 1}, m.Vectors())
		}
	}
}

func TestWord2VecReadsGloVe(t *testing.T) {
	file, err := os.ReadFile("testdata/glove.vec")
	require.NoError(t, err)
	m, err := wordFormats["txt"].parse(string(file))
	require.NoError(t, err)
	assert.Equal(t, []string{"a", "b"}, m.Words())
	assert.Equal(t, []float32{1, 2, 3, 4}, m.Vectors())
}

func TestWord2VecRepairsCutWords(t *testing.T) {
	file, err := os.ReadFile("testdata/cut.bin")
	require.NoError(t, err)
	_, err = wordFormats["bin"].parse(string(file))
	assert.ErrorContains(t, err, "RepairWords")
	m, err := feature.Word2VecReader{RepairWords: true}.ReadBinary(bytes.NewReader(file))
	require.NoError(t, err)
	assert.Equal(t, []string{"ab", "д\ufffd"}, m.Words())
	assert.Equal(t, []float32{1, 2, 3, 4}, m.Vectors())

	m, err = feature.Word2VecReader{RepairWords: true}.ReadText(strings.NewReader("4 1\nд\xd0 1\nд\xd1 2\nд 3\nb 4\n"))
	require.NoError(t, err)
	assert.Equal(t, []string{"д\ufffd", "д", "b"}, m.Words())
	assert.Equal(t, []float32{1, 3, 4}, m.Vectors())
}

func ExampleWord2VecReader() {
	const file = "tea 1 0\ncaf\xc3 0 1\n" // with no header, and the last word cut inside its é
	model, err := feature.Word2VecReader{RepairWords: true}.ReadText(strings.NewReader(file))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+q\n", model.Words())
	// Output: ["tea" "caf\ufffd"]
}

func TestWord2VecRejectsBadFiles(t *testing.T) {
	for _, c := range [][3]string{
		{"txt", "", "no header"},
		{"bin", "a 0.5 1\n", `the header is "a 0.5 1"`},
		{"txt", "a\n", `line 1: the header is "a"`},
		{"txt", "some prose here\n", `line 1: "prose" in the vector of "some"`},
		{"txt", "a 1 2\nb 1\n", `line 2: "b" has 1 values, but the first line says 2`},
		{"txt", "0 2\n", "the header is"},
		{"txt", "1 -2\n", "the header is"},
		{"txt", "1 2000000000\n", "VectorSize"},
		{"txt", "\x1f\x8b\x08", "gzip"},
		{"txt", "2 1\na 1\n", "says 2 words, but there are 1"},
		{"txt", "1 1\na 1\nb 1\n", "line 3: the header says 1 words, but more"},
		{"txt", "1 2\na 1\n", `line 2: "a" has 1 values`},
		{"txt", "1 1\na 1 2\n", "has 2 values"},
		{"txt", "1 1\na 1,5\n", `"1,5" in the vector of "a"`},
		{"txt", "1 1\na 1e39\n", "not a float32"},
		{"txt", "1 1\na nan\n", "NaN"},
		{"txt", "2 1\na 1\na 2\n", `line 3: "a" occurs twice`},
		{"txt", "1 1\n\xe9 1\n", "not UTF-8"},
		{"txt", "1 1\na " + binaryOne, "not a float32"},
		{"bin", "2 1\na " + binaryOne + "b \x00", "after 1 words: the header says 2"},
		{"bin", "1 1\na " + binaryOne + "b", "more follows"},
		{"bin", "1 1\na \x00\x00\x80\x7f", "infinity"},
		{"bin", "2 2\na 0.5 1.0\nb 0.5 1.0\n", "text format"},
	} {
		_, err := wordFormats[c[0]].parse(c[1])
		assert.ErrorContains(t, err, c[2], "%q", c[1])
	}
	broken := errors.New("broken")
	for _, f := range wordFormats {
		_, err := f.read(strings.NewReader("1 1\n"), feature.Word2Vec{VectorSize: 2})
		assert.ErrorContains(t, err, "VectorSize is 2")
		for _, start := range []string{"", "1", "1 1\n", "1 1\na 1"} {
			_, err = f.read(io.MultiReader(strings.NewReader(start), iotest.ErrReader(broken)), feature.Word2Vec{})
			assert.ErrorIs(t, err, broken)
		}
	}
}

func TestWord2VecHeaderCannotClaimMemory(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, f := range wordFormats {
		for _, file := range []string{"2000000000 1000000\na 1", "2000000000 1\na 1.00\n"} {
			_, err := f.parse(file)
			assert.Error(t, err)
		}
	}
	runtime.ReadMemStats(&after)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20))
}

func TestWord2VecWritesNothingThatItCannotHold(t *testing.T) {
	for _, f := range wordFormats {
		for want, m := range map[string]*feature.Word2VecModel{
			`word 1: "new york" has a space`: wordModel(t, []string{"a", "new york"}, 1, 2),
			"line feed":                      wordModel(t, []string{"a\nb"}, 1),
			"not UTF-8":                      wordModel(t, []string{"\xff"}, 1),
			"infinity":                       wordModel(t, []string{"a"}, float32(math.Inf(1))),
			"no words":                       {},
		} {
			var file bytes.Buffer
			assert.ErrorContains(t, f.write(m, &file), want)
			assert.Zero(t, file.Len())
		}
		r, w := io.Pipe()
		require.NoError(t, r.Close())
		assert.ErrorIs(t, f.write(wordModel(t, []string{"a"}, 1), w), io.ErrClosedPipe)
	}
}

func FuzzReadWord2VecText(f *testing.F) { fuzzWordFormat(f, "txt", "2 2\na 1 -2.5\n 1e-9 0 \r\n") }

func FuzzReadWord2VecBinary(f *testing.F) {
	fuzzWordFormat(f, "bin", "2 1\na "+binaryOne+"\nb "+binaryOne)
}

func fuzzWordFormat(f *testing.F, format, seed string) {
	f.Add(seed)
	f.Add("2000000000 1000000\na 1")
	f.Add("a 1 2\n\xd0 3 4\n")
	repairing := feature.Word2VecReader{RepairWords: true}
	repair := map[string]func(io.Reader) (*feature.Word2VecModel,
		error){"txt": repairing.ReadText, "bin": repairing.ReadBinary}[format]
	f.Fuzz(func(t *testing.T, file string) {
		repaired, repairErr := repair(strings.NewReader(file))
		if repairErr == nil {
			wordFormats["txt"].requireRoundTrip(t, repaired)
		}
		if m, err := wordFormats[format].parse(file); err == nil {
			require.NoError(t, repairErr)
			require.Equal(t, m.Words(), repaired.Words())
			require.Equal(t, m.Vectors(), repaired.Vectors())
		}
	})
}
