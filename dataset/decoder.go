package dataset

import (
	"fmt"
	"slices"
	"sync"

	"textml.example/textml/internal/loan"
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

	asked     []int // the slots that are not carried, which every record must fill or leave null
	indexOnce sync.Once
	index     wantIndex
	lender    *loan.Lender // of buffers for the text; may be nil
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

// A plannedColumn has the slot of its own position. Other wants come after those of the columns.
type plannedColumn struct {
	column
	slot int
	kept bool
}

func (p *plan) slot(w want) int {
	if !w.carried {
		p.asked = append(p.asked, len(p.wants))
	}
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
	named := make(map[string]bool, len(names))
	for _, name := range names {
		named[name] = true
	}
	for _, col := range s.columns {
		keep := named[col.Name]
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
		p.planArticles(&s.fields)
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

// A decoder turns the records of one chunk at a time into columns. The reader
// of a format calls begin, set for each field, and end.
//
// A record costs what it holds, however many columns there are: a carried
// column that it lacks is not visited, and catches up on its nulls later.
type decoder struct {
	*plan
	out      *result
	slots    []slot
	filled   []int // the slots that the record has: those that were asked for, and the carried ones that were set
	builders []builder
	scratch  []byte // what has been decoded of the record

	json     jsonscan.Scanner
	bindings map[string]*binding
	order    []*binding // the fields of the JSON record before, which the next is likely to repeat
	table    []*binding // the fields of a chunk whose records all have the same
	bound    boundTable
	cells    []csvCell
	usual    paragraphForm
	trecText []byte

	partition partition // of the file that the chunk is from
}

// A slot holds the best match so far for a want.
type slot struct {
	value
	rank        rank
	from, rival *binding
}

func newDecoder(p *plan) *decoder {
	d := &decoder{
		plan: p, slots: make([]slot, len(p.wants)), builders: make([]builder, len(p.columns)),
		bindings: map[string]*binding{},
	}
	for i, col := range p.columns {
		d.builders[i].Field, d.builders[i].keepsOriginals = col.Field, col.keepsOriginals()
		d.builders[i].mayRound = col.stored
		if col.slot == p.text && !p.noText {
			d.builders[i].lender = p.lender
		}
	}
	return d
}

func (d *decoder) run(c *chunk, out *result) {
	d.out = out
	for i := range d.builders {
		d.builders[i].truncate(0)
	}
	c.decode(d)
	out.columns = make([]pipeline.Column, 0, len(d.columns))
	var absent [pipeline.TypeJSON + 1]*pipeline.Column // a column of nulls serves all the fields that the chunk lacks
	for i := 0; i < len(d.columns) && out.err == nil; i++ {
		b, col := &d.builders[i], &d.columns[i]
		if !col.kept {
			continue
		}
		shares := col.carried && len(b.nulls) == 0 && col.Type != pipeline.TypeVector
		if shares && absent[col.Type] != nil {
			out.columns = append(out.columns, *absent[col.Type])
			continue
		}
		var column pipeline.Column
		b.padTo(out.rows)
		column, out.err = b.column()
		if out.columns = append(out.columns, column); shares {
			absent[col.Type] = &out.columns[len(out.columns)-1]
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

func (d *decoder) begin() {
	for _, i := range d.filled {
		d.slots[i] = slot{}
	}
	d.filled, d.scratch = append(d.filled[:0], d.asked...), d.scratch[:0]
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
		if s.rank == noMatch && d.wants[t.slot].carried {
			d.filled = append(d.filled, t.slot)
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
	d.applyPartition()
	for _, i := range d.filled {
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
	if err := d.addRow(); err != nil {
		return err
	}
	if unnamed {
		d.out.unnamed = append(d.out.unnamed, d.out.rows)
	}
	if d.articles && !d.sampling {
		d.countArticle()
	}
	d.out.rows++
	return nil
}

// addRow appends the record to the columns that it has, or to none. Those that
// were asked for come first, so every pass finds the same fault in a bad record.
func (d *decoder) addRow() error {
	for n, i := range d.filled {
		if i >= len(d.columns) {
			continue
		}
		b, v, col := &d.builders[i], &d.slots[i].value, &d.columns[i]
		if b.padTo(d.out.rows); b.adopt(v, d.scratch) {
			d.scratch = nil
			continue
		}
		if err := b.add(v, d.maxDepth); err != nil {
			for _, k := range d.filled[:n+1] {
				if k < len(d.builders) {
					d.builders[k].truncate(d.out.rows)
				}
			}
			if err = fmt.Errorf("field %q %w", col.from, err); col.carried {
				return fatalError{err} // a pass that does not read the column would keep the row
			}
			return err
		}
	}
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
