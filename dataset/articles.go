package dataset

import (
	"bytes"
	"fmt"
	"strconv"

	"textml.example/textml/internal/text/jsonscan"
)

// titleOptional is the column of [OptionalTitles], under the name that package search reads.
const titleOptional = "titleOptional"

// OptionalTitles makes [Articles] tell news records from other documents, so that
// a search hides only the news that has no title. A news record has the field
// "contents", and is among records with titles.
//
// There is then always a column "title", and a float column "titleOptional", which
// is 0 for news and else 1. If the first records have no title and later news does,
// a pass lists "title" in [Stats].Unlisted. [Source.ScanFields] then takes note of
// it without reading, and the next pass knows the earlier records for news too.
func OptionalTitles() Option { return func(c *config) { c.optionalTitles = true } }

// articleSlots are the slots of an article's parts.
type articleSlots struct {
	id, title, contents int
	otherIDs            []int // of the fields that stand in for "id", best first
	optional            int   // of the column titleOptional, or -1
	titled              bool  // the first records have a title field
}

func (p *plan) planArticles(fields *fieldList) {
	p.article = articleSlots{title: -1, contents: -1, optional: -1, titled: fields.has(p.fieldFor("title"))}
	for _, col := range p.columns {
		switch {
		case col.Name == "id":
			p.article.id = col.slot
		case col.Name == "title":
			p.article.title = col.slot
		case col.Name == titleOptional && p.optionalTitles:
			p.article.optional = col.slot
		}
	}
	for _, field := range p.otherIDFields() {
		p.article.otherIDs = append(p.article.otherIDs, p.slot(want{field: field, use: asText}))
	}
	if p.article.title < 0 { // a title that comes late is part of the text all the same
		p.article.title = p.slot(want{field: "title", use: asText})
	}
	if p.textField == "" {
		p.article.contents = p.slot(want{field: "contents", use: asParagraphs})
	} else if p.wants[p.text].use = asParagraphs; p.optionalTitles {
		p.article.contents = p.slot(want{field: "contents"})
	}
}

// isNews reports whether the record is one that needs a title. Anserini's
// documents have "contents" too, but as a string, and no title field.
func (d *decoder) isNews() bool {
	contents := &d.slots[d.article.contents]
	if contents.rank == noMatch {
		return false
	}
	isString := contents.kind == isText || contents.kind == isJSON && contents.raw[0] == '"'
	return d.slots[d.article.title].rank != noMatch || d.article.titled && !isString
}

// missedNewsTitles reports whether a pass that saw these fields took news for other
// documents, because the first records had no title.
func (s *Source) missedNewsTitles(seen *fieldList) bool {
	c := s.config
	return c.articles && c.optionalTitles && !s.fields.has(c.fieldFor("title")) &&
		seen.has("title") && seen.has("contents")
}

// countArticle notes what the record lacks, for [Stats].
func (d *decoder) countArticle() {
	if id := &d.slots[d.article.id]; id.kind == isText && len(id.text) == 0 {
		d.out.noID++
	}
	if d.article.titled && d.slots[d.article.title].rank == noMatch && (d.article.optional < 0 || d.isNews()) {
		d.out.untitled++
	}
}

var zeroAndOne = []byte("01")

// composeArticle sets the record's id, title and text, and reports whether it lacks an id.
func (d *decoder) composeArticle() (unnamed bool, err error) {
	id, title, text := &d.slots[d.article.id].value, &d.slots[d.article.title].value, &d.slots[d.text].value
	if d.slots[d.article.id].rank == noMatch {
		*id = d.otherID()
	}
	if unnamed = id.kind == null; unnamed {
		*id = value{kind: isText}
	}
	if slot := d.article.optional; slot >= 0 {
		if d.slots[slot].value = (value{kind: isJSON, raw: zeroAndOne[1:]}); d.isNews() {
			d.slots[slot].raw = zeroAndOne[:1]
		}
	}
	body, field := text, d.wants[d.text].field
	if slot := d.article.contents; d.textField == "" && d.slots[slot].kind != null {
		body, field = &d.slots[slot].value, "contents"
	}
	if body.kind == isJSON && body.raw[0] == '[' { // nested, or from Parquet
		from := len(d.scratch)
		d.json.Reset(body.raw, d.maxDepth)
		d.gatherParagraphs(&d.json)
		body.kind, body.text = isArticle, d.scratch[from:]
	}
	paragraphs, ok := body.scalar()
	if body.kind == isArticle {
		paragraphs = body.text
	} else if !ok && body.kind != null {
		return false, fmt.Errorf("field %q is %s, not text or a list of items", field, body.describe())
	}
	if title.kind != isText {
		*title = value{kind: isText, text: appendAsText(nil, title.raw)}
	}
	if len(title.text) > 0 {
		from := len(d.scratch)
		if d.scratch = append(d.scratch, title.text...); len(paragraphs) > 0 {
			d.scratch = append(append(d.scratch, ' '), paragraphs...)
		}
		paragraphs = d.scratch[from:]
	}
	*text = value{kind: isText, text: paragraphs}
	return unnamed, nil
}

// gatherParagraphs passes a list of items, and appends the content of the first
// paragraphs to the scratch, with spaces between them.
func (d *decoder) gatherParagraphs(s *jsonscan.Scanner) {
	out, left := d.scratch, d.paragraphs
	first := len(out)
	for more := s.Enter(); more; more = s.More() {
		if s.Peek() != '{' {
			s.Skip()
			continue
		}
		before := len(out)
		if before > first {
			out = append(out, ' ')
		}
		start, item := len(out), s.Pos()
		var isParagraph bool
		if out, isParagraph = d.usual.read(s, out, left > 0); !isParagraph {
			s.Rewind(item)
			out, isParagraph = d.usual.learn(s, out[:start])
		}
		if !isParagraph || left == 0 || len(out) == start {
			out = out[:before]
		}
		if isParagraph && left > 0 {
			left--
		}
	}
	d.scratch = out
}

// A paragraphForm is the text before and after the content of a paragraph item.
// Most items of a file differ in nothing else, and are read by comparing it.
type paragraphForm struct{ before, after []byte }

// read passes an item and reports whether it has the form. If it is wanted, it appends its content.
func (f *paragraphForm) read(s *jsonscan.Scanner, out []byte, wanted bool) ([]byte, bool) {
	if len(f.before) == 0 || !s.Repeat(f.before) || s.Peek() != '"' {
		return out, false
	}
	if wanted {
		out = s.AppendString(out)
	} else {
		s.Skip()
	}
	return out, s.Repeat(f.after)
}

// learn passes any item, appends its content, and takes its form if it is a paragraph.
func (f *paragraphForm) learn(s *jsonscan.Scanner, out []byte) (_ []byte, isParagraph bool) {
	item, start := s.Pos(), len(out)
	from, to := 0, 0 // of the content, if that is a string
	for more := s.Peek() == '{' && s.Enter(); more; more = s.More() {
		key := s.Key()
		switch isString := s.Peek() == '"'; {
		case isKey(key, "content") && isString:
			from = s.Pos()
			out = s.AppendString(out[:start])
			to = s.Pos()
		case isKey(key, "content"):
			out, to = appendAsText(out[:start], s.Skip()), 0
		case isKey(key, "subtype") && isString:
			n := len(out)
			out = s.AppendString(out)
			out, isParagraph = out[:n], string(out[n:]) == "paragraph"
		case isKey(key, "subtype"):
			isParagraph = false
			fallthrough
		default:
			s.Skip()
		}
	}
	if _, err := s.Err(); err == nil && isParagraph && to > 0 {
		f.before, f.after = append(f.before[:0], s.Since(item)[:from-item]...), append(f.after[:0], s.Since(to)...)
	}
	return out, isParagraph
}

// isKey is sameName for a name in lower case, and quick to refuse the usual others.
func isKey(key []byte, name string) bool {
	return len(key) >= len(name) && (key[0]|0x20 == name[0] || key[0] <= ' ') &&
		(string(key) == name || bytes.EqualFold(bytes.TrimSpace(key), []byte(name)))
}

// appendAsText appends a JSON value as Jackson's asText has it: nothing for a
// null, a list or an object, and Java's digits for a number that is not whole.
func appendAsText(dst, raw []byte) []byte {
	var v value
	v.setJSON(raw)
	text, ok := v.scalar()
	if ok && raw[0] != '"' && bytes.ContainsAny(raw, ".eE") {
		if x, err := strconv.ParseFloat(string(raw), 64); err == nil {
			return appendFloat(dst, x)
		}
	}
	return append(dst, text...)
}
