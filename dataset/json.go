package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

// jsonSyntax returns the syntax of a JSON file that starts with head.
func jsonSyntax(head []byte, maxDepth int) syntax {
	head = bytes.TrimLeft(head, " \t\n")
	line, _, _ := bytes.Cut(head, []byte("\n"))
	values := &jsonValues{maxDepth: maxDepth, inArrays: bytes.HasPrefix(head, []byte("["))}
	if values.scan.NonFinite = true; !values.inArrays {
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
	if !atEOF && (err == nil && len(record) == len(data) || err != nil && mayBeCutOff(data, at)) {
		return 0, nil, nil
	} else if err != nil {
		return 0, nil, offsetError{at, fmt.Errorf("record %d: %w", j.count, explainJSON(err, j.maxDepth))}
	}
	j.last = 'v'
	j.count++
	return len(record), record, nil
}

// mayBeCutOff reports whether a fault at an offset could be due to the end of
// data. A word or an escape that is cut off fails at its start.
func mayBeCutOff(data []byte, at int) bool { return at+len("-Infinity") > len(data) }

func explainJSON(err error, maxDepth int) error {
	if errors.Is(err, jsonscan.ErrDepth) {
		return fmt.Errorf("values nest more than %d deep; the MaxDepth option raises the limit", maxDepth)
	}
	return err
}

// jsonRecord decodes a JSON object.
func (d *decoder) jsonRecord(record []byte) error {
	s := &d.json
	s.NonFinite = true
	if s.Reset(record, d.maxDepth); s.Peek() != '{' {
		if rest, marked := bytes.CutPrefix(record, []byte("\ufeff")); marked && !bytes.HasPrefix(rest, []byte("\ufeff")) {
			return d.jsonRecord(rest) // from files that were joined
		}
		if s.AtEnd() {
			return nil
		}
		if s.Peek() == '[' && d.textField != "" && !isName(d.textField) {
			return d.jsonList(record)
		}
		return fmt.Errorf("the record is not a JSON object: it starts with %.20q", record[s.Pos():])
	}
	d.begin()
	listed := len(d.out.fields)
	for i, more := 0, s.Enter(); more; i, more = i+1, s.More() {
		b := d.bindKey(s.Key(), i)
		v, nonFinites := value{}, s.NonFinites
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
		if s.NonFinites > nonFinites {
			d.quoteNonFinite(b, &v)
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

// quoteNonFinite makes strings of NaN and the infinities, as Spark does when it
// writes JSON. Where text is expected NaN is null, as it is pandas' missing value.
func (d *decoder) quoteNonFinite(b *binding, v *value) {
	if b.use != asWritten && string(v.raw) == "NaN" {
		*v = value{}
		return
	}
	from := len(d.scratch)
	d.scratch = jsonscan.AppendStrict(d.scratch, v.raw)
	v.raw = d.scratch[from:]
}

// jsonList decodes a row that is a list, whose fields are numbered as in CSV with no header.
func (d *decoder) jsonList(record []byte) error {
	s, object := &d.json, []byte{'{'}
	for i, more := 1, s.Enter(); more; i, more = i+1, s.More() {
		object = appendMember(object, strconv.Itoa(i), s.Skip())
	}
	if _, err := s.Err(); err != nil || !s.AtEnd() {
		return fmt.Errorf("the record is not a JSON object or list: it starts with %.20q", record)
	}
	return d.jsonRecord(append(object, '}'))
}

// appendMember appends a member to an object that is still open.
func appendMember(object []byte, name string, raw []byte) []byte {
	if len(object) > 1 {
		object = append(object, ',')
	}
	return append(append(jsonscan.AppendQuoted(object, name), ':'), raw...)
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
	s := jsonscan.Scanner{NonFinite: true}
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
	s := jsonscan.Scanner{NonFinite: true}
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
