package terrier

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

func Example() {
	text, spans := new(Cutter).Append(nil, nil, "Analogies, 123456 times RUNNING")
	for _, s := range spans {
		fmt.Printf("%s\n", AppendStem(nil, text[s.Start:s.End]))
	}
	// Output:
	// analog
	// time
	// run
}

func TestPortersVocabulary(t *testing.T) {
	read := func(name string) []string {
		data, err := os.ReadFile(testenv.Shared(t, name))
		require.NoError(t, err)
		return strings.Fields(string(data))
	}
	words, stems := read("terrier/porter-voc.txt"), read("terrier/porter-output.txt")
	require.Len(t, words, 23531)
	require.Len(t, stems, len(words))
	for i, word := range words {
		require.Equal(t, "-"+stems[i], string(AppendStem([]byte("-"), []byte(word))), word)
	}
}

var runs = regexp.MustCompile(`[A-Za-z0-9]+`)

func checkTokens(t require.TestingT, c *Cutter, s string) {
	var want, got []string
	for _, run := range runs.FindAllString(s, -1) {
		if allowed(run) {
			want = append(want, strings.ToLower(run))
		}
	}
	text, spans := c.Append([]byte("before"), nil, s)
	for _, span := range spans {
		got = append(got, string(text[span.Start:span.End]))
	}
	require.Equal(t, want, got)
}

func TestCutterEqualsThePlainRules(t *testing.T) {
	piece := rapid.SampledFrom([]string{" ", " ", " ", "a", "A", "aaa", "Z", "z", "1", "90", "word", "abcdefghij", "é", "\xe1", "@", "[", "`", "{", "/", ":", "\x00"})
	var c Cutter
	testenv.Check(t, func(t *rapid.T) {
		s := strings.Join(rapid.SliceOfN(piece, 20, 120).Draw(t, "pieces"), "")
		for shift := range block {
			checkTokens(t, &c, spaces[:shift]+s)
		}
		checkTokens(t, &c, strings.Repeat(s, 40))
	})
}

func TestClassifyEqualsThePortableTwin(t *testing.T) {
	var raw []byte
	for i := range 1 << 16 { // every byte after every other
		raw = append(raw, byte(i>>8), byte(i))
	}
	raw = append(raw, 0)
	n := len(raw) / block
	got, want := make([]marks, n), make([]marks, n)
	gotText, wantText := make([]byte, n*block), make([]byte, n*block)
	classify(got, gotText, raw)
	classifyPortable(want, wantText, raw)
	require.Equal(t, want, got)
	require.Equal(t, wantText, gotText)
}

func FuzzCutAndStem(f *testing.F) {
	f.Add("Aaaa soooo 12345 ies eed yyy")
	f.Fuzz(func(t *testing.T, s string) {
		checkTokens(t, new(Cutter), s)
		require.LessOrEqual(t, len(AppendStem(nil, []byte(s))), len(s))
	})
}
