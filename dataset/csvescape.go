package dataset

import (
	"bytes"
	"context"
	"path/filepath"
	"regexp"
	"slices"
)

// hasEscape reports whether the row that starts data could read otherwise if
// backslashes were escapes. A row that did not scan may end anywhere.
func hasEscape(data []byte, row csvRow, ok bool) bool {
	if !ok || row.err != nil {
		return bytes.Contains(data, []byte(`\"`))
	}
	doubled := func(cell csvCell) bool { return cell.quoted && bytes.Contains(cell.text, []byte(`\\`)) }
	data = data[:row.size]
	return bytes.IndexByte(data, '\\') >= 0 &&
		(bytes.Contains(data, []byte(`\"`)) || slices.ContainsFunc(row.cells, doubled))
}

// hasBareQuote reports whether a cell holds a quote and is not in quotes.
func (r csvRow) hasBareQuote() bool {
	return slices.ContainsFunc(r.cells, func(cell csvCell) bool {
		return !cell.quoted && bytes.IndexByte(cell.text, '"') >= 0
	})
}

// sparkCSV matches the names that Spark gives CSV files.
var sparkCSV = regexp.MustCompile(`^part-(r-)?\d{5,}-(.*[-.]c\d{3}|[0-9a-f-]{36})\.csv`)

// findEscapes reports whether the backslashes in a file's quotes are escapes. One
// answer must hold for every row, so this reads ahead in a window of its own,
// once for all passes. If it cannot read, the pass will find out why.
func (c *config) findEscapes(w *window, l *csvLayout) bool {
	f := w.input.file
	if known := f.backslashes.Load(); known != nil {
		return *known
	}
	ctx, cancel := context.WithCancel(w.ctx)
	defer cancel()
	in, err := f.start(ctx)
	if err != nil {
		return false
	}
	defer in.done()
	content, _, err := c.decompress(in)
	if err != nil {
		return false
	}
	ahead := newWindow(ctx, in, content, c.encoding, w.buffers)
	defer ahead.close()
	backslash := c.weighEscapes(ahead, l, sparkCSV.MatchString(filepath.Base(f.name)))
	if ctx.Err() == nil {
		f.backslashes.Store(&backslash)
	}
	return backslash
}

// weighEscapes reads to the first row that is sound in only one dialect. If there
// is none, a file of Spark's has Spark's dialect, unless it has what that never writes.
func (c *config) weighEscapes(w *window, l *csvLayout, fromSpark bool) (backslash bool) {
	dialects := [2]dialect{{delimiter: l.delimiter}, {delimiter: l.delimiter, backslash: true}}
	var rows [2]csvRow
	// A stream may have no end, and under a limit the rest of a file is not wanted.
	bounded := w.input.size < 0 || c.limit > 0
	for at, read := 0, 0; (at < len(w.buf) || w.err == nil) && (!bounded || read < searchBytes); {
		data, whole := w.buf[at:], true
		var soundness [2]int
		for i, t := range dialects {
			var ok bool
			if rows[i], ok = t.scan(rows[i].cells, data, w.err != nil); ok {
				soundness[i] = rows[i].soundness(len(l.fields))
			}
			whole = whole && ok
		}
		switch {
		case !whole && len(data) <= c.maxRecord:
			w.discard(at)
			at = 0
			w.fill(max(2*len(w.buf), chunkBytes), true)
			continue
		case soundness[0] != soundness[1]:
			return soundness[1] > soundness[0]
		case !whole:
			return fromSpark
		}
		fromSpark = fromSpark && !slices.ContainsFunc(rows[1].cells, notFromSpark)
		size := min(rows[0].size, rows[1].size) + 1
		at, read = min(at+size, len(w.buf)), read+size
	}
	return fromSpark
}

// soundness is 0 for a malformed row, 1 for one with a stray quote, and else 2.
func (r csvRow) soundness(width int) int {
	switch {
	case r.err != nil || len(r.cells) < width || (csvRow{cells: r.cells[width:]}).filled() > 0:
		return 0
	case r.hasBareQuote():
		return 1
	}
	return 2
}

// notFromSpark reports whether a cell has a doubled quote, or a backslash that escapes nothing.
func notFromSpark(cell csvCell) bool {
	for text := cell.text; cell.quoted; {
		i := bytes.IndexAny(text, `"\`)
		if i < 0 {
			break
		} else if text[i] == '"' || i+1 == len(text) || text[i+1] != '"' && text[i+1] != '\\' {
			return true
		}
		text = text[i+2:]
	}
	return false
}
