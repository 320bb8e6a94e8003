package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"textml.example/textml/internal/file/textfile"
	"textml.example/textml/internal/text/jsonscan"
)

// wrapperDepth is how many objects may be around the array of records.
const wrapperDepth = 4

// jsonFileSyntax returns the syntax of a JSON file. A file that is one object
// without a text of its own may hold the records: in an array under some key, or
// as one of pandas' tables.
func (c *config) jsonFileSyntax(w *window) (syntax, error) {
	records := jsonSyntax(w.buf, c.maxDepth)
	fields := c.textFields()
	if c.noText {
		fields = c.askedFor()
	}
	if len(fields) == 0 || !bytes.HasPrefix(bytes.TrimLeft(w.buf, " \t\n"), []byte("{")) {
		return records, nil
	}
	l := layoutFinder{config: c, fields: fields, byLine: namesJSONLines(w.input.name)}
	l.mayWrap = !l.byLine && !*c.recordAFile
	object, alone := l.firstObject(w)
	switch {
	case l.isRecord(object):
		if w.sampling && alone && !l.byLine {
			*c.recordAFile = true
		}
		return records, nil
	case !alone:
		return records, nil
	}
	if rows, err := l.table(object); err != nil {
		return syntax{}, err
	} else if rows != nil {
		return syntax{rows: rows}, l.checkWhole(w, object)
	}
	if !l.mayWrap {
		return records, nil
	}
	switch arrays := l.arrays(object, nil); len(arrays) {
	case 0:
		return records, nil
	case 1:
		w.discard(cap(w.buf) - cap(arrays[0].raw))
		values := &jsonValues{scan: l.scanner(nil), maxDepth: c.maxDepth, inArrays: true}
		return syntax{split: l.splitWrapped(values, arrays[0].path), decode: (*decoder).jsonRecord}, nil
	default:
		return syntax{}, twoArrays(arrays[0].path, arrays[1].path)
	}
}

// checkWhole fails unless the window holds all of a table, as sound text.
func (l layoutFinder) checkWhole(w *window, table jsonObject) error {
	switch {
	case w.err != nil && !w.atEOF():
		return w.errorAt(len(w.buf), w.err)
	case !table.whole && (w.atEOF() || !mayBeCutOff(w.buf, table.end)):
		return w.errorAt(0, offsetError{table.end, explainJSON(table.err, l.maxDepth)})
	case len(w.buf) > l.maxRecord:
		return fmt.Errorf("it is a table of over %d bytes that is not stored by rows; the MaxRecordBytes option "+
			`raises the limit, and pandas saves rows with to_json(orient="records", lines=True)`, l.maxRecord)
	case !textfile.Valid(w.buf):
		return w.errorAt(0, w.notText(w.buf))
	}
	return nil
}

// namesJSONLines reports whether a name is that of JSON Lines, or of a part of Spark's output.
func namesJSONLines(name string) bool {
	name, _ = textfile.CutCompression(strings.ToLower(name))
	return formatOf(name) == JSON && filepath.Ext(name) != ".json" || strings.HasPrefix(filepath.Base(name), "part-")
}

func twoArrays(a, b []string) error {
	return fmt.Errorf("it has records under both %.60q and %.60q; save each list as a file of its own",
		strings.Join(a, "."), strings.Join(b, "."))
}

// A jsonObject is the members of an object, or the elements of an array, up to any fault.
type jsonObject struct {
	members []jsonMember
	whole   bool // there was no fault
	err     error
	end     int // where it ends, or where the fault is
}

type jsonMember struct {
	name string
	raw  []byte // to the end of the text, if the fault is in it
}

func (m jsonMember) starts(c byte) bool { return len(m.raw) > 0 && m.raw[0] == c }

// A layoutFinder looks for the records in a JSON object, and knows them by the fields that were asked for.
type layoutFinder struct {
	*config
	fields []string
	byLine bool // the file's name says that each line is a record
	// mayWrap says that an object with no text is not just a record which lacks one.
	mayWrap bool
}

func (l layoutFinder) scanner(text []byte) jsonscan.Scanner {
	s := jsonscan.Scanner{NonFinite: true}
	s.Reset(text, l.maxDepth)
	return s
}

// parse takes apart the object or the array that starts text, up to so many members.
func (l layoutFinder) parse(text []byte, most int) (o jsonObject) {
	s := l.scanner(text)
	opener := s.Peek()
	if opener != '{' && opener != '[' {
		return o
	}
	for more := s.Enter(); more && len(o.members) < most; more = s.More() {
		var m jsonMember
		if opener == '{' {
			m.name = string(s.Key())
		}
		s.Peek()
		start := s.Pos()
		if m.raw = s.Skip(); m.raw == nil {
			m.raw = text[start:]
		}
		o.members = append(o.members, m)
	}
	if o.end, o.err = s.Err(); o.err == nil {
		o.whole, o.end = true, s.Pos()
	}
	return o
}

func (l layoutFinder) parseAll(text []byte) jsonObject { return l.parse(text, len(text)) }

// firstObject reads the file's first value, until that shows itself to be a record
// or passes the limit on one. alone says that nothing is known to follow it.
func (l layoutFinder) firstObject(w *window) (o jsonObject, alone bool) {
	for {
		o = l.parseAll(w.buf)
		followed := o.whole && !isBlank(w.buf[o.end:])
		broken := !o.whole && !mayBeCutOff(w.buf, o.end)
		if followed || broken || w.err != nil || len(w.buf) > l.maxRecord || l.isRecord(o) {
			// A fault in the first line of several is a bad record of JSON Lines.
			return o, !followed && (o.whole || !startsLinesOfObjects(w.buf))
		}
		w.fill(min(max(4*len(w.buf), chunkBytes), l.maxRecord+1), !o.whole)
	}
}

// startsLinesOfObjects reports whether the second line starts an object at the
// margin, after a first with no comma at its end.
func startsLinesOfObjects(text []byte) bool {
	first, rest, _ := bytes.Cut(text, newline)
	first = bytes.TrimSpace(first)
	return bytes.HasPrefix(rest, []byte("{")) &&
		!bytes.HasSuffix(first, []byte(",")) && !bytes.HasSuffix(first, []byte("["))
}

// member returns the member of an object that is a field which was asked for, or holds one.
func (l layoutFinder) member(o jsonObject) (raw []byte, isNested bool) {
	for _, field := range l.fields {
		for _, m := range o.members {
			if r, rest := match(m.name, field); r >= loosely {
				return m.raw, false
			} else if r == noMatch {
				continue
			} else if raw := nested(m.raw, rest, l.maxDepth); raw != nil {
				return raw, true
			}
		}
	}
	return nil, false
}

func (l layoutFinder) has(o jsonObject) bool {
	raw, _ := l.member(o)
	return raw != nil
}

// isRecord reports whether an object has a text of its own, and not a column of them.
func (l layoutFinder) isRecord(o jsonObject) bool {
	raw, isNested := l.member(o)
	switch {
	case len(raw) == 0:
		return false
	case isNested || l.noText || raw[0] != '{' && raw[0] != '[':
		return true
	}
	first := l.parse(raw, 1).members // an article's items are objects, and a column's texts are not
	return raw[0] == '[' && l.articles && (len(first) == 0 || !first[0].starts('"'))
}

// A recordArray is an array whose objects are records, and the keys that lead to it.
type recordArray struct {
	path []string
	raw  []byte
}

// arrays returns the arrays of records in an object, and in the objects inside it.
func (l layoutFinder) arrays(o jsonObject, path []string) (found []recordArray) {
	for _, m := range o.members {
		inner := append(slices.Clip(path), m.name)
		if m.starts('[') && l.holdsRecords(m.raw, sampleRows) {
			found = append(found, recordArray{inner, m.raw})
		} else if m.starts('{') && len(inner) < wrapperDepth {
			found = append(found, l.arrays(l.parseAll(m.raw), inner)...)
		}
	}
	return found
}

// holdsRecords reports whether one of the first members of an array or an object is a record.
func (l layoutFinder) holdsRecords(text []byte, first int) bool {
	return slices.ContainsFunc(l.parse(text, first).members, func(m jsonMember) bool {
		return m.starts('{') && l.isRecord(l.parseAll(m.raw))
	})
}

// splitWrapped splits the array at a path, and then checks the rest of the objects around it.
func (l layoutFinder) splitWrapped(values *jsonValues, path []string) splitFunc {
	checked := false
	return func(data []byte, atEOF bool) (int, []byte, error) {
		if values.last != ']' {
			return values.split(data, atEOF)
		} else if !atEOF || checked {
			return 0, nil, nil
		}
		var text []byte
		for _, name := range path {
			text = append(jsonscan.AppendQuoted(append(text, '{'), name), ':')
		}
		text = append(text, "[]"...)
		before := len(text)
		text = append(text, data...)
		rest := l.parseAll(text)
		if !rest.whole || !isBlank(text[rest.end:]) {
			err := errors.New("the JSON is malformed after its array of records")
			return 0, nil, offsetError{max(rest.end-before, 0), err}
		} else if more := l.arrays(rest, nil); len(more) > 0 {
			return 0, nil, twoArrays(path, more[0].path)
		} else if l.isRecord(rest) {
			return 0, nil, l.tooLarge() // or else its text would have been seen before the array
		}
		checked = true
		return len(data), nil, nil
	}
}
