package textfile

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

func Example() {
	r, encoding := NewReader(strings.NewReader("\xff\xfeh\x00\xe9\x00\r\x00\n\x00"), Encoding{})
	text, _ := io.ReadAll(r)
	fmt.Printf("%q in %v\n", text, encoding)
	// Output: "hé\n" in UTF-16LE
}

func TestValidAgreesOnEveryKindOfSequence(t *testing.T) {
	edges := []byte{0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0, 0xf1, 0xf4, 0xf5, 0xff}
	places, n := []int{0, 29, 30, 31, 62, 92}, len(edges)
	if testing.Short() {
		places = []int{30, 92}
	}
	for _, at := range places {
		b := make([]byte, 96)
		for k := range n * n * n * n {
			copy(b[at:], []byte{edges[k%n], edges[k/n%n], edges[k/n/n%n], edges[k/n/n/n]})
			if Valid(b) != utf8.Valid(b) {
				require.Failf(t, "Valid is wrong", "% x at %d", b[at:at+4], at)
			}
		}
	}
}

func TestValidAgreesOnCutText(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		b := []byte(rapid.StringN(30, 200, -1).Draw(t, "text"))
		b = b[rapid.IntRange(0, 3).Draw(t, "from") : len(b)-rapid.IntRange(0, 3).Draw(t, "less")]
		require.Equal(t, utf8.Valid(b), Valid(b))
	})
}

func decode(t require.TestingT, r io.Reader, name string) string {
	e, err := Lookup(name)
	require.NoError(t, err)
	r, _ = NewReader(r, e)
	text, err := io.ReadAll(r)
	require.NoError(t, err)
	return string(text)
}

func FuzzReader(f *testing.F) {
	f.Add([]byte("a\r\nb\r\r\nc\n\ré😀\ufffd" + strings.Repeat("中", 30)))
	f.Add([]byte("\xff\xfea\x00\x00\xd8b"))
	f.Fuzz(func(t *testing.T, data []byte) {
		require.Equal(t, utf8.Valid(data), Valid(data))
		require.Equal(t, decode(t, bytes.NewReader(data), "utf-16be"), decode(t, iotest.OneByteReader(bytes.NewReader(data)), "utf-16be"))
		if !utf8.Valid(data) {
			return
		}
		want := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))
		require.Equal(t, want, decode(t, strings.NewReader("\ufeff"+string(data)), ""))
		saved, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().Bytes(data)
		require.NoError(t, err)
		require.Equal(t, want, decode(t, iotest.OneByteReader(bytes.NewReader(saved)), ""))
	})
}

func TestEncodings(t *testing.T) {
	for _, c := range [][3]string{
		{"latin-1", "caf\xe9", "café"}, {"cp1251", "\xe4\xe0", "да"}, {"cp437", "caf\x82", "café"}, {"Shift_JIS", "\x93\xfa", "日"}, {"cp932", "\x93\xfa", "日"},
		{"utf8", "café", "café"}, {"utf-16", "\xe9\x00", "é"}, {"windows-1252", "\ufeffcafé", "café"},
		{"", "a\x00b\x00c\x00", "abc"}, {"", "\x00a\x00b\x00c", "abc"}, {"", "\xff\xfe\x00\x00a\x00\x00\x00", "a"}, {"", "a\x00b", "a\x00b"},
	} {
		assert.Equal(t, c[2], decode(t, strings.NewReader(c[1]), c[0]), c[0])
	}
	for _, c := range [][2]string{{"shift_jis", "a\x93"}, {"windows-1252", "\x81"}, {"", "\xff\xfea\x00b"}, {"", "\xff\xfe\x00\xd8a\x00"}} {
		assert.False(t, Valid([]byte(decode(t, strings.NewReader(c[1]), c[0]))), "%q", c)
	}
	_, err := Lookup("klingon")
	assert.ErrorContains(t, err, `no encoding "klingon"`)
}
