package sql_test

import (
	"context"
	"encoding/hex"
	"math/rand/v2"
	"strings"

	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// sampleTexts are the column "text" of the table that the tests share.
var sampleTexts = []string{
	" Ab\t ", "", "ßŉ İıǅ ﬁ ᾳ Ⱟꟁ", "ΟΔΟΣ-ΑΘΗΝΑ ΑΣ1Α Α'Σ Σ", "a😀b $1 \\", "A\xff\x80\xe2\x82B\xed\xa0\x80\xf0\x9f",
	`<p class="a>b">See <b>www.Example.org/a?b=1</b>, 1 < 2<!-- x --></p><script>a<b</script>http://a.example/東京 awww.`,
}

// sample returns a table of texts, with columns of each type in which some rows are null.
func sample(t require.TestingT, texts []string) *pipeline.Frame {
	var titles []string
	var scores []float64
	var words, tags pipeline.TokensBuilder
	nulls := func(every, first int) (marks []bool) {
		for row := range texts {
			marks = append(marks, row%every == first)
		}
		return marks
	}
	for row := range texts {
		titles, scores = append(titles, []string{"b", "x", "  É"}[row%3]), append(scores, float64(row)/2)
		words.Append([]string{"x", "", "Yé"}[:row%4]...)
		tags.Append("t")
	}
	columns := []pipeline.Column{pipeline.StringColumn(texts), pipeline.StringColumn(titles).WithNulls(nulls(3, 1))}
	for i, b := range []*pipeline.TokensBuilder{&words, &tags} {
		tokens, err := b.Tokens()
		require.NoError(t, err)
		columns = append(columns, pipeline.TokensColumn(tokens).WithNulls(nulls(5-3*i, 1)))
	}
	columns = append(columns, pipeline.FloatColumn(scores).WithNulls(nulls(4, 2)))
	var fields []pipeline.Field
	for i, name := range []string{"text", "Ti.t`lé", "words", "tags", "score"} {
		fields = append(fields, pipeline.Field{Name: name, Type: columns[i].Type()})
	}
	frame, err := pipeline.NewFrame(pipeline.NewSchema(fields...), columns...)
	require.NoError(t, err)
	return frame
}

// An answer has the new columns by name, as testdata/oracle.py prints them.
type answer map[string][]any

func run(ctx context.Context, stage *feature.SQLTransformer, table *pipeline.Frame) (answer, error) {
	out, err := pipeline.NewModel(stage).Transform(ctx, table)
	if err != nil {
		return nil, err
	}
	result := answer{}
	for _, name := range out.Schema().Names()[len(table.Schema().Names()):] {
		c, _ := out.Column(name)
		for row := range c.Len() {
			result[name] = append(result[name], cell(c, row))
		}
	}
	return result, nil
}

func cell(c pipeline.Column, row int) any {
	switch {
	case c.IsNull(row):
		return nil
	case c.Type() == pipeline.TypeFloat:
		return c.Floats()[row]
	case c.Type() == pipeline.TypeTokens:
		terms := []any{}
		for term := range c.Tokens().Bytes(row) {
			terms = append(terms, hex.EncodeToString(term))
		}
		return terms
	}
	return hex.EncodeToString([]byte(c.Strings()[row]))
}

// A generator makes expressions over the sample table. Some are of the wrong type, or not supported.
type generator struct{ *rand.Rand }

func newGenerator(seed uint64) generator { return generator{rand.New(rand.NewPCG(seed, 3))} }

// pick returns one of the options, which are separated by "¦".
func (g generator) pick(options string) string {
	all := strings.Split(options, "¦")
	return all[g.IntN(len(all))]
}

func (g generator) some(most int, separator string, part func() string) string {
	parts := make([]string, 1+g.IntN(most))
	for i := range parts {
		parts[i] = part()
	}
	return strings.Join(parts, separator)
}

func (g generator) space() string {
	return g.pick("¦¦¦¦¦¦¦¦ ¦ ¦\n¦\r\n\t¦/**/¦/* ' /* , */ ) **/¦/*/*+*/ */¦/* /*+ */¦-- ')\n¦--\\\n x\r")
}

func (g generator) literal() string {
	return g.some(2, g.pick(" ¦¦/**/"), func() string {
		quote := g.pick(`'¦'¦"`)
		return g.pick("¦¦¦¦r¦R") + quote + g.some(4, "", func() string {
			return g.pick(`¦a¦B¦ ¦ ¦é¦Σ¦😀¦1¦0¦7¦$¦{¦--¦/*¦;¦` + "`¦\n¦" + `\\¦\'¦\"¦\n¦\t¦\r¦\b¦\Z¦\0¦\1¦\%¦\_¦\d¦\f¦\é¦` +
				`\101¦\177¦\200¦\u00e9¦\u004¦\U0001F600¦\U0000004¦\uD83D\uDE00¦\u+041¦\u0_41`)
		}) + quote
	})
}

func (g generator) call(name string, args ...string) string {
	if g.IntN(4) == 0 {
		name = strings.ToUpper(name)
	}
	return name + g.space() + "(" + g.space() + strings.Join(args, g.space()+", ") + ")"
}

func (g generator) text(depth int) string {
	sub := func() string { return g.text(depth - 1) }
	switch n := g.IntN(14); {
	case depth == 0 && n < 4:
		return g.literal()
	case depth == 0 || n < 2:
		return g.pick("text¦text¦text¦TEXT¦`text`¦`ti.T``LÉ`¦`Ti.t``lé`¦`Ti.t``lé`¦NULL¦(text)¦-007¦' '")
	case n < 6:
		return g.call(g.pick("lower¦upper¦trim"), sub())
	case n < 8:
		return g.call(g.pick("concat¦coalesce"), g.some(3, ",", sub))
	case n < 10:
		return g.call("concat_ws", g.text(0), g.some(3, ",", func() string {
			return []func(int) string{g.text, g.tokens, g.number}[g.IntN(5)%3](depth - 1)
		}))
	case n < 11:
		return g.call("concat", sub(), g.call("length", sub()))
	}
	return g.call("regexp_replace", sub(),
		g.pick(`'(\\w)(\\w)?'¦r'(\s+)'¦'()'¦'(?i)(a|σ)'¦'([^a-z]+)'¦r'(?<n>\p{L})\b'¦'(\d)'¦'(^|$)'¦'(.)'¦`+"`Ti.t``lé`¦null"),
		g.pick(`''¦' '¦'$0$0'¦'<$1>'¦'$1'¦'$10'¦'\\$'¦r'\\\n'¦'$\u007Bn}'¦null¦7¦`+"`Ti.t``lé`"))
}

func (g generator) tokens(depth int) string {
	if depth == 0 || g.IntN(2) == 0 {
		return g.pick("words¦Words¦tags")
	}
	return g.call(g.pick("concat¦coalesce"), g.some(3, ",", func() string { return g.tokens(depth - 1) }))
}

func (g generator) number(depth int) string {
	switch n := g.IntN(4); {
	case depth == 0 || n == 0:
		return g.pick("score¦0¦-0¦+3¦- 12¦123456789012¦0.1¦1.¦.5¦-1e-3¦null")
	case n == 1:
		return g.call("coalesce", g.some(3, ",", func() string { return g.number(depth - 1) }))
	}
	return g.call("length", g.text(depth-1))
}

func (g generator) expression() string {
	return []func(int) string{g.text, g.text, g.text, g.text, g.tokens, g.number}[g.IntN(6)](g.IntN(4))
}
