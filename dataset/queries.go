package dataset

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"textml.example/textml/internal/text/jsonscan"
)

// A Query is a record of a query file.
type Query struct {
	ID   string // empty if the file gives it none
	Text string
}

// ReadQueries reads a file of queries, with the ids that it gives them:
//
//   - [TREC]: <top>, <topic> or <query> elements, each with a number and a title or a query.
//   - [SMART]: records of .I and .W.
//   - [JSON]: objects with a field such as "_id" or "qid", and one such as "query" or "text".
//   - [Parquet]: columns with such names, in a file whose name ends in .parquet.
//   - [TSV] and [CSV]: columns with such names, or an id and a text with no header.
//   - A list of lines such as "7:ferry", whose numbers rise, as in TREC's Million Query track.
//   - [Lines]: a query on each line, with no id, as [ReadWords] reads words.
//
// The content and the name tell the format, and [As] settles it. Lines are taken
// for a table only if they have a header, or if most start with an id and a tab,
// or if all end with a tab and an id that has a digit.
// Unless the name ends in .tsv, a first id must have a digit too. In a file whose
// name ends in .csv or .tsv, a comma or a semicolon may stand for the tab.
//
// The other options apply as for ReadWords.
func ReadQueries(path string, opts ...Option) ([]Query, error) {
	if c, err := newConfig(opts); err == nil && cmp.Or(c.format, formatOf(path)) == Parquet {
		return parquetQueries(path, opts)
	}
	var queries []Query
	err := readList(path, opts, func(c *config, w *window) syntax {
		return c.querySyntax(w, func(q Query) { queries = append(queries, q) })
	})
	if err != nil {
		return nil, err
	}
	return queries, nil
}

// The names of a query's fields, best first.
const (
	queryIDNames = "qid query_id query-id queryid _id id topic_id topic-id topicid question_id q_id number num"
	queryNames   = "query text query_text query-text title question contents"
)

func (c *config) querySyntax(w *window, add func(Query)) syntax {
	head, named := w.buf, formatOf(w.input.name)
	guess := c.format == ""
	switch element := topicElement(head); {
	case c.format == TREC || guess && element != "":
		return topicSyntax(cmp.Or(element, "top"), add)
	case c.format == SMART || guess && startsSMART(head):
		return syntax{split: splitSMART, decode: func(_ *decoder, record []byte) error {
			q, err := smartQuery(record)
			add(q)
			return err
		}}
	case c.format == JSON || guess && c.hasJSONQueries(head, w.atEOF(), named):
		syn := jsonSyntax(head, c.maxDepth)
		syn.decode = func(_ *decoder, record []byte) error { return c.jsonQuery(record, add) }
		return syn
	case c.format == CSV || c.format == TSV || guess:
		if t := c.findQueryTable(w, cmp.Or(c.format, named)); t != nil {
			return t.syntax(add)
		}
	}
	if form := numberedForm(w.buf, w.atEOF()); guess && form != nil {
		return numberedList(form, add)
	}
	return lineList(func(line string) { add(Query{Text: line}) })
}

// hasJSONQueries reports whether head is JSON, though perhaps with a fault. Unless
// the name says so, its first value must end a line, or go on after head: a plain
// list may start with a query about JSON.
func (c *config) hasJSONQueries(head []byte, atEOF bool, named Format) bool {
	if named == JSON {
		return startsJSON(head) || slices.ContainsFunc(bytes.Split(head, newline), startsJSON)
	} else if !startsJSON(head) {
		return false
	}
	s := jsonscan.Scanner{NonFinite: true}
	s.Reset(head, c.maxDepth)
	s.Skip()
	if at, err := s.Err(); err != nil {
		return !atEOF && mayBeCutOff(head, at)
	}
	return isBlank(head[s.Pos():indexFrom(head, s.Pos(), '\n')])
}

func (c *config) jsonQuery(record []byte, add func(Query)) error {
	record = trimLine(record)
	if len(record) == 0 {
		return nil
	}
	s := jsonscan.Scanner{NonFinite: true}
	s.Reset(record, c.maxDepth)
	var names []string
	var values [][]byte
	for more := s.Peek() == '{' && s.Enter(); more; more = s.More() {
		names = append(names, string(s.Key()))
		values = append(values, s.Skip())
	}
	if _, err := s.Err(); err != nil {
		return explainJSON(err, c.maxDepth)
	} else if !s.AtEnd() {
		return fmt.Errorf("the record is not one JSON object: it starts with %.20q", record)
	}
	id, text := queryColumns(names)
	if text < 0 {
		return noQueryField(names)
	}
	var q Query
	for i, dst := range [...]*string{&q.ID, &q.Text} {
		var v value
		k := [...]int{id, text}[i]
		if k >= 0 {
			v.setJSON(values[k])
		}
		scalar, ok := v.scalar()
		if !ok && v.kind != null {
			return fmt.Errorf("field %q is %s, not text", names[k], v.describe())
		}
		*dst = strings.TrimSpace(string(scalar))
	}
	add(q)
	return nil
}

func parquetQueries(path string, opts []Option) ([]Query, error) {
	s, err := Open(path, append(slices.Clip(opts), NoText())...)
	if err != nil {
		return nil, err
	}
	defer s.Close() //nolint:errcheck // nothing was written
	names := s.Schema().Names()
	if _, text := queryColumns(names); text < 0 {
		return nil, fail(fmt.Errorf("%s: %w", path, noQueryField(names)))
	}
	var lines bytes.Buffer // JSON spells a column of any type as the other formats would
	if err := WriteJSONLines(context.Background(), &lines, s); err != nil {
		return nil, err
	}
	var queries []Query
	for line := range bytes.Lines(lines.Bytes()) {
		if err := s.config.jsonQuery(line, func(q Query) { queries = append(queries, q) }); err != nil {
			return nil, fail(&RecordError{Path: path, Row: len(queries), Err: err})
		}
	}
	return queries, nil
}

// queryColumns returns which of the names are those of a query's id and text, or -1.
func queryColumns(names []string) (id, text int) {
	find := func(wanted string) int {
		for field := range strings.FieldsSeq(wanted) {
			i := slices.IndexFunc(names, func(name string) bool {
				return sameName(strings.ReplaceAll(strings.TrimSpace(name), " ", "_"), field)
			})
			if i >= 0 {
				return i
			}
		}
		return -1
	}
	return find(queryIDNames), find(queryNames)
}

func noQueryField(names []string) error {
	return fmt.Errorf(`no field is named "query", "text", "title" or "question"; the fields are %.40q`,
		names[:min(len(names), 30)])
}
