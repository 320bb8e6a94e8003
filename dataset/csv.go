package dataset

import (
	"bytes"
	"errors"
	"fmt"
)

// A dialect is a way to write CSV.
type dialect struct {
	delimiter byte // '\n' in a file of one column
	backslash bool // in quotes, \" and \\ are escapes, as Spark writes them
	plain     bool // a quote is a character like any other, as in most TSV
}

type csvCell struct {
	text   []byte // with its escapes, but not its outer quotes
	quoted bool
}

// A csvRow is a record as scanned.
type csvRow struct {
	cells []csvCell // no more than maxFields+1
	size  int       // its bytes, without the line break
	err   error
}

var (
	errUnclosedQuote = errors.New("a quoted field opens here and is not closed")
	errAfterQuote    = errors.New(`there is more in a field after its closing quote; ` +
		`inside quotes, a quote is written "" or \", as the Escape option can say`)
)

// scan reads the record that starts data into the memory of cells. It returns
// false if it needs more data. A malformed record ends with the line on which its bad field opens.
func (t dialect) scan(cells []csvCell, data []byte, atEOF bool) (row csvRow, ok bool) {
	row.cells = cells[:0]
	lineEnd := -1
	for i := 0; ; i++ {
		var cell csvCell
		if open := t.skipSpaces(data, i); open < len(data) && data[open] == '"' && !t.plain {
			end := t.closingQuote(data, open+1)
			after := t.skipSpaces(data, end+1)
			switch {
			case after >= len(data) && !atEOF:
				return row, false
			case end < len(data) && (after == len(data) || data[after] == t.delimiter || data[after] == '\n'):
				cell, i = csvCell{data[open+1 : end], true}, after
			case t.delimiter == '\t' || open > i: // text that only starts with a quote
			case end == len(data):
				row.size, row.err = len(data), offsetError{open, errUnclosedQuote}
				return row, true
			case row.err == nil:
				row.err = offsetError{open, errAfterQuote}
			}
		}
		if !cell.quoted {
			if lineEnd < i {
				if lineEnd = indexFrom(data, i, '\n'); lineEnd == len(data) && !atEOF {
					return row, false
				}
			}
			end := lineEnd
			if row.err == nil {
				end = indexFrom(data[:lineEnd], i, t.delimiter)
			}
			cell.text, i = data[i:end], end
		}
		if len(row.cells) <= maxFields {
			row.cells = append(row.cells, cell)
		}
		if i == len(data) || data[i] == '\n' {
			row.size = i
			return row, true
		}
	}
}

// indexFrom returns the offset of the first c from offset i on, or len(data).
func indexFrom(data []byte, i int, c byte) int {
	if n := bytes.IndexByte(data[i:], c); n >= 0 {
		return i + n
	}
	return len(data)
}

func (t dialect) skipSpaces(data []byte, i int) int {
	for i < len(data) && data[i] == ' ' && t.delimiter != ' ' && t.delimiter != '\t' {
		i++
	}
	return i
}

// closingQuote returns the offset of the quote that ends a field, or len(data).
func (t dialect) closingQuote(data []byte, start int) int {
	for i := start; ; i++ {
		if i = indexFrom(data, i, '"'); i == len(data) {
			return i
		}
		if t.backslash && (i-start-len(bytes.TrimRight(data[start:i], `\`)))%2 == 1 {
			continue
		}
		if i+1 == len(data) || data[i+1] != '"' {
			return i
		}
		i++
	}
}

// appendText appends a cell's text without its escapes.
func (t dialect) appendText(dst []byte, cell csvCell) []byte {
	text := cell.text
	for cell.quoted {
		i := bytes.IndexByte(text, '"')
		if t.backslash {
			i = bytes.IndexAny(text, `"\`)
		}
		if i < 0 || i+1 == len(text) {
			break
		}
		if next := text[i+1]; next == '"' || next == '\\' {
			dst, text = append(append(dst, text[:i]...), next), text[i+2:]
		} else {
			dst, text = append(dst, text[:i+1]...), text[i+1:]
		}
	}
	return append(dst, text...)
}

// filled returns the number of cells that are not blank.
func (r csvRow) filled() (n int) {
	for _, cell := range r.cells {
		if !isBlank(cell.text) {
			n++
		}
	}
	return n
}

func isBlank(text []byte) bool { return len(bytes.TrimSpace(text)) == 0 }

// blank reports whether the row is no record. A text of "" in quotes is one.
func (r csvRow) blank() bool {
	for _, cell := range r.cells {
		if !isBlank(cell.text) || cell.quoted && len(r.cells) == 1 {
			return false
		}
	}
	return true
}

// csvSyntax reads what comes before the records, and returns their syntax.
func (c *config) csvSyntax(w *window, format Format) (syntax, error) {
	layout, err := c.findLayout(w, format)
	if err != nil {
		return syntax{}, err
	}
	var cells []csvCell
	split := func(data []byte, atEOF bool) (int, []byte, error) {
		advance, line, _ := splitLine(data, atEOF)
		if bytes.IndexByte(line, '"') < 0 {
			return advance, line, nil
		}
		row, ok := layout.current().scan(cells, data, atEOF)
		if layout.escapesUnknown && hasEscape(data, row, ok) {
			layout.escapesUnknown = false
			layout.lateBackslash.Store(c.findEscapes(w, layout))
			row, ok = layout.current().scan(row.cells, data, atEOF)
		}
		if cells = row.cells; !ok {
			return 0, nil, nil
		} else if errors.Is(row.err, errUnclosedQuote) {
			return 0, nil, row.err
		}
		if layout.unsettled && row.size > len(line) && eachLineHas(data[:row.size], len(row.cells)-1, '\t') {
			if c.format == TSV {
				return advance, line, nil
			}
			return 0, nil, errQuotesOrText
		}
		return min(row.size+1, len(data)), data[:row.size], nil
	}
	return syntax{split: split, decode: layout.decode, prepare: func(d *decoder) { d.table = d.bindTable(layout.fields, true) }}, nil
}

func eachLineHas(text []byte, n int, c byte) bool {
	for line := range bytes.Lines(text) {
		if !isBlank(line) && bytes.Count(line, []byte{c}) != n {
			return false
		}
	}
	return true
}

func (l *csvLayout) decode(d *decoder, record []byte) error {
	if l.header != nil && bytes.Equal(bytes.TrimPrefix(record, []byte("\ufeff")), l.header) {
		return nil // from files that were joined
	}
	t := l.current()
	row, _ := t.scan(d.cells, record, true)
	if d.cells = row.cells; row.err != nil {
		return row.err
	} else if row.blank() {
		return nil
	}
	width := len(l.fields)
	if len(row.cells) < width || len(row.cells) > maxFields || (csvRow{cells: row.cells[min(width, len(row.cells)):]}).filled() > 0 {
		return fmt.Errorf("the row has %d fields, not %d", len(row.cells), width)
	}
	d.begin()
	for i, cell := range row.cells[:min(width, len(row.cells))] {
		if b := d.table[i]; len(b.targets) > 0 {
			if from := len(d.scratch); cell.quoted {
				d.scratch = t.appendText(d.scratch, cell)
				cell.text = d.scratch[from:]
			}
			d.set(b, &value{kind: isText, text: cell.text})
		}
	}
	return d.end()
}
