package dataset

import (
	"fmt"
	"iter"
	"slices"
	"strconv"

	"textml.example/textml/internal/text/jsonscan"
)

// A jsonTable is a pandas frame that was not saved as a list of records.
type jsonTable struct {
	labels []jsonMember             // of the rows, as names; the raw text is set where it is not a string
	row    func(i int) []jsonMember // valid until the next call
}

// table returns the rows of an object that is a table, as JSON objects, or else nil.
func (l layoutFinder) table(o jsonObject) (iter.Seq[[]byte], error) {
	all := func(c byte) bool {
		return !slices.ContainsFunc(o.members, func(m jsonMember) bool { return len(m.raw) > 0 && !m.starts(c) })
	}
	var t *jsonTable
	var err error
	switch {
	case l.has(o) && all('{'):
		t, err = l.byColumns(o)
	case l.has(o) && all('[') && !l.byLine:
		t, err = l.byLists(o)
	case all('{') && l.mayWrap && l.holdsRecordsByKey(o):
		t = &jsonTable{row: func(i int) []jsonMember { return l.parseAll(o.members[i].raw).members }}
		for _, m := range o.members {
			t.labels = append(t.labels, jsonMember{name: m.name})
		}
	default:
		t, err = l.bySplit(o)
	}
	if !o.whole && err != nil { // the text ends too soon to judge
		return new(jsonTable).rows, nil
	} else if t == nil {
		return nil, err
	}
	return t.rows, nil
}

// holdsRecordsByKey reports whether an object is pandas' orient "index". A record
// with a text in one inner object is not, as its text has a name such as meta.text.
func (l layoutFinder) holdsRecordsByKey(o jsonObject) bool {
	first, records := o.members[:min(len(o.members), sampleRows)], 0
	for _, m := range first {
		if l.isRecord(l.parseAll(m.raw)) {
			records++
		}
	}
	return records > 1 && 2*records > len(first) || records == 1 && len(first) == 1 && !isName(first[0].name)
}

// byColumns reads pandas' default layout: for each column, an object from the rows' labels to their values.
func (l layoutFinder) byColumns(o jsonObject) (*jsonTable, error) {
	var rows [][]jsonMember
	t, places := &jsonTable{row: func(i int) []jsonMember { return rows[i] }}, map[string]int{}
	for _, column := range o.members {
		for _, cell := range l.parseAll(column.raw).members {
			i, known := places[cell.name]
			if !known {
				i, places[cell.name] = len(rows), len(rows)
				t.labels = append(t.labels, jsonMember{name: cell.name})
				rows = append(rows, nil)
			} else if rows[i][len(rows[i])-1].name == column.name {
				return nil, fmt.Errorf("column %.60q has two rows labelled %.60q", column.name, cell.name)
			}
			rows[i] = append(rows[i], jsonMember{column.name, cell.raw})
		}
	}
	return t, nil
}

// byLists reads a list of values for each column.
func (l layoutFinder) byLists(o jsonObject) (*jsonTable, error) {
	columns := make([][]jsonMember, len(o.members))
	for k, column := range o.members {
		if columns[k] = l.parseAll(column.raw).members; len(columns[k]) != len(columns[0]) {
			return nil, fmt.Errorf("its lists could be columns, but %.60q has %d values and %.60q has %d",
				o.members[0].name, len(columns[0]), column.name, len(columns[k]))
		}
	}
	row := slices.Clone(o.members)
	return &jsonTable{labels: rowNumbers(len(columns[0])), row: func(i int) []jsonMember {
		for k := range row {
			row[k].raw = columns[k][i].raw
		}
		return row
	}}, nil
}

// bySplit reads pandas' orient "split": the names in "columns", the labels in
// "index", and a list for each row in "data". It returns nil for any other object.
func (l layoutFinder) bySplit(o jsonObject) (*jsonTable, error) {
	list := func(name string) (elements []jsonMember, found bool) {
		i := slices.IndexFunc(o.members, func(m jsonMember) bool { return m.name == name && m.starts('[') })
		if i < 0 {
			return nil, false
		}
		return l.parseAll(o.members[i].raw).members, true
	}
	columns, _ := list("columns")
	if l.nameEach(columns); !l.has(jsonObject{members: columns}) {
		return nil, nil //nolint:nilnil // it is no table, which is no fault
	}
	data, found := list("data")
	if o.whole && (!found || len(data) > 0 && !data[0].starts('[')) {
		return nil, nil //nolint:nilnil // as above
	}
	for i, row := range data {
		if n := len(l.parseAll(row.raw).members); n != len(columns) || !row.starts('[') {
			return nil, fmt.Errorf("row %d of \"data\" is not a list of %d values, one for each of \"columns\"",
				i, len(columns))
		}
	}
	labels, _ := list("index")
	if l.nameEach(labels); len(labels) != len(data) {
		labels = rowNumbers(len(data))
	}
	return &jsonTable{labels: labels, row: func(i int) []jsonMember {
		row := l.parseAll(data[i].raw).members
		for k := range row {
			row[k].name = columns[k].name
		}
		return row
	}}, nil
}

// nameEach names the elements of a list after their values.
func (l layoutFinder) nameEach(elements []jsonMember) {
	for i, m := range elements {
		if elements[i].name = string(m.raw); m.starts('"') {
			s := l.scanner(m.raw)
			elements[i].name = string(s.AppendString(nil))
		}
	}
}

func rowNumbers(n int) []jsonMember {
	labels := make([]jsonMember, n)
	for i := range labels {
		labels[i].name = strconv.Itoa(i)
	}
	return labels
}

// rows yields each row as an object. Labels other than 0, 1, 2 and so on say
// something, so they become the field "index", as pandas' reset_index has it.
func (t *jsonTable) rows(yield func([]byte) bool) {
	labelled := false
	for i, label := range t.labels {
		labelled = labelled || label.name != strconv.Itoa(i)
	}
	for i, label := range t.labels {
		object := []byte{'{'}
		if labelled && label.raw == nil { // a column of that name comes later, and so wins
			object = appendMember(object, "index", jsonscan.AppendQuoted(nil, label.name))
		} else if labelled {
			object = appendMember(object, "index", label.raw)
		}
		for _, m := range t.row(i) {
			object = appendMember(object, m.name, m.raw)
		}
		if !yield(append(object, '}')) {
			return
		}
	}
}

// cutRows is [window.cut] for the rows of a table, whose faults are placed by their row.
func (w *window) cutRows(p *plan, rows iter.Seq[[]byte], yield func(*chunk, error) bool) {
	var batch [][]byte
	size, next := 0, 0
	flush := func() bool {
		records, first := batch, next
		c := &chunk{size: size, offset: w.input.offset.Load(), decode: func(d *decoder) {
			for i := 0; i < len(records) && !d.full(); i++ {
				if err := d.jsonRecord(records[i]); err != nil {
					d.reject(err, func() RecordError { return RecordError{Path: w.input.name, Row: first + i} })
				}
			}
		}}
		batch, size, next = nil, 0, next+len(batch)
		return yield(c, nil)
	}
	for row := range rows {
		batch, size = append(batch, row), size+len(row)
		if (size >= chunkBytes || len(batch)*len(p.wants) >= chunkCells) && !flush() {
			return
		}
	}
	flush()
}
