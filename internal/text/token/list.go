// Package token holds rows of tokens as spans of one byte buffer, and the
// tables and hashes that work on them in bulk.
package token

import (
	"errors"
	"math"
	"slices"
	"unsafe"
)

// Pad is the spare capacity that kernels want behind a buffer, so that they
// may load a whole register at any token.
const Pad = 64

// MaxBytes is the most text that one List can hold.
const MaxBytes = math.MaxInt32 - Pad

// ErrTooLarge reports a List that would hold more than MaxBytes.
var ErrTooLarge = errors.New("more than 2 GiB of tokens in one batch")

// A Span is the token Text[Start:End].
type Span struct{ Start, End uint32 }

// A List is rows of tokens. Spans may leave gaps in the text, so a filter
// shares the text of its input and copies spans alone.
type List struct {
	text  []byte
	spans []Span
	rows  []int // row i is spans[rows[i]:rows[i+1]]
	lower bool
}

// Set makes l a view of the given slices. Row i is spans[rows[i]:rows[i+1]].
func (l *List) Set(text []byte, spans []Span, rows []int) {
	*l = List{text: text, spans: spans, rows: rows}
}

// SetLower records whether lowercasing is known to leave every token as it is.
func (l *List) SetLower(lower bool) { l.lower = lower }

// IsLower returns what SetLower recorded since the last Set.
func (l *List) IsLower() bool { return l.lower }

// Text returns the buffer that the spans point into.
func (l *List) Text() []byte { return l.text }

// Len returns the number of rows.
func (l *List) Len() int { return max(len(l.rows)-1, 0) }

// Row returns the spans of row i.
func (l *List) Row(i int) []Span { return l.spans[l.rows[i]:l.rows[i+1]] }

// Spans returns the spans of all rows, in order.
func (l *List) Spans() []Span {
	if len(l.rows) == 0 {
		return nil
	}
	return l.spans[l.rows[0]:l.rows[len(l.rows)-1]]
}

// Bytes returns the token at s, without copying it.
func (l *List) Bytes(s Span) []byte { return l.text[s.Start:s.End:s.End] }

// View returns the token at s as a string that shares the buffer. It must not
// outlive the call it is passed to.
func (l *List) View(s Span) string {
	b := l.Bytes(s)
	return unsafe.String(unsafe.SliceData(b), len(b))
}

// Slice returns a view of rows i to j-1.
func (l *List) Slice(i, j int) *List {
	if i == j {
		return &List{}
	}
	return &List{l.text, l.spans, l.rows[i : j+1], l.lower}
}

// A Builder makes a List token by token. Its zero value is empty.
type Builder struct {
	list     List
	tooLarge bool
}

// Reset empties b and keeps its memory.
func (b *Builder) Reset() {
	b.list.Set(b.list.text[:0], b.list.spans[:0], b.list.rows[:0])
	b.tooLarge = false
}

// Add copies a token to the end of b's open row.
func Add[T string | []byte](b *Builder, token T) {
	l := &b.list
	start := len(l.text)
	if len(token) > MaxBytes-start {
		b.tooLarge = true
		return
	}
	l.text = append(l.text, token...)
	l.spans = append(l.spans, Span{uint32(start), uint32(len(l.text))})
}

// EndRow closes the open row, which may be empty.
func (b *Builder) EndRow() {
	l := &b.list
	if len(l.rows) == 0 {
		l.rows = append(l.rows, 0)
	}
	l.rows = append(l.rows, len(l.spans))
}

// List returns the closed rows. The result is valid until b next changes.
func (b *Builder) List() (*List, error) {
	if b.tooLarge {
		return nil, ErrTooLarge
	}
	b.list.text = slices.Grow(b.list.text, Pad)
	return &b.list, nil
}
