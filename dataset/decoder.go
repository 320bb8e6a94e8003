package dataset

import (
	"fmt"
	"slices"

	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

// A plan says which fields a pass takes from each record, and what it makes of them.
type plan struct {
	*config
	wants    []want
	columns  []plannedColumn
	schema   pipeline.Schema // of the columns that are kept
	text     int             // the text's slot
	article  articleSlots
	sampling bool // it only looks for fields
}

// A want is a field to take. Its place in the plan's list is its slot.
type want struct {
	field   string
	carried bool
	use     use
}

// A use says what the JSON reader should do with a value while it passes over it.
type use uint8

const (
	asWritten    use = iota
	asText           // decode a string
	asParagraphs     // decode a string, or gather an article's paragraphs from a list
)

type plannedColumn struct {
	column
	slot int
	kept bool
}

func (p *plan) slot(w want) int {
	p.wants = append(p.wants, w)
	return len(p.wants) - 1
}

// planFor plans a pass for the named columns. Those that were asked for at Open
// are always checked, so that every pass skips the same records.
func (s *Source) planFor(names []string) (*plan, error) {
	if len(names) == 0 && len(s.columns) > 0 {
		names = []string{s.schema.Default()}
	}
	p := &plan{config: s.config}
	var kept []string
	for _, col := range s.columns {
		keep := slices.Contains(names, col.Name)
		if keep {
			kept = append(kept, col.Name)
		} else if col.carried {
			continue
		}
		w := want{field: col.from, carried: col.carried}
		if col.Type == pipeline.TypeString {
			w.use = asText
		}
		slot := p.slot(w)
		if col.Name == s.textColumn() {
			p.text = slot
		}
		p.columns = append(p.columns, plannedColumn{col, slot, keep})
	}
	if p.articles {
		p.planArticles()
	}
	for _, name := range names {
		if _, err := s.schema.Field(name); err != nil {
			return nil, err
		}
	}
	var err error
	p.schema, err = s.schema.Select(kept...)
	return p, err
}

// A binding says where the values of a field go.
type binding struct {
	name    string
	targets []target
	use     use
	noted   *result // the last result that lists the field
}

type target struct {
	slot int
	rank rank
	rest string // the nested field to take
}

// bind finds the slots for a field, which in CSV has a number as well as a name.
func (p *plan) bind(name string, number int) *binding {
	b := &binding{name: name}
	for slot, w := range p.wants {
		r, rest := match(name, w.field)
		if n, numbered := position(w.field); w.carried && r != exactly {
			r = noMatch
		} else if numbered && !w.carried && number > 0 {
			if r, rest = noMatch, ""; n == number {
				r = exactly
			}
		}
		if r != noMatch {
			b.targets = append(b.targets, target{slot, r, rest})
		}
		if r >= loosely {
			b.use = max(b.use, w.use)
		}
	}
	return b
}

// A decoder turns the records of one chunk at a time into columns. The reader
// of a format calls begin, set for each field, and end.
type decoder struct {
	*plan
	out      *result
	slots    []slot
	builders []builder
	scratch  []byte // what has been decoded of the record

	json     jsonscan.Scanner
	bindings map[string]*binding
	order    []*binding // the fields of the JSON record before, which the next is likely to repeat
	table    []*binding // the fields of a chunk whose records all have the same
	cells    []csvCell
	usual    paragraphForm
	trecText []byte
}

// A slot holds the best match so far for a want.
type slot struct {
	value
	rank        rank
	from, rival *binding
}

func newDecoder(p *plan) *decoder {
	d := &decoder{plan: p, slots: make([]slot, len(p.wants)), builders: make([]builder, len(p.columns)), bindings: map[string]*binding{}}
	for i, col := range p.columns {
		d.builders[i].Field, d.builders[i].keepsOriginals = col.Field, col.keepsOriginals()
	}
	return d
}

func (d *decoder) run(c *chunk, out *result) {
	d.out = out
	for i := range d.builders {
		d.builders[i].truncate(0)
	}
	c.decode(d)
	for i, col := range d.columns {
		if col.kept && out.err == nil {
			var column pipeline.Column
			column, out.err = d.builders[i].column()
			out.columns = append(out.columns, column)
		}
	}
}

// full reports whether the decoder wants no more records of the chunk.
func (d *decoder) full() bool { return d.out.err != nil || d.out.rows == d.out.room }

// note lists a field among those of the chunk.
func (d *decoder) note(b *binding, typ pipeline.Type) {
	if b.noted != d.out && len(d.out.fields) <= maxFields {
		b.noted, d.out.fields = d.out, append(d.out.fields, pipeline.Field{Name: b.name, Type: typ})
	}
}

// bindTable binds and notes the fields of a file whose records all have the same.
func (d *decoder) bindTable(fields []pipeline.Field, numbered bool) []*binding {
	bindings := make([]*binding, len(fields))
	d.out.isTable = true
	for i, f := range fields {
		number := 0
		if numbered {
			number = i + 1
		}
		bindings[i] = d.bind(f.Name, number)
		d.note(bindings[i], f.Type)
		for _, t := range bindings[i].targets {
			if d.sampling && t.rest == "" {
				d.out.found = append(d.out.found, t.slot)
			}
		}
	}
	return bindings
}

func (d *decoder) begin() {
	clear(d.slots)
	d.scratch = d.scratch[:0]
}

func (d *decoder) set(b *binding, v *value) {
	for _, t := range b.targets {
		v, s := v, &d.slots[t.slot]
		if t.rest != "" {
			raw := nested(v.raw, t.rest, d.maxDepth)
			if raw == nil {
				continue
			}
			v = &value{}
			v.setJSON(raw)
		}
		if t.rank > s.rank || t.rank == s.rank && s.from.name == b.name {
			s.value, s.rank, s.from, s.rival = *v, t.rank, b, nil
		} else if t.rank == s.rank {
			s.rival = b
		}
	}
}

// A fatalError is a fault in a record that SkipBad does not pass over.
type fatalError struct{ error }

func (e fatalError) Unwrap() error { return e.error }

// end makes a row of the record, or says why it is a bad one.
func (d *decoder) end() error {
	for i := range d.slots {
		if s := &d.slots[i]; d.sampling && s.rank != noMatch && !slices.Contains(d.out.found, i) {
			d.out.found = append(d.out.found, i)
		} else if s.rival != nil && !d.sampling {
			return fmt.Errorf("both %q and %q could be the field %q", s.from.name, s.rival.name, d.wants[i].field)
		}
	}
	unnamed := false
	switch {
	case d.sampling:
	case d.articles:
		var err error
		if unnamed, err = d.composeArticle(); err != nil {
			return err
		}
	case !d.noText && d.slots[d.text].kind == null:
		d.out.dropped++
		return nil
	}
	for i := range d.columns {
		col := &d.columns[i]
		if err := d.builders[i].add(&d.slots[col.slot].value, d.maxDepth); err != nil {
			for k := range d.builders[:i+1] {
				d.builders[k].truncate(d.out.rows)
			}
			if err = fmt.Errorf("field %q %w", col.from, err); col.carried {
				return fatalError{err} // a pass that does not read the column would keep the row
			}
			return err
		}
	}
	if unnamed {
		d.out.unnamed = append(d.out.unnamed, d.out.rows)
	}
	if d.article.titled && d.slots[d.article.title].rank == noMatch {
		d.out.untitled++
	}
	d.out.rows++
	return nil
}

// reject ends the pass at a bad record, or skips it.
func (d *decoder) reject(err error, place func() RecordError) {
	_, fatal := err.(fatalError) //nolint:errorlint // it is never wrapped
	skip := d.sampling || d.skipBad && !fatal
	if skip {
		if d.out.skipped++; len(d.out.bad) == maxListed {
			return
		}
	}
	e := place()
	if e.Err = err; skip {
		d.out.bad = append(d.out.bad, &e)
	} else {
		d.out.err = &e
	}
}
