package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"textml.example/textml/internal/file/textfile"
	"textml.example/textml/pipeline"
)

const (
	sampleRows = 1000 // how many rows show a file's dialect
	titleRows  = 20   // how many may come before its header
)

// A csvLayout is the dialect and the fields of a file.
type csvLayout struct {
	dialect
	fields []pipeline.Field
	header []byte // as it is written, if it has several names

	// unsettled says that this is TSV whose first rows did not show whether quotes hold line breaks.
	unsettled bool

	// escapesUnknown says that no row so far reads differently if backslashes are
	// escapes. The first that does sets lateBackslash, while workers decode those before it.
	escapesUnknown bool
	lateBackslash  atomic.Bool
}

// current returns the dialect as far as it is known.
func (l *csvLayout) current() dialect {
	t := l.dialect
	t.backslash = t.backslash || l.lateBackslash.Load()
	return t
}

// A csvSample is the first rows of a file, read in one dialect.
type csvSample struct {
	dialect
	rows   []sampleRow // without the blank ones
	width  int         // the most common number of cells
	usual  int         // the rows that have it
	quoted int         // the cells in quotes
	bare   int         // the cells that hold a quote and are not in quotes
	cut    bool        // the text ended inside the row after these
}

type sampleRow struct {
	csvRow
	start int
}

func newCSVSample(t dialect, head []byte, atEOF bool) *csvSample {
	s, widths := &csvSample{dialect: t}, map[int]int{}
	for start := 0; start < len(head) && len(s.rows) < sampleRows; {
		row, ok := t.scan(nil, head[start:], atEOF)
		if s.cut = !ok; s.cut {
			break
		}
		if n := len(row.cells); !row.blank() {
			if s.rows = append(s.rows, sampleRow{row, start}); row.err == nil {
				if widths[n]++; widths[n] > s.usual || widths[n] == s.usual && n > s.width {
					s.width, s.usual = n, widths[n]
				}
			}
			for _, cell := range row.cells {
				if cell.quoted {
					s.quoted++
				} else if bytes.IndexByte(cell.text, '"') >= 0 {
					s.bare++
				}
			}
		}
		start += row.size + 1
	}
	return s
}

// regular reports whether all rows have the same number of cells, more than one.
func (s *csvSample) regular() bool { return s.width > 1 && s.usual == len(s.rows) }

// prose reports whether a space follows every delimiter, as in a sentence.
func (s *csvSample) prose() bool {
	return !slices.ContainsFunc(s.rows, func(row sampleRow) bool { return !s.sentence(row) })
}

func (s *csvSample) sentence(row sampleRow) bool {
	return s.delimiter != '\t' && !slices.ContainsFunc(row.cells[1:], func(cell csvCell) bool {
		return cell.quoted || len(cell.text) > 0 && cell.text[0] != ' '
	})
}

func (s *csvSample) isNumber(cell csvCell) bool {
	name := s.name(cell)
	_, err := strconv.ParseFloat(name, 64)
	return err == nil && strings.ContainsAny(name, "0123456789")
}

var errQuotesOrText = errors.New("its quotes could hold line breaks or be part of the text; set the As option to csv for the first, or tsv for the second")

// joinsLines reports whether one of the rows has several lines.
func (s *csvSample) joinsLines(head []byte) bool {
	return slices.ContainsFunc(s.rows, func(row sampleRow) bool { return bytes.Contains(head[row.start:row.start+row.size], newline) })
}

// settleQuotes reads TSV with no quoting if its rows are even that way and some
// quotes cannot be quoting. Otherwise a quote that starts one text and another
// that ends a later one would join their rows.
func (c *config) settleQuotes(s *csvSample, head []byte, atEOF bool) (*csvSample, error) {
	if s.delimiter != '\t' || s.quoted+s.bare == 0 {
		return s, nil
	}
	plain := newCSVSample(dialect{delimiter: '\t', plain: true}, head, atEOF)
	joins := s.joinsLines(head)
	switch {
	case len(plain.rows)-plain.usual > len(s.rows)-s.usual || plain.width < 2 || c.format == CSV || c.escape != 0:
		return s, nil
	case s.bare > 0 || joins && c.format == TSV:
		return plain, nil
	case joins:
		return s, errQuotesOrText
	}
	return s, nil
}

func (s *csvSample) name(cell csvCell) string {
	return strings.TrimSpace(string(s.appendText(nil, cell)))
}

// sampleCSV reads the first rows with each delimiter that the file may have.
// The last sample takes a row for one cell, unless the delimiter is known.
func (c *config) sampleCSV(head []byte, atEOF bool, format Format) (samples []*csvSample) {
	delimiters := "\t,;\n"
	if c.delimiter != 0 {
		delimiters = string(c.delimiter)
	} else if c.format == TSV {
		delimiters = "\t"
	} else if format == TSV && bytes.IndexByte(head, '\t') < 0 && !slices.ContainsFunc(c.askedFor(), isName) {
		delimiters = "\t"
	} else if c.namedBetweenBars(head) {
		delimiters = "\t,;|\n"
	}
	for _, delimiter := range []byte(delimiters) {
		s := newCSVSample(dialect{delimiter: delimiter, backslash: c.escape == '\\'}, head, atEOF)
		if c.escape == 0 && bytes.Contains(head, []byte(`\"`)) {
			other := newCSVSample(dialect{delimiter: delimiter, backslash: true}, head, atEOF)
			faults, otherFaults := len(s.rows)-s.usual, len(other.rows)-other.usual
			if otherFaults < faults && other.usual >= s.usual || otherFaults == faults && other.quoted > s.quoted {
				s = other
			}
		}
		samples = append(samples, s)
	}
	return samples
}

// namedBetweenBars reports whether the first line is a header such as id|text.
// Bars are too common in text to be taken for a delimiter on less than that.
func (c *config) namedBetweenBars(head []byte) bool {
	line, _, _ := bytes.Cut(head, newline)
	if bytes.IndexByte(line, '|') < 0 {
		return false
	}
	fields := c.askedFor()
	for cell := range bytes.SplitSeq(line, []byte("|")) {
		if slices.ContainsFunc(fields, func(field string) bool { return isName(field) && sameName(string(bytes.Trim(cell, `"`)), field) }) {
			return true
		}
	}
	return false
}

func isName(field string) bool {
	_, numbered := position(field)
	return !numbered
}

// findHeader looks for the row that has a name that was asked for, under at most a title.
func (c *config) findHeader(samples []*csvSample) (best *csvSample, header int) {
	names := slices.DeleteFunc(c.askedFor(), func(field string) bool { return !isName(field) })
	for _, s := range samples {
		above := 0 // the most cells filled in a row above
		for i, row := range s.rows[:min(len(s.rows), titleRows+1)] {
			if row.err != nil || len(row.cells) == 1 && s.delimiter != '\n' && len(samples) > 1 {
				above = max(above, 1)
				continue
			}
			named := slices.ContainsFunc(row.cells, func(cell csvCell) bool {
				return slices.ContainsFunc(names, func(name string) bool { return sameName(s.name(cell), name) })
			})
			// A title is narrower than the header, or is one line with delimiters in its prose.
			if named && (i == 0 || (above <= 1 || above < row.filled()) && !slices.ContainsFunc(row.cells, s.isNumber)) {
				// The widest wins, but a first row that is only the name wins over a sentence that has it.
				if best == nil || len(row.cells) > len(best.rows[header].cells) || i == 0 && header > 0 && best.sentence(best.rows[header]) {
					best, header = s, i
				}
				break
			}
			if above = max(above, 1); !s.sentence(row) {
				above = max(above, row.filled())
			}
		}
	}
	return best, header
}

// bestSample picks the delimiter that splits the rows most evenly.
func bestSample(samples []*csvSample) (*csvSample, error) {
	best := samples[len(samples)-1]
	var rival *csvSample
	share := func(s *csvSample) float64 {
		if s.width < 2 || s.prose() && len(samples) > 1 && !s.regular() {
			return 0
		}
		return float64(s.usual) / float64(len(s.rows))
	}
	top := 0.49
	for _, s := range samples {
		switch score := share(s); {
		case score > top, score == top && best.delimiter != '\t' && (s.quoted > best.quoted || best.prose() && !s.prose()):
			best, top, rival = s, score, nil
		case score == top && best.delimiter != '\t' && s.quoted == best.quoted && s.prose() == best.prose():
			rival = s
		}
	}
	if rival != nil {
		return nil, fmt.Errorf("both %q and %q split its rows evenly; choose with the Delimiter option", best.delimiter, rival.delimiter)
	}
	return best, nil
}

// hintedDelimiter returns the delimiter in a first line such as "sep=;", which Excel reads, or 0.
func hintedDelimiter(head []byte) rune {
	if len(head) < 6 || string(head[:4]) != "sep=" || head[5] != '\n' || !strings.ContainsRune(",;|\t", rune(head[4])) {
		return 0
	}
	return rune(head[4])
}

// findLayout works out a file's dialect and fields, and moves the window past its header.
func (c *config) findLayout(w *window, format Format) (*csvLayout, error) {
	if delimiter := hintedDelimiter(w.buf); delimiter != 0 {
		hinted := *c
		c, hinted.delimiter = &hinted, delimiter
		w.discard(len("sep=,"))
	}
	samples := c.sampleCSV(w.buf, w.atEOF(), format)
	for w.err == nil && len(w.buf) <= c.maxRecord && slices.ContainsFunc(samples, func(s *csvSample) bool { return s.cut && len(s.rows) == 0 }) {
		w.fill(min(2*len(w.buf)+1, c.maxRecord+1), true)
		samples = c.sampleCSV(w.buf, w.atEOF(), format)
	}
	var ambiguous error
	samples[0], ambiguous = c.settleQuotes(samples[0], w.buf, w.atEOF()) // tabs come first
	s, first := c.findHeader(samples)
	hasHeader := c.header == nil || *c.header
	if s == nil || !hasHeader {
		var err error
		if s, err = bestSample(samples); err != nil {
			return nil, err
		}
		if len(s.rows) == 0 {
			return &csvLayout{dialect: s.dialect}, nil // the first chunk has the fault, if there is one
		}
		first = max(slices.IndexFunc(s.rows[:min(len(s.rows), titleRows+1)], func(row sampleRow) bool {
			return row.err == nil && len(row.cells) == s.width && (row.filled() > 1 || isBlank(row.cells[0].text)) // no title
		}), 0)
		if c.isIDAndText(s) {
			hasHeader, first = false, 0
		} else if asked := c.askedFor(); c.header == nil && len(asked) > 0 && !slices.ContainsFunc(asked, isName) {
			if hasHeader, err = s.hasHeader(first, asked[0]); err != nil {
				return nil, w.errorAt(s.rows[first].start, err)
			}
		}
	}
	if ambiguous != nil && s == samples[0] {
		return nil, ambiguous
	}
	row, layout := s.rows[first], &csvLayout{dialect: s.dialect}
	layout.escapesUnknown = c.escape == 0 && !s.backslash && !s.plain
	layout.unsettled = s.delimiter == '\t' && s.width > 1 && c.format != CSV && c.escape == 0 && !s.joinsLines(w.buf)
	if hasHeader && row.err != nil {
		return nil, w.errorAt(row.start, row.err)
	} else if text := w.buf[row.start : row.start+row.size]; hasHeader && !textfile.Valid(text) {
		return nil, w.errorAt(row.start, w.notText(text))
	}
	names, err := c.columnNames(s, row, hasHeader)
	if err != nil {
		return nil, w.errorAt(row.start, err)
	}
	for _, name := range names {
		layout.fields = append(layout.fields, pipeline.Field{Name: name, Type: pipeline.TypeString})
	}
	if hasHeader {
		if row.filled() > 1 || len(names) > 1 && isBlank(row.cells[0].text) {
			layout.header = bytes.Clone(w.buf[row.start : row.start+row.size])
		}
		w.discard(row.start + row.size)
	}
	return layout, nil
}

// hasHeader judges whether a row names the columns, when fields were asked for by number.
func (s *csvSample) hasHeader(first int, textField string) (bool, error) {
	top, below := s.rows[first], s.rows[first+1:]
	all := func(k int, test func(csvCell) bool) bool {
		return len(below) > 0 && !slices.ContainsFunc(below, func(row sampleRow) bool { return k < len(row.cells) && !test(row.cells[k]) })
	}
	hasNumber, wordOverNumbers := slices.ContainsFunc(top.cells, s.isNumber), false
	for k, cell := range top.cells {
		wordOverNumbers = wordOverNumbers || len(below) > 1 && !isBlank(cell.text) && !s.isNumber(cell) && all(k, s.isNumber)
	}
	k, _ := position(textField)
	if k--; k < 0 || k >= len(top.cells) {
		return wordOverNumbers && !hasNumber, nil
	}
	name := s.name(top.cells[k])
	usual := slices.Contains(strings.Fields("text body content contents title description document sentence message review abstract"), strings.ToLower(name))
	if usual && wordOverNumbers || !hasNumber && (usual || wordOverNumbers) {
		return true, nil
	}
	odd := !hasNumber && len(below) >= 3 && name != "" && len(name) <= 32 && !strings.Contains(name, " ") &&
		all(k, func(cell csvCell) bool { return bytes.Contains(cell.text, []byte(" ")) })
	if odd || s.countsColumns(top) && !all(k, s.isNumber) && len(below) > 0 {
		return false, fmt.Errorf("%q could be a column's name or the first document; say whether there is a header with the Header option", name)
	}
	return false, nil
}

// countsColumns reports whether a row is 0, 1, 2 and so on, perhaps after an
// empty cell, which is the header that pandas gives columns with no names.
func (s *csvSample) countsColumns(row sampleRow) bool {
	cells := row.cells
	if len(cells) > 1 && isBlank(cells[0].text) {
		cells = cells[1:]
	}
	for i, cell := range cells {
		if s.name(cell) != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// columnNames returns distinct names for the columns, and checks that those asked for are there.
func (c *config) columnNames(s *csvSample, row sampleRow, hasHeader bool) ([]string, error) {
	width := len(row.cells)
	if !hasHeader {
		width = max(s.width, 1)
	}
	for hasHeader && width > 1 && isBlank(row.cells[width-1].text) && // a spreadsheet's empty columns
		!slices.ContainsFunc(s.rows, func(r sampleRow) bool { return len(r.cells) >= width && !isBlank(r.cells[width-1].text) }) {
		width--
	}
	if width > maxFields {
		return nil, fmt.Errorf("the row has more than %d fields", maxFields)
	}
	names, taken := make([]string, width), map[string]bool{}
	for i := range names {
		name := strconv.Itoa(i + 1)
		if hasHeader {
			name = s.name(row.cells[i])
		}
		if name == "" {
			name = "_c" + strconv.Itoa(i)
		} else if taken[name] && isName(name) && slices.ContainsFunc(c.askedFor(), func(field string) bool { return sameName(name, field) }) {
			return nil, fmt.Errorf("two columns are named %q; choose one by its number", name)
		}
		for taken[name] {
			name += "_" + strconv.Itoa(i+1)
		}
		names[i], taken[name] = name, true
	}
	if !hasHeader {
		c.nameArticleColumns(s, names)
	}
	field, lacks := c.lacking(func(field string) bool {
		if n, numbered := position(field); numbered {
			return n >= 1 && n <= width
		}
		return slices.ContainsFunc(names, func(name string) bool { return sameName(name, field) })
	})
	switch {
	case !lacks:
		return names, nil
	case !isName(field):
		return nil, errors.New("no column " + field + "; they count from 1 to " + strconv.Itoa(width))
	}
	return nil, fmt.Errorf("%w; if there is no header, give a column's number, from 1 to %d", c.noSuchField(field, names), width)
}
