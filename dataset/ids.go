package dataset

import (
	"bytes"
	"slices"
	"strings"

	"textml.example/textml/pipeline"
)

// IDField names the field that holds each record's id, as [TextField] names the
// text's. The column is the string column "id".
//
// Without it, [Articles] takes the first of "id", "_id", "docid", "doc_id",
// "docno" and "pid" that a record has. In a CSV or TSV file with no header it
// takes the first column, if its values are single words that seldom repeat.
func IDField(name string) Option { return Column("id", name, pipeline.TypeString) }

// otherIDFields returns the fields that stand in for an article's "id", best first.
func (c *config) otherIDFields() []string {
	if c.declares("id") {
		return nil
	}
	fields := []string{"_id", "docid", "doc_id", "docno", "pid"}
	if sameName(c.textField, "passage") { // as in MS MARCO, where docid is the page that has the passage
		fields = []string{"_id", "pid", "docid", "doc_id", "docno"}
	}
	return slices.DeleteFunc(fields, func(field string) bool { return sameName(c.textField, field) })
}

func (c *config) declares(column string) bool {
	return slices.ContainsFunc(c.declared, func(d declaration) bool { return d.name == column })
}

func (c *config) isIDField(name string) bool {
	return slices.ContainsFunc(append(c.otherIDFields(), "id"), func(f string) bool { return sameName(name, f) })
}

// otherID returns the id of an article that has no field "id". Nobody asked for
// these fields, so one that holds a list or an object is no fault.
func (d *decoder) otherID() value {
	for _, i := range d.article.otherIDs {
		v := d.slots[i].value
		if v.kind == isJSON && v.raw[0] == '{' { // MongoDB exports an id as {"$oid": "..."}
			v.setJSON(nested(v.raw, "$oid", d.maxDepth))
		}
		if _, ok := v.scalar(); ok {
			return v
		}
	}
	return value{}
}

// startsWithIDs reports whether the first column could name the rows: it has
// single words, and nearly all differ, which labels do not.
func (s *csvSample) startsWithIDs() bool {
	const longest = 512
	if s.width < 2 || s.width > 2 && len(s.rows) < 2 || s.usual*2 <= len(s.rows) {
		return false
	}
	ids := map[string]bool{}
	for _, row := range s.rows {
		id := s.name(row.cells[0])
		if id != "" && len(id) <= longest && len(row.cells) > 1 && !strings.ContainsAny(id, " \t\n") {
			ids[id] = true
		}
	}
	return len(ids)*10 >= len(s.rows)*9
}

// isIDAndText reports whether the rows are articles of an id and a text with no
// header, as MS MARCO's are, and no option says otherwise.
func (c *config) isIDAndText(s *csvSample) bool {
	if !c.articles || c.textField != "" || c.header != nil && *c.header || !s.startsWithIDs() {
		return false
	}
	hasThird := func(row sampleRow) bool { return csvRow{cells: row.cells[min(2, len(row.cells)):]}.filled() > 0 }
	if s.width > 2 && slices.ContainsFunc(s.rows, hasThird) { // a spreadsheet may add empty columns
		return false
	}
	if slices.ContainsFunc(c.declared, func(d declaration) bool { return d.name != "id" || d.field != "1" }) {
		return false
	}
	top := s.rows[0]
	if c.header != nil || hasDigit(top.cells[0].text) {
		return true
	}
	// Ids with no digit must not be taken from a header, nor from the first words of sentences.
	named, err := s.hasHeader(0, "2")
	digitsBelow := len(s.rows) > 1 && !slices.ContainsFunc(s.rows[1:], func(row sampleRow) bool {
		return !hasDigit(row.cells[0].text)
	})
	return !named && err == nil && !digitsBelow && !c.isIDField(s.name(top.cells[0])) && !s.prose()
}

// nameArticleColumns names the id's column in a file with no header, and the
// text's if there is no other.
func (c *config) nameArticleColumns(s *csvSample, names []string) {
	takesFirst := slices.ContainsFunc(c.askedFor(), func(field string) bool {
		n, _ := position(field)
		return n == 1
	})
	if c.isIDAndText(s) {
		names[0], names[1] = "id", "text"
	} else if c.articles && !takesFirst && !c.declares("id") && s.startsWithIDs() {
		names[0] = "id"
	}
}

func hasDigit(text []byte) bool { return bytes.ContainsAny(text, "0123456789") }
