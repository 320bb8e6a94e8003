package dataset

import (
	"bytes"
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

// A WriteOption changes how rows are written.
type WriteOption func(*writeConfig)

type writeConfig struct{ verbatim bool }

// Verbatim writes text to CSV and TSV exactly as it is, with no apostrophe
// before what a spreadsheet would take for a formula. It is for files that only programs read.
func Verbatim() WriteOption { return func(c *writeConfig) { c.verbatim = true } }

// WriteCSV writes a row of names and then the rows of data, in UTF-8 with the
// quoting of RFC 4180. A null is an empty cell, and an empty text is "". A vector
// is written as Spark prints it, and tokens, lists and objects as JSON.
//
// A cell that starts with =, +, - or @ and is not a number gets an apostrophe
// before it, so that a spreadsheet shows it and does not run it. See [Verbatim].
func WriteCSV(ctx context.Context, w io.Writer, data pipeline.Dataset, opts ...WriteOption) error {
	return writeTable(ctx, w, data, ',', opts)
}

// WriteTSV is [WriteCSV] with tabs between the cells.
func WriteTSV(ctx context.Context, w io.Writer, data pipeline.Dataset, opts ...WriteOption) error {
	return writeTable(ctx, w, data, '\t', opts)
}

func writeTable(ctx context.Context, w io.Writer, data pipeline.Dataset, delimiter byte, opts []WriteOption) error {
	if w == nil || data == nil {
		return errNilArgument
	}
	table := tableFormat{delimiter: delimiter, names: data.Schema().Names()}
	if len(table.names) == 0 {
		return fail(errors.New("a table needs a column"))
	}
	for _, opt := range opts {
		if opt != nil {
			opt(&table.writeConfig)
		}
	}
	var header []byte
	for _, name := range table.names {
		header = append(table.appendCell(header, []byte(name), nil), delimiter)
	}
	header[len(header)-1] = '\n'
	if _, err := w.Write(header); err != nil {
		return fail(err)
	}
	return writeLines(ctx, w, data, table.names, func() rowFormat {
		own := table
		return own.appendRow
	})
}

// A tableFormat is CSV or TSV, with the memory of one worker.
type tableFormat struct {
	writeConfig
	delimiter byte
	names     []string

	checker jsonscan.Checker
	text    []byte
}

func (t *tableFormat) appendRow(dst []byte, columns []pipeline.Column, i int, out *spill) ([]byte, error) {
	for k := range columns {
		if k > 0 {
			dst = append(dst, t.delimiter)
		}
		if isLong(&columns[k], i) {
			dst = t.appendLong(dst, &columns[k], i, out)
			continue
		}
		present, err := t.setText(t.names[k], &columns[k], i)
		if err != nil {
			return nil, err
		} else if present || len(columns) == 1 { // readers pass over a blank line
			dst = t.appendCell(dst, t.text, nil)
		}
	}
	return dst, nil
}

// appendLong appends a long text or list of tokens, and writes most of it.
func (t *tableFormat) appendLong(dst []byte, c *pipeline.Column, i int, out *spill) []byte {
	if out.skips() {
		return dst
	} else if c.Type() == pipeline.TypeString {
		text := c.Strings()[i]
		return t.appendCell(dst, unsafe.Slice(unsafe.StringData(text), len(text)), out)
	}
	dst = append(dst, '"') // a JSON list of strings needs the quotes, and is no formula
	inQuotes := spill{write: func(p []byte) { dst = out.flush(appendDoubled(dst, p)) }}
	inQuotes.write(appendTokens(nil, c.Tokens(), i, &inQuotes))
	return append(dst, '"')
}

// setText puts the text of a value in t.text, and reports whether there is one.
func (t *tableFormat) setText(name string, c *pipeline.Column, i int) (present bool, err error) {
	switch t.text = t.text[:0]; {
	case isMissing(c, i):
		return false, nil
	case c.Type() == pipeline.TypeString:
		t.text = append(t.text, c.Strings()[i]...)
	case c.Type() == pipeline.TypeVector:
		t.text = c.Vectors().Row(i).AppendString(t.text)
	default:
		if t.text, err = appendJSON(t.text, name, c, i, &t.checker); err != nil {
			return false, err
		} else if string(t.text) == "null" {
			t.text = t.text[:0]
			return false, nil
		} else if t.text[0] == '"' {
			t.text = t.checker.Unquote(nil, t.text)
		}
	}
	return true, nil
}

func (t *tableFormat) appendCell(dst, text []byte, out *spill) []byte {
	if !utf8.Valid(text) {
		text = bytes.ToValidUTF8(text, []byte("\ufffd"))
	}
	// Where the decimal mark is a comma a spreadsheet splits at semicolons, so each usual delimiter is quoted.
	quoted := len(text) == 0 || bytes.ContainsAny(text, "\",;\t\r\n") || text[0] == ' ' || text[len(text)-1] == ' ' ||
		bytes.HasPrefix(text, []byte("\ufeff"))
	if quoted {
		dst = append(dst, '"')
	}
	if !t.verbatim && looksLikeFormula(text) {
		dst = append(dst, '\'')
	}
	for piece := range slices.Chunk(text, spillBytes) {
		dst = out.flush(appendDoubled(dst, piece))
	}
	if quoted {
		dst = append(dst, '"')
	}
	return dst
}

// appendDoubled appends text with each of its quotes twice.
func appendDoubled(dst, text []byte) []byte {
	for piece := range bytes.SplitSeq(text, []byte{'"'}) {
		dst = append(append(dst, piece...), '"', '"')
	}
	return dst[:len(dst)-2]
}

var negativeNumber = regexp.MustCompile(`^-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// looksLikeFormula looks past apostrophes too, so that taking one off a cell that it
// matches always gives the text back. Spreadsheets in East Asia take the wide signs as well.
func looksLikeFormula(text []byte) bool {
	text = bytes.TrimLeft(text, "'")
	if len(text) > 0 && (text[0] == '\t' || text[0] == '\r') {
		return true
	}
	first, _ := utf8.DecodeRune(bytes.TrimLeftFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || r == '\ufeff'
	}))
	return strings.ContainsRune("=+-@＝＋－＠", first) && !negativeNumber.Match(text)
}
