package jsonscan

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
)

func Example() {
	var s Scanner
	s.Reset([]byte(`{"id": [1, 2], "text": "caf\u00e9"}`), 10)
	for more := s.Peek() == '{' && s.Enter(); more; more = s.More() {
		if key := string(s.Key()); s.Peek() == '"' {
			fmt.Printf("%s: %s\n", key, s.AppendString(nil))
		} else {
			fmt.Printf("%s: %s\n", key, AppendCompact(nil, s.Skip()))
		}
	}
	// Output:
	// id: [1,2]
	// text: café
}

func padded(b []byte, fill byte) []byte {
	return slices.Concat(b, bytes.Repeat([]byte{fill}, Pad))[:len(b)]
}

// build makes the value that encoding/json would.
func build(s *Scanner) any {
	switch s.Peek() {
	case '"':
		return string(s.AppendString(nil))
	case '{':
		object := map[string]any{}
		for more := s.Enter(); more; more = s.More() {
			key := string(s.Key())
			object[key] = build(s)
		}
		return object
	case '[':
		list := []any{}
		for more := s.Enter(); more; more = s.More() {
			list = append(list, build(s))
		}
		return list
	}
	switch raw := string(s.Skip()); raw {
	case "null":
		return nil
	case "true", "false":
		return raw == "true"
	default:
		return json.Number(raw)
	}
}

func standard(t require.TestingT, data []byte) (v any) {
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	require.NoError(t, dec.Decode(&v))
	return v
}

func agreesWithStandard(t require.TestingT, data []byte) {
	valid := json.Valid(data)
	for _, text := range [][]byte{slices.Clip(data), padded(data, 'x'), padded(data, '"')} {
		var s Scanner
		s.Reset(text, 10000)
		raw := s.Skip()
		require.Equal(t, valid, raw != nil && s.AtEnd(), "%q", data)
		s.Reset(text, 10000)
		got := build(&s)
		_, err := s.Err()
		require.Equal(t, valid, err == nil && s.AtEnd(), "%q", data)
		if valid && utf8.Valid(data) {
			require.Equal(t, standard(t, data), got)
			require.Equal(t, got, standard(t, AppendCompact(nil, raw)))
		}
	}
	quoted := AppendQuoted(nil, data)
	require.Equal(t, string([]rune(string(data))), standard(t, quoted))
	require.False(t, bytes.ContainsFunc(quoted, unicode.IsControl), "%q", quoted)
}

func FuzzScanner(f *testing.F) {
	for _, seed := range []string{
		`{"a": [1, -2.5e+3, true, false, null, {}], "b\n": "x\u00e9\ud83d\ude00\ud800 \u4e2d\/"}`, `[01]`, `"\u12"`, `{"a":1,}`, `[1}`,
		`"` + strings.Repeat("long text ", 9) + `\"` + "\u009b\u2028\x7f" + `"`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) { agreesWithStandard(t, data) })
}

func TestStringsAgreeWithStandard(t *testing.T) {
	piece := rapid.SampledFrom([]string{
		"a", " ", "é", "plain text of some length", `\n`, `\"`, `\\`, `\u0041`, `\u0416`, `\u4E2d`, `\ud83d`, `\ude00`, `\u0000`, `\u00`, `\x`, "\t", "\x7f", "\xff",
	})
	testenv.Check(t, func(t *rapid.T) {
		agreesWithStandard(t, []byte(`"`+strings.Join(rapid.SliceOf(piece).Draw(t, "pieces"), "")+`"`))
	})
}

func TestKernelsFindEveryByteAtEveryPlace(t *testing.T) {
	const size = 70
	for c := range 256 {
		for at := range size {
			b := padded(bytes.Repeat([]byte("#"), size), 'x')
			b[at] = byte(c)
			want := size
			if c < ' ' || c == '"' || c == '\\' {
				want = at
			}
			require.Equal(t, want, plainLen(b))
			if hasKernels {
				dst := make([]byte, size+Pad)
				require.Equal(t, want, plainLenWide(b))
				require.Equal(t, b[:want], dst[:copyPlainWide(dst, b)])
			}
		}
	}
}

func TestDepthIsLimited(t *testing.T) {
	var s Scanner
	s.Reset([]byte("[[[]]]"), 3)
	assert.NotNil(t, s.Skip())
	s.Reset([]byte("[[[]]]"), 2)
	assert.Nil(t, s.Skip())
	at, err := s.Err()
	assert.Equal(t, 2, at)
	assert.ErrorIs(t, err, ErrDepth)
}
