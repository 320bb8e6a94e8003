package regex

import (
	"bytes"
	"encoding/hex"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/java/casing"
	"textml.example/textml/internal/java/chars"
	"textml.example/textml/internal/testenv"
)

var (
	javaSeed     = flag.Uint64("java.seed", 1, "seed of the cases put to Java")
	javaPatterns = flag.Int("java.patterns", 8000, "number of generated patterns put to Java")
)

// A question is a line for testdata/Oracle.java.
type question struct {
	verb, subject string
	texts         []string
}

func askJava(t *testing.T, questions []question) []string {
	var in, stderr bytes.Buffer
	for _, q := range questions {
		fmt.Fprintf(&in, "%s,%x", q.verb, q.subject)
		for _, text := range q.texts {
			fmt.Fprintf(&in, ",%x", text)
		}
		in.WriteByte('\n')
	}
	cmd := exec.CommandContext(t.Context(), testenv.Java(t), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "testdata/Oracle.java")
	cmd.Stdin, cmd.Stderr = &in, &stderr
	out, err := cmd.Output()
	require.NoError(t, err, stderr.String())
	answers := strings.Split(strings.TrimSuffix(string(out), "\n"), "\n")
	require.Len(t, answers, len(questions))
	return answers
}

func decodeTokens(t *testing.T, field string) []string {
	tokens := []string{}
	for field != "" {
		var one string
		one, field, _ = strings.Cut(field, ";")
		b, err := hex.DecodeString(one)
		require.NoError(t, err)
		tokens = append(tokens, string(b))
	}
	return tokens
}

func patternQuestions(g generator) []question {
	patterns := []string{
		``, `\X`, `\R`, `\b`, `\B`, `\B.`, `(?m)^`, `(?m)$`, `$`, `(?<=\G..)`, `(?<=\p{L})`, `(?<=\s+)a`, `(?<=a?b?\s*)`,
		`(?<=a*b*)`, `(?<=[a-z])(?=[A-Z])|\s+`, `\s+(?!\d)`, `\w+(?:'\w+)?`, `(?u)\b\w\w+\b`, `(?i)(.)\1`, `(?iu)(.+)\1`,
		`(?<x>a)\k<x>`, `(a)\11`, `[]a]`, `[^]a]`, `[a&&]`, `[&&a]`, `{2}`, `a{2}{2}`, `a{2147483648}`, `\x{110000}`,
		`(?x) a b # c`, `(?x)[a& b]`, `\p{IsEmoji}`, `\p{Latin}`, `\p{sc=}`, `\p{}`, `\p{gc=IsL}`, `\p{InKawi}`, `\p{IsToto}`,
	}
	var questions []question
	for i := range len(patterns) + *javaPatterns {
		q, texts := question{verb: "match", subject: g.pattern(), texts: []string{"", g.from("aab", 7), g.from("ab ", 7)}}, 6
		if i < len(patterns) {
			q.subject, texts = patterns[i], 400
		}
		for range texts {
			q.texts = append(q.texts, g.text(10))
		}
		questions = append(questions, q)
	}
	return questions
}

// propertyQuestions spells every property in each of its ways, and tries it on
// both sides of every edge of its set and on random code points.
func propertyQuestions(t *testing.T, g generator) (questions []question) {
	tables, err := os.ReadFile("../chars/tables.txt")
	require.NoError(t, err)
	spellings := map[string][]string{
		"plain":  {`\p{%s}`, `(?i)\p{%s}`, `\P{Is%s}`, `\p{gc=%s}`, `(?U)\p{%s}`},
		"binary": {`\p{Is%s}`, `(?i)\p{Is%s}`, `\p{%s}`},
		"posix":  {`(?U)\p{%s}`, `(?iU)\p{%s}`, `\p{Is%s}`},
		"script": {`\p{Is%s}`, `\p{script=%s}`},
		"block":  {`\p{In%s}`, `\p{blk=%s}`},
	}
	for _, key := range regexp.MustCompile(`\|(\w+):([^|]+)`).FindAllStringSubmatch(string(tables), -1) {
		family, name := key[1], key[2]
		set, ok := chars.Lookup(family, name)
		require.True(t, ok, key[0])
		var probes []rune
		for _, edge := range set {
			probes = append(probes, edge-1, edge)
		}
		for range 50 {
			probes = append(probes, g.Int32N(0x800), g.Int32N(0x20000))
		}
		for i, spelling := range spellings[family] {
			if i == 1 && family != "plain" {
				name = strings.ToLower(name)
			}
			questions = append(questions, question{"match", fmt.Sprintf(spelling, name) + "+", []string{string(probes)}})
		}
	}
	require.Greater(t, len(questions), 2000)
	return questions
}

func casingQuestions(g generator) (questions []question) {
	add := func(language string, texts ...string) {
		questions = append(questions, question{"lower", language, texts})
	}
	var everything []rune
	for r := range rune(unicode.MaxRune + 1) {
		if everything = append(everything, r); len(everything) == 0x1000 {
			add("", string(everything))
			everything = nil
		}
		// Each code point beside a sigma and an I, where there is any variety.
		if c := string(r); r < 0x3400 || 0xA000 <= r && r < 0x20000 && r%8 == 0 || r>>7 == 0xE0000>>7 {
			add("", "a"+c+"Σ", "aΣ"+c+"a", "a"+c+"1Σ", "aΣ1"+c+"1a", c+"Σ", "aΣ"+c)
			add(g.pick("tr lt"), "I"+c+"\u0307")
		}
	}
	for range *javaPatterns / 4 {
		sigmas := func() string {
			return g.from("ΣΣΣΣaaא11 .,'-_$%।\u0301\u0345\u00ad\u200dⅠⒶʰ東あ𐐀𐀀𝟏😀\U000E0001\U0001D167\uffff\n", 8)
		}
		add("", sigmas(), sigmas(), sigmas(), sigmas(), g.from("ΣΣa1.,\u0345\u00ad", 8))
		add(g.pick("tr az lt en"), g.from("IIİiJĮÌÍĨΣa \u0307\u0307\u0301\u0323", 6), sigmas())
		add("", g.some(6, func() string {
			return g.pick("A \x80 \x8f \x90 \x9f \xa0 \xbf \xc0 \xc2 \xe0 \xe1 \xed \xef \xf0 \xf1 \xf4 \xf5 \xff Σ")
		}))
	}
	return questions
}

// TestAgainstJava puts patterns, properties and casing to one run of Java 17.
func TestAgainstJava(t *testing.T) {
	testenv.Java(t)
	g := newGenerator(*javaSeed)
	questions := append(append(patternQuestions(g), propertyQuestions(t, g)...), casingQuestions(g)...)
	outcomes := map[string]int{}
	for i, answer := range askJava(t, questions) {
		check := checkPattern
		if questions[i].verb == "lower" {
			check = checkCasing
		}
		outcomes[check(t, questions[i], strings.Split(answer, ","))]++
		require.Less(t, outcomes["differs"], 25)
	}
	t.Log(outcomes)
	assert.Greater(t, outcomes["same tokens"], *javaPatterns*3/4)
	assert.Less(t, outcomes["not supported"], *javaPatterns/100)
}

func checkCasing(t *testing.T, q question, answers []string) (outcome string) {
	locale, err := casing.ParseLocale(q.subject)
	require.NoError(t, err)
	for i, text := range q.texts {
		want := decodeTokens(t, answers[i])
		valid, lower := string(casing.AppendValid(nil, text)), string(locale.AppendLower(nil, text))
		if valid != want[0] || lower != want[1] {
			t.Errorf("%+q in locale %q: got %+q and %+q, want %+q", text, q.subject, valid, lower, want)
			return "differs"
		}
	}
	return "same case"
}

func checkPattern(t *testing.T, q question, answers []string) (outcome string) {
	re, err := Compile(q.subject)
	switch rejected := answers[0] == "rejected"; {
	case rejected && err != nil:
		return "both reject"
	case err != nil && strings.Contains(err.Error(), "not supported"):
		return "not supported"
	case rejected || err != nil:
		t.Errorf("%#q: rejected by Java: %v, here: %v", q.subject, rejected, err)
		return "differs"
	}
	m := re.NewMatcher(0)
	for i, text := range q.texts {
		require.True(t, utf8.ValidString(text))
		for j, cut := range []cutter{m.Split, m.FindAll} {
			got, err := tokens(t.Context(), cut, text, 0)
			answer := answers[2*i+j]
			if answer == "thrown" && errors.Is(err, errFoldedReference) {
				continue
			}
			if answer == "thrown" || err != nil {
				t.Errorf("%#q on %+q: Java: %s, here: %v", q.subject, text, answer, err)
				return "differs"
			}
			if want := decodeTokens(t, answer); !assert.ObjectsAreEqual(want, got) {
				t.Errorf("%#q on %+.60q, gaps %v: got %+.60q, want %+.60q", q.subject, text, j == 0, got, want)
				return "differs"
			}
		}
	}
	return "same tokens"
}
