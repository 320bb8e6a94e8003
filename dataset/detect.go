package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"textml.example/textml/internal/file/textfile"
	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

// formatOf returns the format that a file's name suggests, or "".
func formatOf(name string) Format {
	name, _ = textfile.CutCompression(strings.ToLower(name))
	switch filepath.Ext(name) {
	case ".json", ".jsonl", ".ndjson", ".jsonlines":
		return JSON
	case ".csv":
		return CSV
	case ".tsv", ".tab":
		return TSV
	case ".parquet":
		return Parquet
	case ".trec":
		return TREC
	case ".txt", ".text", ".md":
		return Lines
	}
	return ""
}

// startsJSON reports whether text starts as an object, or an array of them, does.
func startsJSON(text []byte) bool {
	next := func() (c byte) {
		if text = bytes.TrimLeft(text, " \t\n"); len(text) > 0 {
			c, text = text[0], text[1:]
		}
		return c
	}
	c := next()
	if c == '[' {
		if c = next(); c == ']' {
			return next() == 0
		}
	}
	if c != '{' {
		return false
	}
	c = next()
	return c == '"' || c == '}'
}

// syntaxOf tells the format of a text file, and leaves the window at its first record.
func (c *config) syntaxOf(w *window) (syntax, error) {
	format, named := c.format, formatOf(w.input.name)
	if format == Files || format == "" && named == Lines && w.input.inFolder {
		return c.documentSyntax(w)
	}
	w.skipBlankLines()
	// A pipe of JSON Lines need not fill the window, so a limit can end it at once.
	if w.input.size >= 0 || !startsJSON(w.buf) || !bytes.Contains(w.buf, []byte("}\n")) {
		w.fill(chunkBytes, true)
	}
	switch head := w.buf; {
	case len(head) == 0 && format == "" && named == "" && w.input.inFolder:
		return c.documentSyntax(w)
	case len(head) == 0:
		return syntax{split: splitLine}, nil
	case format != "":
		if err := textfile.Binary(head, w.encoding); err != nil && !c.skipBad {
			return syntax{}, err
		}
	case startsJSON(head):
		format = JSON
	case tagAt(bytes.TrimSpace(head), "doc") > 0:
		format = TREC
	case startsSMART(head):
		format = SMART
	default:
		err := otherFormat(w, named)
		switch {
		case err != nil:
		case named != "" && named != Lines:
			format = named
		case w.input.inFolder:
			return c.documentSyntax(w)
		default:
			format, err = c.guessFormat(head, w.atEOF(), named)
		}
		if err != nil {
			return syntax{}, err
		}
	}
	switch format {
	case JSON:
		return c.jsonFileSyntax(w)
	case CSV, TSV:
		return c.csvSyntax(w, format)
	case TREC:
		return tableSyntax(documentFields, splitElements("doc"), false, (*decoder).trecDocument), c.checkTable(documentFields)
	case SMART:
		return c.smartSyntax()
	}
	return tableSyntax(documentFields[1:], splitLine, true, func(d *decoder, line []byte) error {
		if len(bytes.TrimSpace(line)) == 0 {
			return nil
		}
		return d.row(line)
	}), c.checkTable(documentFields[1:])
}

// guessFormat tells plain lines from tables, and from JSON Lines that start badly.
func (c *config) guessFormat(head []byte, atEOF bool, named Format) (Format, error) {
	objects, lines := 0, 0
	for line := range bytes.Lines(head) {
		if lines++; startsJSON(line) {
			objects++
		}
	}
	if named == "" && (objects*2 >= lines || c.isOneArray(head, atEOF)) {
		return JSON, nil
	}
	if _, lacks := c.lacking(fieldsHave(documentFields[1:])); lacks || c.header != nil || c.delimiter != 0 || hintedDelimiter(head) != 0 {
		return CSV, nil
	}
	samples := c.sampleCSV(head, atEOF, CSV)
	if s, row := c.findHeader(samples); s != nil {
		header := s.rows[row]
		wide := len(header.cells) > 1
		if row == 0 && s.regular() || named == "" && (row == 0 && !wide || wide && !s.sentence(header)) {
			return CSV, nil
		}
	}
	if c.articles && c.isIDAndText(newCSVSample(dialect{delimiter: '\t', plain: true}, head, atEOF)) {
		return TSV, nil
	}
	for _, s := range samples {
		if named == "" && s.regular() && len(s.rows) >= 3 && !s.prose() {
			return "", fmt.Errorf("its lines could be documents, or rows of %d fields with %q between them; set the format with the As option, or choose a column with the TextField option",
				s.width, s.delimiter)
		}
	}
	return Lines, nil
}

// isOneArray reports whether head is a JSON array of strings or of arrays, or
// the start of one. It has no records, and its lines are no documents either.
func (c *config) isOneArray(head []byte, atEOF bool) bool {
	inside, opens := bytes.CutPrefix(bytes.TrimSpace(head), []byte("["))
	if inside = bytes.TrimSpace(inside); !opens || len(inside) == 0 || inside[0] != '"' && inside[0] != '[' {
		return false
	}
	s := jsonscan.Scanner{NonFinite: true}
	s.Reset(head, c.maxDepth)
	s.Skip()
	if at, err := s.Err(); err != nil {
		return !atEOF && mayBeCutOff(head, at)
	}
	return s.AtEnd()
}

// documentFields are those of a file that is one document, and of a TREC document.
var documentFields = []pipeline.Field{{Name: "id", Type: pipeline.TypeString}, {Name: "text", Type: pipeline.TypeString}}

func (c *config) documentSyntax(w *window) (syntax, error) {
	id, taken := []byte(strings.ToValidUTF8(w.input.id, "\ufffd")), false
	split := func(data []byte, atEOF bool) (int, []byte, error) {
		if !atEOF || taken {
			return 0, nil, nil
		}
		taken = true
		return len(data), data, nil
	}
	if w.fill(chunkBytes, true); len(w.buf) == 0 && w.atEOF() {
		w.buf = append(w.buf, '\n') // an empty file is a document too
	} else if err := textfile.Binary(w.buf, w.encoding); err != nil {
		return syntax{}, err
	}
	return tableSyntax(documentFields, split, false, func(d *decoder, text []byte) error {
		return d.row(id, bytes.Trim(text, "\n"))
	}), c.checkTable(documentFields)
}

// tableSyntax is the syntax of records that all have the same fields.
func tableSyntax(fields []pipeline.Field, split splitFunc, byLine bool, decode func(*decoder, []byte) error) syntax {
	return syntax{split: split, decode: decode, byLine: byLine, prepare: func(d *decoder) { d.table = d.bindTable(fields, false) }}
}

// row makes a row of a string for each field of the table.
func (d *decoder) row(cells ...[]byte) error {
	d.begin()
	for i, text := range cells {
		if bytes.IndexByte(text, 0) >= 0 && bytes.Count(text, []byte{0})*8 > len(text) && len(text) >= 32 {
			return errors.New("it is binary data, or UTF-16 or UTF-32 that needs the Encoding option")
		}
		d.set(d.table[i], &value{kind: isText, text: text})
	}
	return d.end()
}

func fieldsHave(fields []pipeline.Field) func(string) bool { return (&fieldList{list: fields}).has }

// checkTable fails unless a file with these fields has all that were asked for.
func (c *config) checkTable(fields []pipeline.Field) error {
	if field, lacks := c.lacking(fieldsHave(fields)); lacks {
		return c.noSuchField(field, pipeline.NewSchema(fields...).Names())
	}
	return nil
}
