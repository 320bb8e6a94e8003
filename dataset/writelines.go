package dataset

import (
	"context"
	"io"
	"sync"
	"unicode/utf8"

	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

// A rowFormat appends row i of some columns to dst, without a line break. It hands a long value to the spill.
type rowFormat func(dst []byte, columns []pipeline.Column, i int, out *spill) ([]byte, error)

// writeLines formats the rows on all cores, and writes them in order.
//
// The lines of a very long document would take several times its size. A worker therefore formats such a batch without
// its long values, which finds any bad row, and waits while the batch is formatted again straight into w.
func writeLines(
	ctx context.Context, w io.Writer, data pipeline.Dataset, names []string, newFormat func() rowFormat,
) error {
	batches := sync.Pool{New: func() any { return new(lineBatch) }}
	for b, err := range pipeline.Map(ctx, data, names, func() func(*pipeline.Frame) (*lineBatch, error) {
		format, columns := newFormat(), make([]pipeline.Column, len(names))
		return func(f *pipeline.Frame) (_ *lineBatch, err error) {
			for k, name := range names {
				if columns[k], err = f.Column(name); err != nil {
					return nil, err
				}
			}
			b := batches.Get().(*lineBatch)
			b.format, b.columns, b.rows, b.spill = format, columns, f.Len(), spill{}
			return b, b.fill()
		}
	}) {
		if err != nil {
			return err
		}
		if err := b.writeTo(ctx, w); err != nil {
			return fail(err)
		}
		batches.Put(b)
	}
	return nil
}

// A lineBatch is the lines of a frame. Its format and columns are its worker's.
type lineBatch struct {
	format  rowFormat
	columns []pipeline.Column
	rows    int
	spill   spill
	lines   []byte
}

// HoldsWorker keeps the frame valid until the batch is written, if that needs it.
func (b *lineBatch) HoldsWorker() bool { return b != nil && b.spill.skipped }

func (b *lineBatch) fill() (err error) {
	lines := b.lines[:0]
	for i := range b.rows {
		if lines, err = b.format(lines, b.columns, i, &b.spill); err != nil {
			return &pipeline.RowError{Row: i, Err: err}
		}
		lines = append(lines, '\n')
	}
	b.lines = lines
	return nil
}

func (b *lineBatch) writeTo(ctx context.Context, w io.Writer) (err error) {
	write := func(p []byte) {
		if err == nil {
			_, err = w.Write(p)
		}
		if err == nil && b.spill.skipped {
			err = ctx.Err()
		}
	}
	if b.spill.skipped {
		b.spill.write = write
		if err := b.fill(); err != nil {
			return err
		}
	}
	write(b.lines)
	return err
}

// spillBytes is the size of the pieces in which a long value is written.
const spillBytes = 64 << 10

// A spill takes the text of a row in pieces, while a long value is being appended to it.
type spill struct {
	write   func([]byte) // nil while long values are left out
	skipped bool         // one was
}

// isLong reports whether row i of c is too long to format in memory.
func isLong(c *pipeline.Column, i int) bool {
	switch c.Type() {
	case pipeline.TypeString:
		return len(c.Strings()[i]) > hugeBytes && !c.IsNull(i)
	case pipeline.TypeTokens:
		return c.Tokens().Count(i) > hugeBytes/8 && !c.IsNull(i)
	}
	return false
}

// skips reports whether the long value at hand is to be left out.
func (s *spill) skips() bool {
	s.skipped = s.skipped || s.write == nil
	return s.write == nil
}

// flush writes dst if it has grown to a piece, and returns what is left of it. A nil spill takes nothing.
func (s *spill) flush(dst []byte) []byte {
	if s == nil || len(dst) < spillBytes {
		return dst
	}
	s.write(dst)
	return dst[:0]
}

// appendJSON appends a long value, and writes most of it.
func (s *spill) appendJSON(dst []byte, c *pipeline.Column, i int) []byte {
	switch {
	case s.skips():
		return dst
	case c.Type() == pipeline.TypeTokens:
		return appendTokens(dst, c.Tokens(), i, s)
	}
	var quoted []byte
	dst = append(dst, '"')
	for text := c.Strings()[i]; text != ""; {
		n := min(len(text), spillBytes)
		for end := min(len(text), n+utf8.UTFMax); n < end && !utf8.RuneStart(text[n]); {
			n++
		}
		quoted, text = jsonscan.AppendQuoted(quoted[:0], text[:n]), text[n:]
		dst = s.flush(append(dst, quoted[1:len(quoted)-1]...))
	}
	return append(dst, '"')
}
