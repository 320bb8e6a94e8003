package regex

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/internal/text/token"
)

type cutter = func(ctx context.Context, dst []token.Span, text []byte, start, minLen int) ([]token.Span, error)

// tokens cuts doc as the second document of a buffer. Whether that has spare
// capacity depends on the document's length.
func tokens(ctx context.Context, cut cutter, doc string, minLen int) ([]string, error) {
	const earlier = "an earlier\r"
	text := []byte(earlier + doc + strings.Repeat("a \xd0", token.Pad))[:len(earlier)+len(doc)]
	if len(doc)%2 == 0 {
		text = slices.Clip(text)
	}
	first := token.Span{Start: 0, End: 2}
	spans, err := cut(ctx, []token.Span{first}, text, len(earlier), minLen)
	if spans[0] != first || string(text[:len(earlier)]) != earlier {
		return nil, errors.New("the earlier document changed")
	}
	out := []string{}
	for _, s := range spans[1:] {
		out = append(out, string(text[s.Start:s.End]))
	}
	return out, err
}

func mustCompile(t require.TestingT, pattern string) *Regexp {
	re, err := Compile(pattern)
	require.NoError(t, err)
	return re
}

// withoutScanner returns a copy of re that runs on the backtracker.
func withoutScanner(re *Regexp) *Regexp {
	plain := *re
	plain.gaps, plain.words = nil, nil
	return &plain
}

func TestTokens(t *testing.T) {
	for _, c := range []struct {
		pattern, text   string
		minLen          int
		pieces, matches []string
	}{
		{`\s`, "", 0, []string{""}, []string{}},
		{`\s`, " a  b  ", 0, []string{"", "a", "", "b"}, []string{" ", " ", " ", " ", " "}},
		{`\s+`, "a é 😀 ab", 2, []string{"😀", "ab"}, []string{}},
		{``, "a😀", 1, []string{"a", "?", "?"}, []string{}},
		{`\b\w\w+\b`, "a bc déf gh", 1, []string{"a ", " déf "}, []string{"bc", "gh"}},
		{`(?<=[a-z])(?=[A-Z])|\s+`, "oneTwo 3", 1, []string{"one", "Two", "3"}, []string{" "}},
		{`(?i)(\w)\1`, "aAb", 0, []string{"", "b"}, []string{"aA"}},
		{`\p{L}+`, "a\U0001E290b", 1, []string{"\U0001E290"}, []string{"a", "b"}}, // a letter since Unicode 14
	} {
		m := mustCompile(t, c.pattern).NewMatcher(0)
		pieces, err := tokens(t.Context(), m.Split, c.text, c.minLen)
		require.NoError(t, err)
		assert.Equal(t, c.pieces, pieces, c.pattern)
		matches, err := tokens(t.Context(), m.FindAll, c.text, c.minLen)
		require.NoError(t, err)
		assert.Equal(t, c.matches, matches, c.pattern)
	}
}

func TestErrorsNameTheConstruct(t *testing.T) {
	for pattern, want := range map[string]string{
		`\N{DIGIT ONE}`:          `\N{...}, is not supported`,
		`\b{g}`:                  `\b{g} is not supported`,
		`(?>(?:(\w)+,)+)\1`:      "a backreference to a repeated group",
		`(?c)a`:                  `(?c), is not supported`,
		`\Q((\E(a`:               "unclosed group near index 7",
		`[a`:                     "unclosed character class",
		`\p{Latin}`:              `unknown character property "Latin"`,
		`(?<=(a|bc)+)`:           "lookbehind without an obvious maximum length",
		`(?P<a>b)`:               "unknown group type",
		`a**`:                    "nothing for '*' to repeat near index 2",
		"\xff":                   "invalid UTF-8",
		strings.Repeat("(", 1e5): "nesting deeper than",
		strings.Repeat("[", 1e5): "nesting deeper than",
	} {
		_, err := Compile(pattern)
		assert.ErrorContains(t, err, want)
	}
}

func TestClassPatternsGetTheScanner(t *testing.T) {
	for _, pattern := range []string{`\s+|[.,;!?()"']`, `\W+`, `\s`, `[^\p{L}\p{N}]+`, `(?:\s|,)+`, `\Q.\E|\s++`, `(?U)(\s+)`} {
		s := mustCompile(t, pattern).gaps
		require.NotNil(t, s, pattern)
		assert.NotEmpty(t, s.delimiters, pattern)
	}
	for _, pattern := range []string{`\w+`, `\p{L}+`, `(?u)\b\w\w+\b`, `\b[a-zA-Z]{3,}\b`, `(\w|')+`} {
		assert.NotNil(t, mustCompile(t, pattern).words, pattern)
	}
	assert.Nil(t, mustCompile(t, `\W+`).gaps.members, "needs no decoding")
}

// forPatterns checks a property on a few generated patterns at each of rapid's turns.
func forPatterns(t *testing.T, pattern func(generator) string, property func(*rapid.T, generator, string, *Regexp)) {
	testenv.Check(t, func(t *rapid.T) {
		g := newGenerator(rapid.Uint64().Draw(t, "seed"))
		for range 12 {
			source := pattern(g)
			if re, err := Compile(source); err == nil {
				property(t, g, source, re)
			}
		}
	})
}

func TestScannerAgreesWithBacktracker(t *testing.T) {
	forPatterns(t, generator.classPattern, func(t *rapid.T, g generator, pattern string, re *Regexp) {
		fast, plain := re.NewMatcher(0), withoutScanner(re).NewMatcher(0)
		// The last text crosses from one chunk into the next.
		for _, text := range []string{g.text(5), g.text(200), strings.Repeat("a", chunkWords*64-g.IntN(8)) + g.text(20)} {
			minLen := g.IntN(4)
			for _, pair := range [][2]cutter{{fast.Split, plain.Split}, {fast.FindAll, plain.FindAll}} {
				if len(text) > 1000 && re.words == nil && re.gaps == nil {
					continue
				}
				got, err := tokens(t.Context(), pair[0], text, minLen)
				require.NoError(t, err)
				want, err := tokens(t.Context(), pair[1], text, minLen)
				require.NoError(t, err)
				require.Equal(t, want, got, "%#q on %q, minLen %d", pattern, text, minLen)
			}
		}
	})
}

func TestEnginesAgree(t *testing.T) {
	var onGo, remembered, shortened int
	forPatterns(t, generator.pattern, func(t *rapid.T, g generator, pattern string, re *Regexp) {
		for _, text := range []string{g.text(12), g.text(12), g.from("aab ", 12), g.from("ab  '1.,é", 150)} {
			all := func(prepare func(*Matcher)) ([]token.Span, error) {
				m := re.NewMatcher(0)
				m.attempt = attempt{ctx: t.Context(), text: []byte(text)}
				m.use(re.prog)
				prepare(m)
				spans := m.collect(nil, 0)
				return spans, m.err
			}
			plain := *re.prog
			plain.shortcuts = nil
			want, err := all(func(m *Matcher) { m.use(&plain) })
			if err != nil {
				continue // too much for plain backtracking
			}
			agrees := func(engine string, prepare func(*Matcher)) {
				got, err := all(func(m *Matcher) { prepare(m); m.fellBack = true })
				require.NoError(t, err)
				require.Equal(t, want, got, "%s: %#q on %q", engine, pattern, text)
			}
			agrees("shortcuts", func(*Matcher) {})
			agrees("memoized", (*Matcher).memoize)
			shortened += min(len(re.prog.shortcuts), 1)
			remembered += min(re.memoized().visits, 1)
			if re.linear() != nil {
				onGo++
				agrees("Go's engine", (*Matcher).fallBack)
			}
		}
	})
	assert.Greater(t, onGo, 100)
	assert.Greater(t, shortened, 100)
	assert.Greater(t, remembered, 100)
}

func TestExplosivePatternsAreAnswered(t *testing.T) {
	text := "ab! " + strings.Repeat("a", 5000) + "! ab"
	for _, pattern := range []string{`(a+)+b`, `(a|aa)+b`, `a*a*a*a*a*b`, `\b(a+)+b\b`, `(\w+\s?)+b(?!a)`, `(?:a+)+(?<=a)b`} {
		got, err := tokens(t.Context(), mustCompile(t, pattern).NewMatcher(time.Nanosecond).FindAll, text, 1)
		require.NoError(t, err, pattern)
		assert.Equal(t, []string{"ab", "ab"}, got, pattern)
	}
}

func TestLimits(t *testing.T) {
	hopeless, text := mustCompile(t, `(a+)+\1b`), strings.Repeat("a", 100)
	m := hopeless.NewMatcher(time.Millisecond)
	_, err := tokens(t.Context(), m.Split, text, 1)
	require.ErrorIs(t, err, ErrTimeLimit)
	got, err := tokens(t.Context(), m.FindAll, "aab", 1)
	require.NoError(t, err, "the next document starts afresh")
	assert.Equal(t, []string{"aab"}, got)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	long := strings.Repeat("a ", 1<<20)
	for pattern, text := range map[string]string{`(a+)+\1b`: text, `\s+`: long, `\s+(?!\d)`: long, `(?:){2000000000}`: ""} {
		_, err := tokens(ctx, mustCompile(t, pattern).NewMatcher(0).Split, text, 1)
		assert.ErrorIs(t, err, context.Canceled, pattern)
	}
}

func TestLongTokenNeedsNoStackOrClock(t *testing.T) {
	const size = 1 << 18
	text := []byte(strings.Repeat("ab", size/2))
	for _, pattern := range []string{`\w+(?:'\w+)?`, `(?:ab)+`, `(?:a|b|cd)+`, `\w+?$`, `(?:ab)++`, `\S+(?<!\d)`, `(?:\w+-?)+`} {
		m := mustCompile(t, pattern).NewMatcher(time.Nanosecond)
		m.attempt = attempt{ctx: t.Context(), text: text}
		m.use(m.re.prog)
		spans := m.search(nil, 0)
		require.NoError(t, m.err, pattern)
		assert.Equal(t, []token.Span{{Start: 0, End: uint32(size)}}, spans, pattern)
		assert.Less(t, cap(m.stack), 100, pattern)
	}
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	text := []byte(strings.Repeat("It's a naïve  camelCase 1, ", 300))
	for _, pattern := range []string{`\s`, `\P{L}+`, `\b\w\w+\b`, `\w+(?:'\w+)?`, `(?<=[a-z]{2})(?=[A-Z])|(\s)\1`} {
		m, ctx := mustCompile(t, pattern).NewMatcher(time.Second), t.Context()
		var spans []token.Span
		assert.Zero(t, testing.AllocsPerRun(3, func() {
			spans, _ = m.Split(ctx, spans[:0], text, 0, 0)
			spans, _ = m.FindAll(ctx, spans[:0], text, 0, 0)
		}), pattern)
	}
}

func FuzzCompile(f *testing.F) {
	g := newGenerator(1)
	for range 50 {
		f.Add(g.pattern(), g.text(10))
		f.Add(g.lookbehind(), g.replacement())
	}
	f.Fuzz(func(t *testing.T, pattern, text string) {
		re, err := Compile(pattern)
		if err != nil || !utf8.ValidString(text) {
			return
		}
		if replacing, err := CompileReplacement(pattern, text); err == nil {
			out, _ := replacing.NewMatcher(time.Millisecond).ReplaceAll(t.Context(), nil, []byte("ab😀"+text), 1<<20)
			require.True(t, utf8.Valid(out), "%q", out)
		}
		m := re.NewMatcher(time.Millisecond)
		for _, cut := range []cutter{m.Split, m.FindAll} {
			got, err := tokens(t.Context(), cut, text, 0)
			if !errors.Is(err, ErrTimeLimit) && !errors.Is(err, errMemory) && !errors.Is(err, errFoldedReference) {
				require.NoError(t, err)
			}
			for _, s := range got {
				require.True(t, utf8.ValidString(s), "%q", s)
			}
		}
	})
}
