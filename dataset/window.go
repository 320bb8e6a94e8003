package dataset

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"sync"
	"unicode/utf8"

	"textml.example/textml/internal/file/textfile"
	"textml.example/textml/internal/text/jsonscan"
)

const (
	// chunkBytes keeps a chunk, and what the stages make of it, in a core's cache.
	chunkBytes = 128 << 10
	// chunkCells bounds the rows of a chunk times the fields taken from each.
	chunkCells = 1 << 18
)

// A syntax is how a text format holds records.
type syntax struct {
	split splitFunc
	// decode takes a record, which is valid UTF-8. Its error makes it a bad one.
	decode func(d *decoder, record []byte) error
	// prepare, if set, is called before the records of each chunk.
	prepare func(d *decoder)
	// byLine says that a record ends with its line, so that one that is too long can be skipped.
	byLine bool
	// rows, if set, stands for all the above: the window holds a table that is not
	// stored by rows, and this yields each row as a JSON object.
	rows iter.Seq[[]byte]
}

// A splitFunc is as for a bufio.Scanner, and is called with no data too. Its error ends the file.
type splitFunc func(data []byte, atEOF bool) (advance int, record []byte, err error)

// An offsetError is a fault so many bytes into a record, which may be on a later line.
type offsetError struct {
	offset int
	error
}

func (e offsetError) Unwrap() error { return e.error }

func splitLine(data []byte, atEOF bool) (advance int, record []byte, err error) {
	if i := bytes.IndexByte(data, '\n'); i >= 0 {
		return i + 1, data[:i], nil
	} else if atEOF {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// A window is the text of a file that has been read and is not yet in a chunk.
type window struct {
	ctx      context.Context
	input    *input
	text     io.Reader
	encoding textfile.Encoding
	buffers  *sync.Pool
	sampling bool // Open is reading it

	buf    []byte
	shared bool  // chunks refer to the memory before buf, so it cannot be recycled
	line   int   // of buf[0]
	err    error // what follows buf, once that is known
}

func newWindow(ctx context.Context, in *input, content io.Reader, e textfile.Encoding, buffers *sync.Pool) *window {
	w := &window{ctx: ctx, input: in, buffers: buffers, line: 1}
	w.text, w.encoding = textfile.NewReader(content, e)
	return w
}

func (w *window) close() {
	if !w.shared {
		w.recycle(w.buf)
	}
}

func (w *window) skipBlankLines() {
	w.discardUntil(func(b []byte) int {
		blank := len(b) - len(bytes.TrimLeft(b, " \t\n"))
		if blank == len(b) {
			return -1
		}
		return bytes.LastIndexByte(b[:blank], '\n') + 1
	})
}

func (w *window) atEOF() bool { return w.err == io.EOF } //nolint:errorlint // a reader ends with io.EOF itself

func (w *window) newBuffer(size int) []byte {
	if size <= chunkBytes {
		if b, ok := w.buffers.Get().(*[]byte); ok {
			return (*b)[:0]
		}
	}
	return make([]byte, 0, max(size, chunkBytes)+jsonscan.Pad)
}

func (w *window) recycle(b []byte) {
	if cap(b) == chunkBytes+jsonscan.Pad {
		w.buffers.Put(&b)
	}
}

// fill reads until the window has n bytes or the text ends. Unless it is
// patient, it takes from a pipe only what one read gives.
func (w *window) fill(n int, patient bool) {
	if w.err != nil || len(w.buf) >= n {
		return
	}
	if n+jsonscan.Pad > cap(w.buf) {
		old, room := w.buf, n
		if n > hugeBytes { // room that is never written takes no memory, unlike the buffers that a long record outgrows
			room += min(n, 16*hugeBytes)*3 + chunkBytes
		}
		if w.buf = append(w.newBuffer(room), old...); !w.shared {
			w.recycle(old)
		}
		w.shared = false
	}
	for len(w.buf) < n && w.err == nil {
		var got int
		got, w.err = w.text.Read(w.buf[len(w.buf):n])
		if w.buf = w.buf[:len(w.buf)+got]; w.err == nil {
			w.err = w.ctx.Err()
		}
		if got > 0 && !patient && w.input.size < 0 {
			return
		}
	}
}

var newline = []byte{'\n'}

// discard drops the first n bytes.
func (w *window) discard(n int) {
	w.line += bytes.Count(w.buf[:n], newline)
	w.buf = w.buf[:copy(w.buf, w.buf[n:])]
}

// discardUntil drops text up to the offset that find returns, which is -1 to go on.
func (w *window) discardUntil(find func([]byte) int) {
	for {
		if n := find(w.buf); n >= 0 {
			w.discard(n)
			return
		}
		if w.discard(len(w.buf)); w.err != nil {
			return
		}
		w.fill(chunkBytes, false)
	}
}

// errorAt places err at an offset of the window.
func (w *window) errorAt(offset int, err error) error {
	if e, ok := errors.AsType[offsetError](err); ok {
		// In Shift JIS a letter may end in a backslash, so a fault in the syntax may be one of the encoding.
		rest := w.buf[offset:]
		_, size := utf8.DecodeRune(rest[e.offset:])
		if text := rest[:e.offset+size]; utf8.FullRune(rest[e.offset:]) && !textfile.Valid(text) {
			e, _ = errors.AsType[offsetError](w.notText(text))
		}
		offset, err = offset+e.offset, e.error
	}
	line := w.line + bytes.Count(w.buf[:offset], newline)
	return &RecordError{Path: w.input.name, Line: line, Err: adviseOnWindow(err)}
}

func (c *config) tooLarge() error {
	return fmt.Errorf("the record is over %d bytes; the MaxRecordBytes option raises the limit", c.maxRecord)
}

// cut yields the rest of the text in chunks, at least one.
func (w *window) cut(p *plan, syn syntax, yield func(*chunk, error) bool) {
	most, hint := max(chunkCells/max(len(p.wants), 1), 1), 0
	for first := true; ; {
		if w.input.size >= 0 { // a pipe is not waited for while there are records to give
			w.fill(chunkBytes, true)
		}
		n, splits, records := 0, 0, make([][]byte, 0, hint)
		var err error
		for len(records) < most && n < chunkBytes {
			var advance int
			var record []byte
			if advance, record, err = syn.split(w.buf[n:], w.atEOF()); advance == 0 {
				break
			}
			if n, splits = n+advance, splits+1; len(record) > 0 {
				records = append(records, record)
			}
		}
		hint = len(records) + len(records)/4
		switch {
		case n > 0 || first && w.atEOF() && err == nil:
			lines := splits
			if !syn.byLine {
				lines = bytes.Count(w.buf[:n], newline)
			}
			if first = false; !yield(w.take(n, lines, records, syn), nil) {
				return
			}
		case err != nil:
			yield(nil, w.errorAt(0, err))
			return
		case w.atEOF():
			return
		case len(w.buf) > p.maxRecord+chunkBytes/2 && syn.byLine && p.skipBad:
			place := RecordError{Path: w.input.name, Line: w.line}
			if !yield(&chunk{size: len(w.buf), offset: w.input.offset.Load(), decode: func(d *decoder) {
				d.reject(p.tooLarge(), func() RecordError { return place })
			}}, nil) {
				return
			}
			w.discardUntil(func(b []byte) int { return bytes.IndexByte(b, '\n') })
		case len(w.buf) > p.maxRecord+chunkBytes/2:
			yield(nil, w.errorAt(0, p.tooLarge()))
			return
		case w.err != nil:
			yield(nil, w.errorAt(len(w.buf), w.err))
			return
		case len(w.buf) >= chunkBytes: // doubling keeps the time for a long record in proportion
			size := 2 * len(w.buf)
			if size >= p.maxRecord {
				size = p.maxRecord + chunkBytes
			}
			w.fill(size, true)
		default:
			w.fill(chunkBytes, false)
		}
	}
}

// take makes a chunk of the first n bytes, which hold so many lines and the given records.
func (w *window) take(n, lines int, records [][]byte, syn syntax) *chunk {
	data, line, rest := w.buf[:n], w.line, w.buf[n:]
	w.line += lines
	c := &chunk{size: n, offset: w.input.offset.Load()}
	if len(rest) > chunkBytes { // copying it for each chunk would take quadratic time
		w.buf, w.shared = rest, true
	} else {
		if !w.shared {
			c.release = func() { w.recycle(data) }
		}
		w.buf, w.shared = append(w.newBuffer(len(rest)), rest...), false
	}
	c.decode = func(d *decoder) {
		if syn.prepare != nil {
			syn.prepare(d)
		}
		valid := textfile.Valid(data)
		for _, record := range records {
			if d.full() {
				return
			}
			var err error
			if len(record) > d.maxRecord {
				err = d.tooLarge()
			} else if !valid && !textfile.Valid(record) {
				err = w.notText(record)
			} else {
				err = syn.decode(d, record)
			}
			if err != nil {
				offset := cap(data) - cap(record)
				if e, ok := errors.AsType[offsetError](err); ok {
					offset, err = offset+e.offset, e.error
				}
				d.reject(err, func() RecordError {
					return RecordError{Path: w.input.name, Line: line + bytes.Count(data[:offset], newline)}
				})
			}
		}
	}
	return c
}

// notText describes the first fault in text that is not valid UTF-8.
func (w *window) notText(text []byte) error {
	at := 0
	for at < len(text) {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	const advice = "name the file's encoding with the Encoding option, such as windows-1252"
	if w.encoding.String() == "UTF-8" {
		return offsetError{at, fmt.Errorf("byte 0x%02x is not UTF-8; %s", text[at], advice)}
	}
	return offsetError{at, fmt.Errorf("the text is not valid %v; %s", w.encoding, advice)}
}
