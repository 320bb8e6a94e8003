// Package regex splits, searches and rewrites UTF-8 text with the regular
// expressions of Java 17.
//
// A pattern that comes down to a character class runs on a bitmask scanner.
// Any other runs on a backtracker, which hands a document that makes
// it work too hard to Go's linear-time engine where that agrees with Java, and
// otherwise starts to memoize its failures. See docs/patterns.md.
package regex

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"sync"
	"time"

	"textml.example/textml/internal/java/casing"
	"textml.example/textml/internal/text/token"
)

// A Regexp is a compiled pattern. It is safe for concurrent use.
type Regexp struct {
	tree        *tree
	prog        *program
	gaps, words *scanner // for Split and FindAll, or nil
	nullable    bool     // a match might be empty
	cuts        bool     // a match might start between surrogates
	replacement []piece

	linear   func() *regexp.Regexp
	memoized func() *program
}

// Compile parses a pattern. It fails on what Java rejects, and on the few
// constructs that it cannot honour, which the error names.
func Compile(pattern string) (*Regexp, error) {
	t, err := parse(pattern, false)
	if err != nil {
		return nil, fmt.Errorf("pattern %#q: %w", pattern, err)
	}
	return newRegexp(t), nil
}

func newRegexp(t *tree) *Regexp {
	re := &Regexp{tree: t, prog: compile(t, false), gaps: gapScanner(t), words: wordScanner(t)}
	re.nullable = t.root.nullable()
	re.cuts = re.prog.startsMidChar() && (!t.wholeChars || re.nullable)
	re.linear = sync.OnceValue(func() *regexp.Regexp { return toGo(t, re.prog) })
	re.memoized = sync.OnceValue(func() *program { return compile(t, true) })
	return re
}

// A Matcher is one goroutine's working memory for a Regexp.
//
// Its methods take a document of valid UTF-8 at text[start:], and append to dst
// the tokens of at least minLen UTF-16 units, as spans of text. They are
// quickest when text has token.Pad bytes of spare capacity.
//
// Some patterns, such as the empty one, cut a supplementary character between
// its surrogates. Spark writes each half as '?', and so do these methods: they
// overwrite the four bytes of such a character in text.
type Matcher struct {
	re        *Regexp
	timeLimit time.Duration
	stack     []frame
	regs      []int32
	masks     [2][chunkWords + 1]uint64
	runs      []token.Span
	captured  []token.Span // for each match, the groups that the replacement names
	starts    byteMarks
	stops     [maxShortcuts]byteMarks
	attempt
}

// An attempt is the state of a Matcher within one document.
type attempt struct {
	ctx     context.Context
	text    []byte // the document alone
	lastEnd int    // of the last match
	resume  int    // where the search for the next one starts
	err     error

	prog     *program
	linear   *regexp.Regexp
	visited  []uint64
	fellBack bool

	stepsLeft int   // steps until the next checkpoint
	owed      int64 // steps before the last one that progress has not paid for
	paidTo    int   // the progress at the last one
	progress  int   // where the current try started
	deadline  time.Time
}

// NewMatcher returns a Matcher that gives up on a document, with ErrTimeLimit,
// after it has backtracked for timeLimit beyond a budget in proportion to the
// document's length. A limit of zero or less is none.
func (re *Regexp) NewMatcher(timeLimit time.Duration) *Matcher {
	return &Matcher{re: re, timeLimit: timeLimit}
}

// Split appends the pieces between matches, as Java's Pattern.split does:
// without empty pieces at the end, or one before an empty match at the start.
func (m *Matcher) Split(ctx context.Context, dst []token.Span, text []byte, start, minLen int) ([]token.Span, error) {
	if len(text) > token.MaxBytes {
		return dst, token.ErrTooLarge
	}
	if s := m.re.gaps; s != nil && (minLen > 0 || s.delimiters != nil) {
		return m.scanGaps(ctx, s, dst, text, start, minLen)
	}
	n := len(dst)
	dst, err := m.matches(ctx, dst, text, start)
	if err != nil {
		return dst[:n], err
	}
	pieces, from := dst[:n], uint32(start)
	for _, match := range dst[n:] {
		if int(match.End) > start {
			pieces = append(pieces, token.Span{Start: from, End: match.Start})
			from = match.End
		}
	}
	pieces = append(pieces, token.Span{Start: from, End: uint32(len(text))})
	for last := len(pieces) - 1; int(from) > start && last >= n && pieces[last].Start == pieces[last].End; last-- {
		pieces = pieces[:last]
	}
	m.mendHalves(pieces[n:], text)
	return dropShort(pieces, n, text, minLen), nil
}

// FindAll appends the matches, as Java's Matcher.find reports them.
func (m *Matcher) FindAll(ctx context.Context, dst []token.Span, text []byte, start, minLen int) ([]token.Span, error) {
	if len(text) > token.MaxBytes {
		return dst, token.ErrTooLarge
	}
	if s := m.re.words; s != nil {
		return m.scanWords(ctx, s, dst, text, start, minLen)
	}
	n := len(dst)
	dst, err := m.matches(ctx, dst, text, start)
	if err != nil {
		return dst[:n], err
	}
	m.mendHalves(dst[n:], text)
	if minLen == 1 && !m.re.nullable {
		return dst, nil
	}
	return dropShort(dst, n, text, minLen), nil
}

func (m *Matcher) matches(ctx context.Context, dst []token.Span, text []byte, start int) ([]token.Span, error) {
	m.attempt = attempt{ctx: ctx, text: text[start:], stepsLeft: checkInterval}
	m.use(m.re.prog)
	dst = m.collect(dst, start)
	if errors.Is(m.err, errOverBudget) || errors.Is(m.err, errMemory) {
		m.fallBack()
		dst = m.collect(dst, start)
	}
	if cap(m.stack) > maxFrames/64 {
		m.stack = nil // one odd document should not hold its memory for good
	}
	err := m.err
	m.attempt = attempt{}
	return dst, err
}

// collect appends the remaining matches in the document, which starts at offset.
func (m *Matcher) collect(dst []token.Span, offset int) []token.Span {
	if m.linear != nil {
		return m.searchLinear(dst, offset)
	}
	return m.search(dst, offset)
}

// mendHalves turns each half of a character that a span cuts into '?'.
func (m *Matcher) mendHalves(spans []token.Span, text []byte) {
	if !m.re.cuts {
		return
	}
	// The middle bytes stay as they are, so the cut shows for the next span too.
	for i := range spans {
		s := &spans[i]
		if s.Start == s.End {
			continue
		}
		if midChar(text, int(s.End)) {
			s.End--
			text[s.End-1] = '?'
		}
		if midChar(text, int(s.Start)) {
			s.Start++
			text[s.Start] = '?'
		}
	}
}

// dropShort removes the tokens under minLen UTF-16 units from spans[from:].
func dropShort(spans []token.Span, from int, text []byte, minLen int) []token.Span {
	if minLen <= 0 {
		return spans
	}
	n := from
	for _, s := range spans[from:] {
		length := int(s.End - s.Start)
		if minLen > 1 && !startsWithASCII(text, int(s.Start), minLen) && length/3 < minLen {
			length = casing.UTF16Len(text[s.Start:s.End])
		}
		spans[n] = s
		if length >= minLen {
			n++
		}
	}
	return spans[:n]
}

// startsWithASCII reports whether it is quick to see that text[pos:] starts
// with n bytes of ASCII.
func startsWithASCII(text []byte, pos, n int) bool {
	return n <= 8 && pos+8 <= len(text) && binary.LittleEndian.Uint64(text[pos:])&0x8080808080808080 == 0
}
