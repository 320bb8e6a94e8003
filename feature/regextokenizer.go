package feature

import (
	"context"
	"slices"
	"time"

	"textml.example/textml/internal/java/casing"
	"textml.example/textml/internal/java/regex"
	"textml.example/textml/internal/loan"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// RegexTokenizer lowercases text and then splits it at the matches of a
// pattern. Patterns, lowercasing and lengths mean what they mean in Java 17; a
// construct that cannot be honoured is an error (see docs/patterns.md). Bytes
// that are not UTF-8 become U+FFFD.
type RegexTokenizer struct {
	InputCol  string `param:"inputCol,input"`   // a string column
	OutputCol string `param:"outputCol,output"` // default "tokens"

	// Pattern is a Java regular expression, by default `\s+`. Write the empty
	// pattern as `(?:)`.
	Pattern string `param:"pattern" default:"\\s+" zero:"(?:)"`
	// MatchTokens makes the matches the tokens, and not the gaps between them.
	// It is Spark's gaps=false.
	MatchTokens bool `param:"gaps,negated"`
	// MinTokenLength drops shorter tokens, counted in UTF-16 units. Default 1.
	MinTokenLength int `param:"minTokenLength" default:"1" range:"[1,inf]" unless:"KeepEmpty"`
	// KeepEmpty keeps empty tokens too. It is Spark's minTokenLength=0.
	KeepEmpty bool
	// KeepCase leaves out the lowercasing. It is Spark's toLowercase=false.
	KeepCase bool `param:"toLowercase,negated"`
	// TimeLimit bounds the backtracking on one text. Default 10 seconds.
	TimeLimit time.Duration `param:"timeLimitNanos,own" default:"10000000000" range:"[1,inf]"`
}

// compile returns the parameters with their defaults, and the pattern.
func (t *RegexTokenizer) compile() (RegexTokenizer, *regex.Regexp, error) {
	params, err := param.Resolve(t)
	if err != nil {
		return params, nil, err
	}
	if t.KeepEmpty && t.MinTokenLength > 0 {
		return params, nil, param.Errorf("KeepEmpty", "KeepEmpty and MinTokenLength contradict each other")
	}
	re, err := regex.Compile(params.Pattern)
	return params, re, param.Blame("Pattern", err)
}

// Plan implements [pipeline.Stage].
func (t *RegexTokenizer) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if _, _, err := t.compile(); err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, t.InputCol, pipeline.TypeString, tokensField(t.OutputCol), "tokens")
}

// NewKernel implements [pipeline.Transformer].
func (t *RegexTokenizer) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	params, re, err := t.compile()
	if err != nil {
		return nil, err
	}
	matcher := re.NewMatcher(params.TimeLimit)
	k := &regexKernel{cut: matcher.Split, prepare: casing.AppendLower, lower: !t.KeepCase, minLen: params.MinTokenLength}
	if t.MatchTokens {
		k.cut = matcher.FindAll
	}
	if t.KeepCase {
		k.prepare = casing.AppendValid
	}
	return k.run, nil
}

type regexKernel struct {
	prepare func(dst []byte, s string) []byte
	cut     func(ctx context.Context, dst []token.Span, text []byte, start, minLen int) ([]token.Span, error)
	lower   bool
	minLen  int

	text  []byte
	spans []token.Span
	rows  []int
	out   token.List
}

func (k *regexKernel) run(ctx context.Context, b *pipeline.Batch) (err error) {
	k.text, k.spans, k.rows = k.text[:0], k.spans[:0], append(k.rows[:0], 0)
	for row, s := range loan.Peek(&b.In[0]) {
		start := len(k.text)
		if k.text = k.prepare(k.text, s); len(k.text) > token.MaxBytes {
			return &pipeline.RowError{Row: row, Err: token.ErrTooLarge}
		}
		// Room for tokens of ordinary length spares a long text the copies that gradual growth would leave behind.
		k.text, k.spans = slices.Grow(k.text, token.Pad), slices.Grow(k.spans, len(s)/4)
		if k.spans, err = k.cut(ctx, k.spans, k.text, start, k.minLen); err != nil {
			return &pipeline.RowError{Row: row, Err: err}
		}
		k.rows = append(k.rows, len(k.spans))
	}
	k.out.Set(k.text, k.spans, k.rows)
	k.out.SetLower(k.lower)
	b.Out[0] = listColumn(&k.out)
	return nil
}
