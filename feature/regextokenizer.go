package feature

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"textml.example/textml/internal/java/casing"
	"textml.example/textml/internal/java/regex"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// RegexTokenizer lowercases text and then splits it at the matches of a
// pattern. Patterns, lowercasing and lengths mean what they mean in Java 17; a
// construct that cannot be honoured is an error (see docs/patterns.md). Bytes
// that are not UTF-8 become U+FFFD.
type RegexTokenizer struct {
	InputCol  string // a string column
	OutputCol string // default "tokens"

	// Pattern is a Java regular expression, by default `\s+`. Write the empty
	// pattern as `(?:)`.
	Pattern string
	// MatchTokens makes the matches the tokens, and not the gaps between them.
	// It is Spark's gaps=false.
	MatchTokens bool
	// MinTokenLength drops shorter tokens, counted in UTF-16 units. Default 1.
	MinTokenLength int
	// KeepEmpty keeps empty tokens too. It is Spark's minTokenLength=0.
	KeepEmpty bool
	// KeepCase leaves out the lowercasing. It is Spark's toLowercase=false.
	KeepCase bool
	// TimeLimit bounds the backtracking on one text. Default 10 seconds.
	TimeLimit time.Duration
}

func (t *RegexTokenizer) compile() (*regex.Regexp, error) {
	switch {
	case t.MinTokenLength < 0:
		return nil, fmt.Errorf("MinTokenLength %d is negative", t.MinTokenLength)
	case t.KeepEmpty && t.MinTokenLength > 0:
		return nil, errors.New("KeepEmpty and MinTokenLength contradict each other")
	case t.TimeLimit < 0:
		return nil, fmt.Errorf("TimeLimit %v is negative", t.TimeLimit)
	}
	return regex.Compile(cmp.Or(t.Pattern, `\s+`))
}

// Plan implements [pipeline.Stage].
func (t *RegexTokenizer) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if _, err := t.compile(); err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, t.InputCol, pipeline.TypeString, tokensField(t.OutputCol), "tokens")
}

// NewKernel implements [pipeline.Transformer].
func (t *RegexTokenizer) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	re, err := t.compile()
	if err != nil {
		return nil, err
	}
	matcher := re.NewMatcher(cmp.Or(t.TimeLimit, 10*time.Second))
	k := &regexKernel{cut: matcher.Split, prepare: casing.AppendLower, lower: !t.KeepCase, minLen: max(t.MinTokenLength, 1)}
	if t.MatchTokens {
		k.cut = matcher.FindAll
	}
	if t.KeepCase {
		k.prepare = casing.AppendValid
	}
	if t.KeepEmpty {
		k.minLen = 0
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
	for row, s := range b.In[0].Strings() {
		start := len(k.text)
		if k.text = k.prepare(k.text, s); len(k.text) > token.MaxBytes {
			return &pipeline.RowError{Row: row, Err: token.ErrTooLarge}
		}
		k.text = slices.Grow(k.text, token.Pad)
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
