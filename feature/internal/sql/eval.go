package sql

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
	"unsafe"

	"textml.example/textml/internal/java/casing"
	"textml.example/textml/internal/java/regex"
	spans "textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// An evaluator computes expressions for one row. Its methods return false for NULL, and after a failure, which they
// leave in err. A text that they return is valid until the same expression is evaluated again.
type evaluator struct {
	lower, upper func(dst []byte, s string) []byte

	ctx   context.Context
	row   int
	limit int // the most bytes that a value may have
	err   error
}

var errGrowth = errors.New("the statement makes a value over 64 times as long as the row, which is not supported")

func view(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func (v *evaluator) fail(err error) {
	if v.err == nil {
		v.err = err
	}
}

// fits reports whether the evaluation may go on with a value of this size.
func (v *evaluator) fits(size int) bool {
	if size > v.limit {
		v.fail(errGrowth)
	}
	return v.err == nil
}

func (v *evaluator) text(e *expr) (s string, ok bool) {
	switch e.op {
	case opNull:
		return "", false
	case opConstant:
		return e.text, true
	case opColumn:
		return e.source.strings[v.row], !e.source.values.IsNull(v.row)
	case opCoalesce:
		for i := 0; i < len(e.args) && !ok; i++ {
			s, ok = v.text(e.args[i])
		}
		return s, ok
	case opTrim:
		s, ok = v.text(e.args[0])
		return strings.Trim(s, " "), ok
	case opDigits:
		var n float64
		n, ok = v.number(e.args[0])
		e.buf = strconv.AppendInt(e.buf[:0], int64(n), 10)
	case opLower, opUpper:
		change := v.lower
		if e.op == opUpper {
			change = v.upper
		}
		if s, ok = v.text(e.args[0]); ok {
			e.buf = change(e.buf[:0], s)
		}
	case opConcat:
		ok = v.concat(e)
	case opConcatWS:
		ok = v.concatWS(e)
	case opReplace:
		ok = v.replace(e)
	}
	return view(e.buf), ok && v.fits(len(e.buf))
}

func (v *evaluator) concat(e *expr) bool {
	e.buf = e.buf[:0]
	for _, arg := range e.args {
		s, ok := v.text(arg)
		if !ok || !v.fits(len(e.buf)+len(s)) {
			return false
		}
		e.buf = append(e.buf, s...)
	}
	return true
}

// concatWS joins what is not NULL.
func (v *evaluator) concatWS(e *expr) bool {
	separator, ok := v.text(e.args[0])
	if !ok {
		return false
	}
	e.buf = e.buf[:0]
	before := ""
	add := func(s string) {
		if v.fits(len(e.buf) + len(before) + len(s)) {
			e.buf, before = append(append(e.buf, before...), s...), separator
		}
	}
	for _, arg := range e.args[1:] {
		if arg.typ != pipeline.TypeTokens {
			if s, ok := v.text(arg); ok {
				add(s)
			}
			continue
		}
		e.lists, _ = v.tokens(e.lists[:0], arg)
		for _, list := range e.lists {
			for term := range list.Bytes(v.row) {
				add(view(term))
			}
		}
	}
	return true
}

// tokens appends the columns whose tokens in this row, end to end, are the value of e.
func (v *evaluator) tokens(dst []*pipeline.Tokens, e *expr) (all []*pipeline.Tokens, ok bool) {
	switch e.op {
	case opColumn:
		if !e.source.values.IsNull(v.row) {
			return append(dst, e.source.values.Tokens()), true
		}
	case opCoalesce:
		for _, arg := range e.args {
			if all, ok = v.tokens(dst, arg); ok {
				return all, true
			}
		}
	case opConcat:
		all = dst
		for _, arg := range e.args {
			if all, ok = v.tokens(all, arg); !ok {
				return all[:len(dst)], false
			}
		}
		return all, true
	}
	return dst, false
}

func (v *evaluator) number(e *expr) (n float64, ok bool) {
	switch e.op {
	case opConstant:
		return e.number, true
	case opColumn:
		return e.source.values.Floats()[v.row], !e.source.values.IsNull(v.row)
	case opCoalesce:
		for i := 0; i < len(e.args) && !ok; i++ {
			n, ok = v.number(e.args[i])
		}
	case opLength:
		s, ok := v.text(e.args[0])
		return float64(length(s)), ok
	}
	return n, ok
}

// length counts code points. Spark goes by the first byte of each, also where the text is not UTF-8.
func length(s string) (n int) {
	for i := 0; i < len(s); n++ {
		switch b := s[i]; {
		case b < 0xC2 || b > 0xF4:
			i++
		case b < 0xE0:
			i += 2
		case b < 0xF0:
			i += 3
		default:
			i += 4
		}
	}
	return n
}

func (v *evaluator) replace(e *expr) bool {
	var args [3]string
	for i := range args {
		var ok bool
		if args[i], ok = v.text(e.args[i]); !ok {
			return false
		}
	}
	err := e.replacer.use(args[1], args[2])
	if err == nil {
		e.buf, err = e.replacer.appendReplaced(v.ctx, e.buf[:0], args[0], v.limit)
	}
	if errors.Is(err, spans.ErrTooLarge) && v.limit < spans.MaxBytes {
		err = errGrowth
	}
	v.fail(err)
	return err == nil
}

// timeLimit bounds the backtracking of one pattern on one text, as RegexTokenizer's default does.
const timeLimit = 10 * time.Second

// A replacer is the last pattern and replacement of a regexp_replace, compiled.
type replacer struct {
	pattern, replacement string
	matcher              *regex.Matcher
	repaired             []byte
}

func (r *replacer) use(pattern, replacement string) error {
	if r.matcher != nil && pattern == r.pattern && replacement == r.replacement {
		return nil
	}
	// Both may be views of memory that the next row overwrites.
	pattern, replacement = strings.Clone(pattern), strings.Clone(replacement)
	re, err := regex.CompileReplacement(pattern, replacement)
	if err == nil {
		r.pattern, r.replacement, r.matcher = pattern, replacement, re.NewMatcher(timeLimit)
	}
	return err
}

func (r *replacer) appendReplaced(ctx context.Context, dst []byte, s string, limit int) ([]byte, error) {
	text := unsafe.Slice(unsafe.StringData(s), len(s))
	if !utf8.ValidString(s) {
		r.repaired = casing.AppendValid(r.repaired[:0], s)
		text = r.repaired
	}
	return r.matcher.ReplaceAll(ctx, dst, text, limit)
}
