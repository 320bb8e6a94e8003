//go:build integration

package regex

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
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
	javaRecord   = flag.Bool("java.record", false, "write the answers of Java to "+cornersFile)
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
		// These have what the soups are made of. Longer ones would take some patterns hours.
		q.texts = append(q.texts, "😀abcdkKéÿ", "Ÿ東1&-^[] #", "\\.\v\n\u2028\x00", "\x1cx31\x1c!")
		if i%20 == 0 {
			q.subject = g.lookbehind()
		}
		if i < len(patterns) {
			q.subject, texts = patterns[i], 400
		}
		for range texts {
			q.texts = append(q.texts, g.text(10))
		}
		if _, err := Compile(q.subject); err != nil {
			q.texts = q.texts[:0] // Java takes minutes over some of the lookbehinds that are refused here
		}
		questions = append(questions, q)
	}
	return questions
}

func replaceQuestions(g generator) (questions []question) {
	for range *javaPatterns / 2 {
		pattern := g.pattern()
		if g.IntN(2) == 0 {
			pattern = g.expression(2, func() string { return g.pick(`a b . \w () (a) (.) (b|ab) (?<n>\w+) \b`) })
		}
		texts := []string{g.replacement(), "", g.from("aab", 7), g.from("ab 😀𐐀", 7), g.text(10), g.text(10)}
		questions = append(questions, question{"replace", pattern, texts})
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
	corners := readCorners(t)
	questions := slices.Concat(cornerQuestions(corners), patternQuestions(g), replaceQuestions(g),
		propertyQuestions(t, g), casingQuestions(g))
	answers := askJava(t, questions)
	checkRecording(t, corners, answers)
	checks := map[string]func(*testing.T, question, []string) string{
		"match": checkPattern, "replace": checkReplace, "lower": checkCasing,
	}
	outcomes := map[string]int{}
	for i, answer := range answers {
		outcomes[checks[questions[i].verb](t, questions[i], strings.Split(answer, ","))]++
		require.Less(t, outcomes["differs"], 25)
	}
	t.Log(outcomes)
	assert.Greater(t, outcomes["same tokens"], *javaPatterns*3/4)
	assert.Greater(t, outcomes["same replacement"], *javaPatterns/8)
	assert.Less(t, outcomes["not supported"], *javaPatterns/25)
}

func cornerQuestions(corners []corner) (questions []question) {
	for _, c := range corners {
		q := question{"match", c.Pattern, []string{c.Text}}
		if c.Replacement != nil {
			q = question{"replace", c.Pattern, []string{*c.Replacement, c.Text}}
		}
		questions = append(questions, q)
	}
	return questions
}

// checkRecording holds the file of corners to Java's answers, or writes them to it.
func checkRecording(t *testing.T, corners []corner, answers []string) {
	var fresh bytes.Buffer
	out := json.NewEncoder(&fresh)
	out.SetEscapeHTML(false)
	for i, c := range corners {
		last := answers[i][strings.LastIndex(answers[i], ",")+1:]
		if c.Java, c.Fails = nil, last == "rejected" || last == "thrown"; !c.Fails {
			c.Java = decodeTokens(t, last)
		}
		require.NoError(t, out.Encode(c))
	}
	if *javaRecord {
		require.NoError(t, os.WriteFile(cornersFile, fresh.Bytes(), 0o600))
	}
	recorded, err := os.ReadFile(cornersFile)
	require.NoError(t, err)
	assert.Equal(t, fresh.String(), string(recorded))
}

func checkReplace(t *testing.T, q question, answers []string) (outcome string) {
	re, err := CompileReplacement(q.subject, q.texts[0])
	if err != nil && strings.Contains(err.Error(), "not supported") {
		return "not supported"
	}
	if err != nil || answers[0] == "rejected" {
		// Java takes a bad replacement for as long as nothing matches.
		for i, answer := range answers {
			if err == nil || answer != "rejected" && answer != "thrown" && decodeTokens(t, answer)[0] != q.texts[i+1] {
				t.Errorf("%#q by %#q: Java: %s, here: %v", q.subject, q.texts[0], answer, err)
				return "differs"
			}
		}
		return "both reject"
	}
	m := re.NewMatcher(0)
	for i, text := range q.texts[1:] {
		got, err := m.ReplaceAll(t.Context(), nil, []byte(text), math.MaxInt)
		if answers[i] == "thrown" && errors.Is(err, errFoldedReference) {
			continue
		}
		if err != nil || fmt.Sprintf("%x;", got) != answers[i] {
			t.Errorf("%#q by %#q on %+q: got %x (%v), want %s", q.subject, q.texts[0], text, got, err, answers[i])
			return "differs"
		}
	}
	return "same replacement"
}

func checkCasing(t *testing.T, q question, answers []string) (outcome string) {
	locale, err := casing.ParseLocale(q.subject)
	require.NoError(t, err)
	for i, text := range q.texts {
		want := decodeTokens(t, answers[i])
		valid, lower := string(casing.AppendValid(nil, text)), string(locale.AppendLower(nil, text))
		if got := []string{valid, lower, string(casing.AppendUpper(nil, text))}; !slices.Equal(got, want) {
			t.Errorf("%+q in locale %q: got %+q, want %+q", text, q.subject, got, want)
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
