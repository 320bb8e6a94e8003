package dataset

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"textml.example/textml/pipeline"
)

const (
	maxFields = 10_000

	// Open reads sampleBytes to learn the fields, and up to searchBytes while
	// one that was asked for has not come up.
	sampleBytes = 192 << 10
	searchBytes = 64 << 20
)

// A fieldList is the distinct fields of some records, in the order they came up.
type fieldList struct {
	list  []pipeline.Field
	index map[string]int
	full  bool // some were left out
}

// add lists the fields that are new. One that comes with two types becomes JSON.
func (l *fieldList) add(fields ...pipeline.Field) {
	if l.index == nil {
		l.index = map[string]int{}
	}
	for _, f := range fields {
		switch i, known := l.index[f.Name]; {
		case known && l.list[i].Type != f.Type:
			l.list[i].Type = pipeline.TypeJSON
		case !known && len(l.list) == maxFields:
			l.full = true
		case !known:
			l.index[f.Name], l.list = len(l.list), append(l.list, f)
		}
	}
}

func (l *fieldList) names() []string { return pipeline.NewSchema(l.list...).Names() }

// has reports whether one of the fields is, or may hold, the one a user named.
func (l *fieldList) has(field string) bool {
	return slices.ContainsFunc(l.list, func(f pipeline.Field) bool {
		r, _ := match(f.Name, field)
		return r != noMatch
	})
}

// A rank says how well a field's name fits the one that a user gave.
type rank uint8

const (
	noMatch rank = iota
	nestedLoosely
	nestedExactly
	loosely // but for case and the spaces around it
	exactly
)

// match ranks name as the field that a user asked for. If name is that of an
// object around the field, rest is the field's name inside it.
func match(name, field string) (r rank, rest string) {
	if name == field {
		return exactly, ""
	}
	trimmed := strings.TrimSpace(name)
	if strings.EqualFold(trimmed, strings.TrimSpace(field)) {
		return loosely, ""
	}
	for i := range len(field) - 1 {
		if field[i] == '.' && name == field[:i] {
			return nestedExactly, field[i+1:]
		} else if field[i] == '.' && strings.EqualFold(trimmed, field[:i]) {
			return nestedLoosely, field[i+1:]
		}
	}
	return noMatch, ""
}

func sameName(name, field string) bool {
	r, _ := match(name, field)
	return r >= loosely
}

// position returns the number that a field stands for in CSV, if it is one.
func position(field string) (n int, ok bool) {
	u, err := strconv.ParseUint(field, 10, 31)
	return int(u), err == nil
}

// A column is a field of the schema, and where its values come from.
type column struct {
	pipeline.Field
	from    string
	carried bool // it passes through, so nobody asked for it and its name is exact
	stored  bool // it is read as a float, and written as Parquet stored it
}

// fieldFor returns the field of a declared column, or else the column's own name.
func (c *config) fieldFor(column string) string {
	for _, d := range slices.Backward(c.declared) {
		if d.name == column {
			return d.field
		}
	}
	return column
}

// textFields returns the fields that may hold the text, best first.
func (c *config) textFields() []string {
	switch {
	case c.noText:
		return nil
	case c.textField != "":
		return []string{c.textField}
	case c.articles:
		return []string{"text", "contents"}
	case c.textColumn != "" && !isName(c.textColumn):
		return []string{c.textColumn} // asking for a name too would make a header of a CSV file's first row
	case c.textColumn != "":
		return []string{c.textColumn, "text"}
	}
	return []string{"text"}
}

// askedFor returns the fields that options name, the text's first.
func (c *config) askedFor() []string {
	fields := c.textFields()
	for _, d := range c.declared {
		fields = append(fields, d.field)
	}
	return fields
}

// lacking returns a field that was asked for and is not there, if any.
func (c *config) lacking(has func(field string) bool) (field string, lacks bool) {
	if texts := c.textFields(); len(texts) > 0 && !slices.ContainsFunc(texts, has) {
		return texts[0], true
	}
	for _, d := range c.declared {
		if !has(d.field) {
			return d.field, true
		}
	}
	return "", false
}

func (c *config) noSuchField(field string, names []string) error {
	more := ""
	if len(names) > 30 {
		names, more = names[:30], fmt.Sprintf(" and %d more", len(names)-30)
	}
	if slices.Contains(c.textFields(), field) {
		more += "; name the one with the text with the TextField option"
	}
	return fmt.Errorf("no field %q; the fields are %.60q%s", field, names, more)
}

// learnSchema reads the first records for their fields.
func (s *Source) learnSchema(ctx context.Context) error {
	c := s.config
	plan := &plan{config: c, sampling: true}
	for _, field := range c.askedFor() {
		plan.slot(want{field: field})
	}
	found := map[string]bool{}
	has := func(field string) bool { return found[field] }
	var inner []string
	var firstBad error
	size, records := 0, 0
	s.allSeen = true
	mayWrap := !*c.recordAFile
	for j, err := range s.newPass(plan).jobs(ctx) {
		if mayWrap && *c.recordAFile {
			if records > 0 {
				break
			}
			mayWrap = false
		}
		if _, lacks := c.lacking(has); err != nil && (lacks || records == 0) {
			return cmp.Or(firstBad, err)
		} else if err != nil {
			s.allSeen = false
			break // a pass reports it, if it comes that far
		}
		size += j.chunk.size
		j.run()
		s.fields.add(j.fields...)
		s.noteParquetTypes(j.parquetTypes)
		for _, slot := range j.found {
			found[plan.wants[slot].field] = true
		}
		if firstBad == nil && len(j.bad) > 0 && (!c.skipBad || records+j.rows == 0) {
			firstBad = j.bad[0]
		}
		records, inner = records+j.rows, append(inner, j.inner...)
		_, lacks := c.lacking(has)
		if size >= searchBytes || !lacks && (size >= sampleBytes || c.limit > 0 && records >= c.limit) {
			s.allSeen = j.isTable && len(s.files) == 1
			break
		}
	}
	if mayWrap && *c.recordAFile { // the files so far may have been taken for wrappers, whose fields are others
		s.fields = fieldList{}
		return s.learnSchema(ctx)
	}
	if field, lacks := c.lacking(has); lacks && firstBad != nil && (!c.skipBad || records == 0) {
		return firstBad
	} else if lacks && records > 0 && !s.onlyTitles() {
		slices.Sort(inner)
		return fmt.Errorf("%s: %w", s.files[0].name, c.noSuchField(field, append(s.fields.names(), slices.Compact(inner)...)))
	}
	s.text = "text"
	if texts := c.textFields(); len(texts) > 0 {
		s.text = texts[max(slices.IndexFunc(texts, has), 0)]
	}
	return s.setSchema(ctx)
}

// onlyTitles reports whether the records are articles that have no other field
// in which a body could be.
func (s *Source) onlyTitles() bool {
	return s.config.articles && s.config.textField == "" && len(s.config.declared) == 0 &&
		!slices.ContainsFunc(s.fields.names(), func(name string) bool {
			return !s.config.isIDField(name) && !sameName(name, "title")
		})
}

func stringColumn(name, from string) column {
	return column{Field: pipeline.Field{Name: name, Type: pipeline.TypeString}, from: from}
}

// textColumn returns the name of the text's column, or "" if there is none.
func (s *Source) textColumn() string {
	switch c := s.config; {
	case c.noText:
		return ""
	case c.articles:
		return cmp.Or(c.textColumn, "text")
	default:
		return cmp.Or(c.textColumn, s.text)
	}
}

// setSchema makes the columns of the fields known and the options.
func (s *Source) setSchema(ctx context.Context) error {
	c, text := s.config, s.textColumn()
	s.columns = nil
	put := func(col column) {
		i := slices.IndexFunc(s.columns, func(old column) bool { return old.Name == col.Name })
		if i < 0 { // "Text" gives its place to "text"
			i = slices.IndexFunc(s.columns, func(old column) bool {
				return old.carried && sameName(old.Name, col.Name) && sameName(old.Name, col.from)
			})
		}
		if i < 0 {
			i, s.columns = len(s.columns), append(s.columns, col)
		}
		s.columns[i] = col
	}
	if c.articles {
		put(stringColumn("id", "id"))
		if c.optionalTitles || s.fields.has(c.fieldFor("title")) {
			put(stringColumn("title", "title"))
		}
		put(stringColumn(text, cmp.Or(c.textField, "text")))
		if c.optionalTitles {
			put(column{Field: pipeline.Field{Name: titleOptional, Type: pipeline.TypeFloat}, from: titleOptional})
		}
	} else {
		for _, f := range s.fields.list {
			col := column{Field: f, from: f.Name, carried: true}
			if f.Name == "" {
				col.Name = pipeline.NewSchema(s.fields.list...).OutputName("", "_c0")
			}
			s.columns = append(s.columns, col)
		}
		if text != "" {
			put(stringColumn(text, s.text))
		}
	}
	for _, d := range c.declared {
		if d.name == text || c.articles && (d.name == "id" || d.name == "title") && d.typ != pipeline.TypeString {
			return fmt.Errorf("column %q cannot be declared as %v from field %q: it is the text's, or an article's", d.name, d.typ, d.field)
		}
		_, inParquet := s.parquetType(d.field)
		put(column{Field: pipeline.Field{Name: d.name, Type: d.typ}, from: d.field, stored: d.passes && inParquet})
	}
	for _, name := range c.spellings {
		i := slices.IndexFunc(s.columns, func(col column) bool { return col.carried && sameName(col.Name, name) })
		switch {
		case name == "" || slices.ContainsFunc(s.columns, func(col column) bool { return col.Name == name }):
		case i >= 0:
			s.columns[i].Name = name
		case len(s.fields.list) == 0:
			s.columns = append(s.columns, column{Field: pipeline.Field{Name: name, Type: pipeline.TypeJSON}, from: name, carried: true})
		}
	}
	for i, col := range s.columns { // each record may spell it its own way
		if slices.Contains(c.spellings, col.Name) && isName(col.from) && sameName(col.Name, col.from) &&
			(col.Type == pipeline.TypeString || col.Type == pipeline.TypeJSON) {
			s.columns[i].carried = false
		}
	}
	s.publish()
	s.measureVectors(ctx)
	return nil
}

func (s *Source) publish() {
	fields := make([]pipeline.Field, len(s.columns))
	for i, col := range s.columns {
		fields[i] = col.Field
	}
	if s.schema = pipeline.NewSchema(fields...).WithOriginalTypes(s.originalTypes()); !s.config.noText {
		s.schema = s.schema.WithDefault(s.textColumn())
	}
}

// measureVectors takes the size of each vector column from its first vector.
func (s *Source) measureVectors(ctx context.Context) {
	for i, col := range s.columns {
		if col.Type != pipeline.TypeVector {
			continue
		}
		plan, _ := s.planFor([]string{col.Name}) // the column exists
		size := 0
		for j, err := range s.newPass(plan).jobs(ctx) {
			if err != nil || size >= searchBytes {
				break // a pass reports the error
			}
			size += j.chunk.size
			f, err := j.frame()
			if err != nil {
				break
			}
			vectors, _ := f.Vectors(col.Name)
			if _, s.columns[i].Size = vectors.Dims(); s.columns[i].Size > 0 {
				break
			}
		}
	}
	s.publish()
}

// unlisted reports whether a field of this name should have a column and has none.
func (s *Source) unlisted(name string) bool {
	if s.config.articles {
		return sameName(name, "title") && !slices.Contains(s.schema.Names(), "title")
	}
	_, known := s.fields.index[name]
	return !known && !slices.ContainsFunc(s.config.askedFor(), func(field string) bool { return sameName(name, field) })
}
