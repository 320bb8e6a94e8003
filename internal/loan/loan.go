// Package loan lets a reader of files use the memory of a batch's texts again for a later batch.
//
// Anyone who is given a string may keep it, so a buffer may be written again only if its strings were given to nobody.
// A column therefore carries a [Mark] of the loan that its strings point into. Its public accessors call
// [Keep], after which the memory is the garbage collector's. The built-in tokenizers, which copy what they read, look
// through [Peek] and leave no such trace. When a batch is done, the pipeline calls [Return].
package loan

import (
	"sync/atomic"
	"unsafe"
)

// A Lender has a bounded number of buffers. Those that are kept never come back, so in a pass that keeps its texts the
// Lender soon has none, and its user goes back to making copies of the exact size.
type Lender struct {
	owner any
	free  chan *Loan
}

// NewLender returns a Lender of n buffers, for the columns of the dataset owner, which is a pointer.
func NewLender(owner any, n int) *Lender {
	l := &Lender{owner: owner, free: make(chan *Loan, n)}
	for range n {
		l.free <- &Loan{lender: l}
	}
	return l
}

// A Loan is the memory of one column of strings.
type Loan struct {
	lender  *Lender // nil for a Buffer
	bytes   []byte
	strings []string
	kept    atomic.Bool
}

// Lend takes over bytes, and returns the strings in it that end at the given offsets, and a spare buffer in exchange.
// The caller must [Attach] the loan to the column that it makes of them. If l is nil or has no buffer left, Lend takes
// nothing and returns a nil loan.
func (l *Lender) Lend(bytes []byte, ends []int) (loan *Loan, strings []string, spare []byte) {
	if l == nil {
		return nil, nil, nil
	}
	select {
	case loan = <-l.free:
	default:
		return nil, nil, nil
	}
	if spare = loan.bytes[:0]; spare == nil {
		spare = make([]byte, 0, cap(bytes))
	}
	return loan, loan.hold(bytes, ends), spare
}

func (l *Loan) hold(bytes []byte, ends []int) []string {
	l.bytes, l.strings = bytes, AppendViews(l.strings[:0], bytes, ends)
	return l.strings[:len(ends):len(ends)]
}

// AppendViews appends the strings that end at the given offsets of bytes, which must not change while they are in use.
func AppendViews(dst []string, bytes []byte, ends []int) []string {
	all, start := unsafe.String(unsafe.SliceData(bytes), len(bytes)), 0
	for _, end := range ends {
		dst, start = append(dst, all[start:end]), end
	}
	return dst
}

// A Mark is embedded in a column. It has no exported method, so it adds nothing to the column's API.
type Mark struct{ loan *Loan }

func (m *Mark) mark() *Mark { return m } //nolint:unused // it is called through Column, on the structs that embed a Mark

// A Column is a pointer to a struct that embeds a Mark.
type Column interface {
	mark() *Mark
	Strings() []string
}

// Attach records that the strings of c are on loan.
func Attach(c Column, loan *Loan) { c.mark().loan = loan }

// Keep records that somebody may hold on to the strings of the column with this mark.
func Keep(m Mark) {
	if m.loan != nil && !m.loan.kept.Load() {
		m.loan.kept.Store(true)
	}
}

// Peek returns the strings of c to a kernel that refers to none of them once it returns.
func Peek(c Column) []string {
	m := c.mark()
	held := *m
	*m = Mark{}
	strings := c.Strings()
	*m = held
	return strings
}

// Return ends the life of a column that came straight from the dataset source. If another dataset passed it on, that
// one may have kept the frame, and Return does nothing.
func Return(m Mark, source any) {
	if l := m.loan; l != nil && l.lender != nil && l.lender.owner == source && !l.kept.Load() {
		l.lender.free <- l
	}
}

// A Buffer is the memory of a kernel that writes a column of strings. Its zero value is ready for use.
type Buffer struct{ loan *Loan }

// Reset returns an empty slice to write the next batch's text in: the memory of the last batch, unless that is kept.
func (b *Buffer) Reset() []byte {
	if b.loan == nil {
		b.loan = new(Loan)
	} else if b.loan.kept.Load() {
		b.loan = &Loan{bytes: make([]byte, 0, len(b.loan.bytes))}
	}
	return b.loan.bytes[:0]
}

// Lend is [Lender.Lend] for the text that was appended to the result of Reset.
func (b *Buffer) Lend(bytes []byte, ends []int) (*Loan, []string) {
	return b.loan, b.loan.hold(bytes, ends)
}
