package dataset

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A queryTable is the layout of queries in CSV or TSV.
type queryTable struct {
	dialect
	header   []string
	id, text int // the columns; id may be -1
}

// findQueryTable returns the layout of a table of queries and moves the window
// to its header, or returns nil for a plain list.
func (c *config) findQueryTable(w *window, format Format) *queryTable {
	delimiters := "\t,;"
	if hinted := hintedDelimiter(w.buf); hinted != 0 && bytes.ContainsRune(w.buf[len("sep=,"):], hinted) {
		delimiters, format = string(hinted), CSV
		w.discard(len("sep=,"))
	} else if c.format == TSV {
		delimiters = "\t"
	}
	var samples []*csvSample
	for _, delimiter := range []byte(delimiters) {
		t := dialect{delimiter: delimiter, plain: delimiter == '\t'}
		samples = append(samples, newCSVSample(t, w.buf, w.atEOF()))
	}
	if len(samples[0].rows) == 0 {
		return nil
	}
	for _, s := range samples {
		t := &queryTable{dialect: dialect{delimiter: s.delimiter}}
		for _, row := range s.rows[:min(len(s.rows), titleRows+1)] {
			t.header, _ = t.cells(w.buf[row.start : row.start+row.size])
			if t.id, t.text = queryColumns(t.header); t.id >= 0 && t.text >= 0 {
				w.discard(row.start)
				return t
			}
		}
	}
	for _, s := range samples {
		if s.delimiter == '\t' || format == CSV || format == TSV {
			if t := c.unnamedQueryTable(s, w.buf, format); t != nil {
				return t
			}
		}
	}
	// A table may have the queries under their name, and no ids.
	s := slices.MaxFunc(samples, func(a, b *csvSample) int { return cmp.Compare(firstWidth(a), firstWidth(b)) })
	t := &queryTable{dialect: dialect{delimiter: s.delimiter}}
	if firstWidth(s) == 1 {
		t.delimiter = '\n'
	}
	if len(s.rows) > 0 && (format == CSV || format == TSV) {
		t.header, _ = t.cells(w.buf[s.rows[0].start:][:s.rows[0].size])
		if t.id, t.text = queryColumns(t.header); t.text >= 0 {
			return t
		}
	}
	if c.format != "" { // each row then says what it lacks
		return &queryTable{dialect: dialect{delimiter: s.delimiter}, text: 1}
	}
	return nil
}

func firstWidth(s *csvSample) int {
	if len(s.rows) == 0 {
		return 0
	}
	return len(s.rows[0].cells)
}

// unnamedQueryTable returns the layout of rows that start with an id, if most do.
// They may have a header that has not both of the usual names.
func (c *config) unnamedQueryTable(s *csvSample, head []byte, format Format) *queryTable {
	if len(s.rows) == 0 {
		return nil
	}
	t := &queryTable{dialect: dialect{delimiter: s.delimiter}, text: 1}
	rows, ids, numbered := s.rows, 0, 0
	for _, row := range rows {
		id := s.name(row.cells[0])
		if len(row.cells) > 1 && id != "" && !strings.ContainsAny(id, " \t") {
			if ids++; hasDigit(row.cells[0].text) {
				numbered++
			}
		}
	}
	top, _ := t.cells(head[rows[0].start:][:rows[0].size])
	id, text := queryColumns(top)
	if len(top) > 1 && !hasDigit([]byte(top[0])) && (id == 0 || text > 0 || numbered > 0 && numbered == len(rows)-1) {
		if t.header, t.text, rows = top, text, rows[1:]; text <= 0 && len(top) == 2 {
			t.text = 1
		}
	}
	if t.header == nil && numbered < len(rows) && s.endsWithIDs() {
		t.id, t.text = 1, 0
		return t
	}
	anyID := c.format != "" || format == TSV && s.delimiter == '\t'
	if numbered*2 > len(rows) || anyID && ids*2 >= len(s.rows) {
		return t
	}
	return nil
}

// endsWithIDs reports whether each row is two cells, of which the second is a
// word of its own with a digit in it.
func (s *csvSample) endsWithIDs() bool {
	ids := map[string]bool{}
	for _, row := range s.rows {
		if len(row.cells) != 2 || !hasDigit(row.cells[1].text) || strings.Contains(s.name(row.cells[1]), " ") {
			return false
		}
		ids[s.name(row.cells[1])] = true
	}
	return len(ids) == len(s.rows) && !s.prose()
}

// cells returns the cells of a record, trimmed.
func (t *queryTable) cells(record []byte) (cells []string, err error) {
	row, _ := t.scan(nil, bytes.TrimPrefix(record, []byte("\ufeff")), true)
	for _, cell := range row.cells {
		cells = append(cells, strings.TrimSpace(string(t.appendText(nil, cell))))
	}
	return cells, row.err
}

func (t *queryTable) syntax(add func(Query)) syntax {
	split := splitLine // a quote in TSV is more likely part of a query than the start of several lines
	if t.delimiter != '\t' {
		split = func(data []byte, atEOF bool) (int, []byte, error) {
			row, ok := t.scan(nil, data, atEOF)
			if !ok {
				return 0, nil, nil
			}
			return min(row.size+1, len(data)), data[:row.size], nil
		}
	}
	return syntax{split: split, decode: func(_ *decoder, record []byte) error {
		cells, err := t.cells(record)
		if err != nil || strings.Join(cells, "") == "" {
			return err
		} else if t.text < 0 {
			return noQueryField(t.header)
		} else if slices.Equal(cells, t.header) {
			return nil
		}
		q, err := t.query(cells)
		add(q)
		return err
	}}
}

func (t *queryTable) query(cells []string) (q Query, err error) {
	if len(cells) <= max(t.id, t.text) {
		return q, fmt.Errorf("the row has no %q between an id and a query, as others do", t.delimiter)
	}
	// The last column takes the rest, as a query may have a comma that nobody quoted.
	width := max(len(t.header), t.id+1)
	if q.Text = cells[t.text]; t.text >= width-1 {
		q.Text = strings.TrimSpace(strings.Join(cells[t.text:], " "))
	} else if len(cells) > width && strings.Join(cells[width:], "") != "" {
		return q, fmt.Errorf("the row has %d fields, not %d", len(cells), width)
	}
	if t.id >= 0 {
		if q.ID = cells[t.id]; q.ID == "" {
			return q, errors.New("the query has no id")
		}
	}
	return q, nil
}
