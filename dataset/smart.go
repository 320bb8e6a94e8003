package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"textml.example/textml/pipeline"
)

// A SMART file, such as Cranfield's or CACM's, starts each record with a line
// ".I ID", and each of its sections with a line of a dot and a capital letter.

// smartID returns the id on a line that starts a record.
func smartID(line []byte) (id []byte, ok bool) {
	rest, ok := bytes.CutPrefix(bytes.TrimPrefix(line, []byte("\ufeff")), []byte(".I"))
	id = bytes.TrimSpace(rest)
	if !ok || len(id) > 0 && rest[0] != ' ' && rest[0] != '\t' || bytes.ContainsAny(id, " \t") {
		return nil, false
	}
	return id, true
}

// smartSection returns the letter on a line that starts a section, or 0.
func smartSection(line []byte) byte {
	if len(line) < 2 || line[0] != '.' || line[1] < 'A' || line[1] > 'Z' || !isBlank(line[2:]) {
		return 0
	}
	return line[1]
}

// startsSMART reports whether text starts with a record and its first section.
func startsSMART(text []byte) bool {
	first, rest, _ := bytes.Cut(bytes.TrimLeft(text, " \t\n"), newline)
	second, _, _ := bytes.Cut(bytes.TrimLeft(rest, " \t\n"), newline)
	id, _ := smartID(first)
	return len(id) > 0 && smartSection(second) != 0
}

// splitSMART splits text before each line that starts a record.
func splitSMART(data []byte, atEOF bool) (int, []byte, error) {
	if blank := len(data) - len(bytes.TrimLeft(data, " \t\n")); blank > 0 {
		return blank, nil, nil
	}
	for start := indexFrom(data, 0, '\n') + 1; start < len(data); {
		end := indexFrom(data, start, '\n')
		if _, starts := smartID(data[start:end]); starts && (end < len(data) || atEOF) {
			return start, data[:start], nil
		}
		start = end + 1
	}
	if atEOF {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// smartRecord returns a record's id, and passes add each line that is not blank, with its section.
func smartRecord(record []byte, add func(section byte, line []byte)) ([]byte, error) {
	first, rest, _ := bytes.Cut(record, newline)
	id, ok := smartID(first)
	if !ok {
		return nil, fmt.Errorf("there is %.20q where .I and an id should be", first)
	} else if len(id) == 0 {
		return nil, errors.New("there is no id after .I")
	}
	section := byte('W')
	for line := range bytes.Lines(rest) {
		if letter := smartSection(line); letter != 0 {
			section = letter
		} else if line = bytes.TrimSpace(line); len(line) > 0 {
			add(section, line)
		}
	}
	return id, nil
}

// appendLine appends a line to a text, with a space between them.
func appendLine(text, line []byte) []byte {
	if len(text) > 0 {
		text = append(text, ' ')
	}
	return append(text, line...)
}

func (c *config) smartSyntax() (syntax, error) {
	fields := []pipeline.Field{documentFields[0], {Name: "title", Type: pipeline.TypeString}, documentFields[1]}
	return tableSyntax(fields, splitSMART, false, (*decoder).smartDocument), c.checkTable(fields)
}

// smartDocument takes .T for the title, and the other sections for the text. It
// leaves out those that hold numbers and no words: the citations (.X), the
// categories (.C), and the notes and numbers of the entry (.N, .U).
func (d *decoder) smartDocument(record []byte) error {
	var title []byte
	text := d.trecText[:0]
	id, err := smartRecord(record, func(section byte, line []byte) {
		if section == 'T' {
			title = appendLine(title, line)
		} else if strings.IndexByte("XCNU", section) < 0 {
			text = appendLine(text, line)
		}
	})
	if d.trecText = text; err != nil {
		return err
	}
	return d.row(id, title, text)
}

// smartQuery takes the title and the words of a record. Its other sections say who asked.
func smartQuery(record []byte) (Query, error) {
	var text []byte
	id, err := smartRecord(record, func(section byte, line []byte) {
		if section == 'T' || section == 'W' {
			text = appendLine(text, line)
		}
	})
	return Query{ID: string(id), Text: string(text)}, err
}
