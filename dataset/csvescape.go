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

// weighEscapes reads the file in both dialects, until they end a row at the same
// place and one has met more faults. If that never happens, a file of Spark's has
// Spark's dialect, unless it has what that never writes.
func (c *config) weighEscapes(w *window, l *csvLayout, fromSpark bool) (backslash bool) {
	type reading struct {
		dialect
		at, faults int
	}
	doubling := &reading{dialect: dialect{delimiter: l.delimiter}}
	escaping := &reading{dialect: dialect{delimiter: l.delimiter, backslash: true}}
	// A stream may have no end, and under a limit the rest of a file is not wanted.
	bounded := w.input.size < 0 || c.limit > 0
	var cells []csvCell
	for passed := 0; doubling.at != escaping.at || doubling.faults == escaping.faults; {
		behind := doubling
		if escaping.at < doubling.at {
			behind = escaping
		}
		data := w.buf[behind.at:]
		if len(data) == 0 && w.err != nil || bounded && passed > searchBytes {
			return fromSpark
		}
		row, ok := behind.scan(cells, data, w.err != nil)
		switch cells = row.cells; {
		case ok:
			behind.at += min(row.size+1, len(data))
			behind.faults += row.faults(len(l.fields))
			fromSpark = fromSpark && (behind == doubling || !slices.ContainsFunc(cells, notFromSpark))
		case len(data) > c.maxRecord:
			return behind == doubling
		default:
			done := behind.at
			w.discard(done)
			doubling.at, escaping.at, passed = doubling.at-done, escaping.at-done, passed+done
			w.fill(max(2*len(w.buf), chunkBytes), true)
		}
	}
	return escaping.faults < doubling.faults
}

// faults is 2 for a malformed row, 1 for one with a stray quote, and else 0.
func (r csvRow) faults(width int) int {
	switch {
	case r.err == nil && r.blank():
		return 0
	case r.err != nil || len(r.cells) < width || (csvRow{cells: r.cells[width:]}).filled() > 0:
		return 2
	case r.hasBareQuote():
		return 1
	}
	return 0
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
