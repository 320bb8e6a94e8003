package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

// jsonSyntax returns the syntax of a JSON file that starts with head.
func jsonSyntax(head []byte, maxDepth int) syntax {
	head = bytes.TrimLeft(head, " \t\n")
	line, _, _ := bytes.Cut(head, []byte("\n"))
	values := &jsonValues{maxDepth: maxDepth, inArrays: bytes.HasPrefix(head, []byte("["))}
	if !values.inArrays {
		values.scan.Reset(head, maxDepth)
		if len(values.scan.Skip()) <= len(line) && string(bytes.TrimSpace(line)) != "{" {
			return syntax{split: splitLine, decode: (*decoder).jsonRecord, byLine: true}
		}
	}
	return syntax{split: values.split, decode: (*decoder).jsonRecord}
}

// jsonValues splits JSON whose records may span lines: the elements of an
// array, or values one after the other. Only parsing shows where they end, so
// a fault in the syntax ends the file.
type jsonValues struct {
	scan     jsonscan.Scanner
	maxDepth int
	inArrays bool
	last     byte // the bracket or comma passed last, or 'v' for a value
	count    int
}

func (j *jsonValues) split(data []byte, atEOF bool) (advance int, record []byte, err error) {
	s := &j.scan
	s.Reset(data, j.maxDepth)
	c, open := s.Peek(), j.inArrays && j.last != 0 && j.last != ']'
	switch {
	case s.Pos() > 0:
		return s.Pos(), nil, nil
	case len(data) == 0 && atEOF && open:
		return 0, nil, errors.New("the file ends before its JSON array does")
	case len(data) == 0:
		return 0, nil, nil
	case !j.inArrays:
	case c == '[' && !open, c == ',' && j.last == 'v', c == ']' && (j.last == 'v' || j.last == '['):
		j.last = c
		return 1, nil, nil
	case !open:
		return 0, nil, errors.New("there is more after the end of the JSON array")
	case j.last == 'v':
		return 0, nil, fmt.Errorf("the JSON array needs ',' or ']' after record %d", j.count-1)
	}
	record = s.Skip()
	at, err := s.Err()
	// A word or an escape that is cut off fails at its start, a few bytes from the end.
	if !atEOF && (err == nil && len(record) == len(data) || err != nil && at+len(`\uXXXX`) > len(data)) {
		return 0, nil, nil
	} else if err != nil {
		return 0, nil, offsetError{at, fmt.Errorf("record %d: %w", j.count, explainJSON(err, j.maxDepth))}
	}
	j.last = 'v'
	j.count++
	return len(record), record, nil
}

func explainJSON(err error, maxDepth int) error {
	if errors.Is(err, jsonscan.ErrDepth) {
		return fmt.Errorf("values nest more than %d deep; the MaxDepth option raises the limit", maxDepth)
	}
	return err
}

// jsonRecord decodes a JSON object.
func (d *decoder) jsonRecord(record []byte) error {
	s := &d.json
	if s.Reset(record, d.maxDepth); s.Peek() != '{' {
		if rest, marked := bytes.CutPrefix(record, []byte("\ufeff")); marked && !bytes.HasPrefix(rest, []byte("\ufeff")) {
			return d.jsonRecord(rest) // from files that were joined
		}
		if s.AtEnd() {
			return nil
		}
		return fmt.Errorf("the record is not a JSON object: it starts with %.20q", record[s.Pos():])
	}
	d.begin()
	listed := len(d.out.fields)
	for i, more := 0, s.Enter(); more; i, more = i+1, s.More() {
		b := d.bindKey(s.Key(), i)
		var v value
		switch c, start, from := s.Peek(), s.Pos(), len(d.scratch); {
		case c == '"' && b.use != asWritten:
			d.scratch = s.AppendString(d.scratch)
			v = value{kind: isText, text: d.scratch[from:], raw: record[start:s.Pos()]}
		case c == '[' && b.use == asParagraphs:
			d.gatherParagraphs(s)
			v = value{kind: isArticle, text: d.scratch[from:], raw: record[start:s.Pos()]}
		default:
			if v.setJSON(s.Skip()); c == '{' && d.sampling && b.noted != d.out {
				d.listInner(b.name, v.raw)
			}
		}
		d.note(b, pipeline.TypeJSON)
		d.set(b, &v)
	}
	at, err := s.Err()
	if err == nil && !s.AtEnd() {
		at, err = s.Pos(), errors.New("there is more on the line after the JSON object")
	}
	if err != nil {
		for _, f := range d.out.fields[listed:] { // a malformed record has no fields
			if b := d.bindings[f.Name]; b != nil {
				b.noted = nil
			}
		}
		d.out.fields = d.out.fields[:listed]
		return fmt.Errorf("byte %d: %w", at+1, explainJSON(err, d.maxDepth))
	}
	return d.end()
}

// bindKey returns the binding of a record's field number i.
func (d *decoder) bindKey(key []byte, i int) *binding {
	if i < len(d.order) && d.order[i].name == string(key) {
		return d.order[i]
	}
	b := d.bindings[string(key)]
	if b == nil {
		if len(d.bindings) > maxFields {
			clear(d.bindings)
		}
		b = d.bind(string(key), 0)
		d.bindings[b.name] = b
	}
	if i < len(d.order) {
		d.order[i] = b
	} else if i < maxFields {
		d.order = append(d.order, b)
	}
	return b
}

// listInner records the names inside an object, for the message about a missing field.
func (d *decoder) listInner(name string, object []byte) {
	var s jsonscan.Scanner
	s.Reset(object, d.maxDepth)
	for more := s.Peek() == '{' && s.Enter(); more && len(d.out.inner) < maxListed; more = s.More() {
		if inner := name + "." + string(s.Key()); !slices.Contains(d.out.inner, inner) {
			d.out.inner = append(d.out.inner, inner)
		}
		s.Skip()
	}
}

// nested returns the value of a field in a JSON object, or nil if it has none.
func nested(object []byte, field string, maxDepth int) (found []byte) {
	var s jsonscan.Scanner
	s.Reset(object, maxDepth)
	best := nestedLoosely
	for more := s.Peek() == '{' && s.Enter(); more; more = s.More() {
		r, rest := match(string(s.Key()), field)
		raw := s.Skip()
		if r >= best && rest != "" {
			raw = nested(raw, rest, maxDepth)
		}
		if r >= best && raw != nil {
			best, found = r, raw
		}
	}
	return found
}
