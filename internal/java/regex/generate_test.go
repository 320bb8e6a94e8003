package regex

import (
	"math/rand/v2"
	"strings"
)

// A generator makes patterns and texts that are likely to meet.
type generator struct{ *rand.Rand }

func newGenerator(seed uint64) generator { return generator{rand.New(rand.NewPCG(seed, 17))} }

// pick returns one of the space-separated options.
func (g generator) pick(options string) string {
	all := strings.Split(options, " ")
	return all[g.IntN(len(all))]
}

func (g generator) some(most int, part func() string) string {
	var b strings.Builder
	for range g.IntN(most + 1) {
		b.WriteString(part())
	}
	return b.String()
}

func (g generator) from(alphabet string, most int) string {
	runes := []rune(alphabet)
	return g.some(most, func() string { return string(runes[g.IntN(len(runes))]) })
}

var alphabets = []string{
	"ab", "aab ", "abcAB 1_,.'-", "ab\r\n\n \u0085\u2028\v", "a😀𐐀𐐨 b\U0001D167", "aé\u0301É 東,1٣\u00a0",
	"kKKsSſßẞiIİıǅǆσςΣµÿÅå", "&^-[]\\#a {}1?",
	"a\u0301\u200d👩🇩🇪\u1100\u1161\u11a8가각\u0600\u0903\r\n\U0001F3FD\u0378\U0001FAE0",
}

func (g generator) text(most int) string {
	alphabet := alphabets[g.IntN(len(alphabets))]
	if g.IntN(3) == 0 {
		alphabet += alphabets[g.IntN(len(alphabets))]
	}
	return g.from(alphabet, most)
}

const (
	someLiterals = `a a a a b b b c A B 1 _ , ' \. \- \x20 \n \r é É 東 😀 𐐀 k K s ſ ß ẞ i İ ı ǅ σ µ ÿ å ` +
		`\x61 \u0062 \0141 \x{1F600} \uD83D\uDE00 \uDE00 \uD83D \cJ \t \u0301 \Qa.\E \Q1\E`
	someClasses = `\w \w \W \s \S \d \D \h \H \v \V \p{L} \P{L} \pL \p{Lu} \p{Ll} \p{Lower} \p{Punct} \p{Alpha} \p{M} ` +
		`\p{IsAlphabetic} \p{IsLatin} \p{InBasicLatin} \p{javaLowerCase} \p{So} \p{Cs} \p{ASCII} \p{L1}`
	someRanges     = `a-c A-Z a-z 0-9 à-ÿ \x00-\x7f \x00-\uffff 𐐀-𐐧 \v-\r J-L r-t`
	someAssertions = `^ $ \b \b \B \A \z \Z \G`
	someCounts     = `* * + + + ? ? {2} {0} {1} {0,1} {0,2} {1,3} {2,} {1,} {0,}`
	someFlags      = `i iu U iU m s d md x -i u-s`
)

func (g generator) class(depth int) string {
	member := func() string {
		switch n := g.IntN(12); {
		case n < 5:
			return g.pick(someLiterals)
		case n < 7:
			return g.pick(someRanges)
		case n < 9 || depth == 0:
			return g.pick(someClasses)
		case n < 10:
			return g.class(depth - 1)
		case n < 11:
			return "&&" + g.class(depth-1)
		}
		return g.pick(`&& & - ^`)
	}
	return g.pick("[ [ [^") + member() + g.some(3, member) + "]"
}

func (g generator) char() string {
	switch n := g.IntN(10); {
	case n < 5:
		return g.pick(someLiterals)
	case n < 7:
		return g.pick(someClasses)
	case n < 8:
		return "."
	}
	return g.class(2)
}

func (g generator) quantifier() string {
	if g.IntN(5) < 3 {
		return ""
	}
	return g.pick(someCounts) + g.pick("   ? +")
}

// expression nests groups depth deep around what leaf returns.
func (g generator) expression(depth int, leaf func() string) string {
	item := func() string {
		if depth > 0 && g.IntN(3) == 0 {
			open := g.pick(`( ( ( (?: (?: (?> (?= (?! (?<= (?<! (?` + g.pick(someFlags) + ":")
			return open + g.expression(depth-1, leaf) + ")" + g.quantifier()
		}
		return leaf() + g.quantifier()
	}
	s := item() + g.some(2, item)
	for g.IntN(4) == 0 {
		s += "|" + g.some(2, item)
	}
	return s
}

// classPattern returns a pattern that the scanner is likely to take.
func (g generator) classPattern() string {
	run := func() string { return g.char() + g.pick(" + + ++ +? {1,3}") }
	c := g.char()
	return g.pick("   (?U) (?i)") + []string{
		run(), run() + "|" + run(), "(?:" + run() + "|" + run() + ")+", c + c + "+", c + "{3,}",
		g.pick(`\b `) + g.pick(`\w\w+ \w+ \w\w* [a-z]{2,} \p{L}+ \p{L}{2,} \d+`) + g.pick(`\b `),
	}[g.IntN(6)]
}

// classSoup returns a class, or something like one, that is dense in ampersands.
func (g generator) classSoup() string {
	flags, parts := g.pick("   (?i) (?iu) (?x) (?x)"), `a b c k é ÿ 東 a-c b-d \d \D [a] [bc] [^b] && && && && & &`
	if g.IntN(2) == 0 {
		parts += ` [ [^ ] ] ^ - - \v \& \Q&\E \Q\E \b \x{1F600} \pL`
	}
	return flags + g.pick("[ [ [^") + g.some(9, func() string {
		if flags == "(?x)" && g.IntN(4) == 0 {
			return []string{" ", " ", "#\n", "#&\n", "#\u2028"}[g.IntN(5)]
		}
		return g.pick(parts)
	}) + "]" + g.pick("   {0}(?<!^).") // the last shows whether a match is tried between surrogates
}

// quoteSoup puts quotes into the middle of other constructs.
func (g generator) quoteSoup() string {
	parts := strings.Fields(`\x61 \x{61} \u0061 \0141 \c! \cq \c1 \c\\ \p{L1} \pL (?i)A (?<n1>a)\k<n1> a{1,2} (a)\11
		[a-c&&[^b]] \\ \. . a+ (?:a|b) (?<=a) \uD83D\uDE00 \b{2} é😀`)
	parts = append(parts, " ", "#a\n", "#\x00")
	var b strings.Builder
	for _, r := range g.some(3, func() string { return parts[g.IntN(len(parts))] }) {
		b.WriteString(g.pick(`          \Q \Q\E`))
		if b.WriteRune(r); strings.Count(b.String(), `\Q`) > strings.Count(b.String(), `\E`) {
			b.WriteString(g.pick(` \E`))
		}
	}
	return g.pick("  (?x)") + b.String()
}

// lookbehind returns one whose length is likely to overflow.
func (g generator) lookbehind() string {
	return "(?<=" + g.expression(2, func() string {
		return g.pick(`a a b . \R \X (?:a{1,2147483647}) (?:b{0,1073741824}) (?:a*) (?:ab){0,1073741824}`)
	}) + ")"
}

func (g generator) replacement() string {
	return g.some(3, func() string { return g.pick(`- é $0 $1 $1 $1 $1 $2 $10 $01 \$ \\ \é`) }) +
		g.pick(strings.Repeat(" ", 40)+`$ \ $a ${n} ${n1} ${`)
}

func (g generator) pattern() string {
	switch g.IntN(14) {
	case 11, 12:
		return g.classSoup()
	case 13:
		return g.quoteSoup()
	case 10: // what tokenizers use, which has shortcuts
		return g.expression(1, func() string {
			return g.pick(`\w \w \s \S \d \p{L} [^a] , ' (?:'\w+) \b \B (?!\d) (?=\s) (?!\p{L}) \G`)
		})
	case 0:
		return g.classPattern()
	case 1: // syntax soup, mostly illegal
		return g.pick("  (?x)") + g.some(8, func() string {
			return g.pick(`( ) ) (? (?<n> \k<n> [ [ ] ] [^ && & - { } {1 , 2 * + ? | \ \ \Q \E a b i x u 0 < = ! : # \p {L} ^ $ c`) +
				[]string{"", "", "", "", "", " ", "\n"}[g.IntN(7)]
		})
	case 2, 3, 4: // few characters, so that the structure decides
		return g.expression(3, func() string { return g.pick(`a a a b b . \w () (a) \1 \1 \2 \b \R`) })
	case 5:
		return g.expression(3, func() string { return g.pick(`a a b . [ab] \s`) })
	}
	return g.pick("  (?"+g.pick(someFlags)+")") + g.expression(2, func() string {
		switch g.IntN(12) {
		case 0, 1:
			return g.pick(someAssertions)
		case 2:
			return g.pick(`\R \X \1 (.)\1 (?` + g.pick(someFlags) + ")a")
		}
		return g.char()
	})
}
