package dataset

import (
	"slices"
	"strings"
	"unicode"

	"textml.example/textml/pipeline"
)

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

// A wantIndex finds the few slots that a field could go to, so that binding a wide file takes linear time.
type wantIndex struct {
	byName   map[string][]int // by the foldedName of the wanted field, and of each object that may be around it
	byNumber map[int][]int
}

func newWantIndex(wants []want) wantIndex {
	index := wantIndex{byName: make(map[string][]int, len(wants)), byNumber: map[int][]int{}}
	for slot, w := range wants {
		for end := range len(w.field) + 1 {
			if end == len(w.field) || w.field[end] == '.' && !w.carried {
				key := foldedName(w.field[:end])
				index.byName[key] = append(index.byName[key], slot)
			}
		}
		if n, numbered := position(w.field); numbered && !w.carried {
			index.byNumber[n] = append(index.byNumber[n], slot)
		}
	}
	return index
}

// foldedName is equal for two names if they are equal but for case and the spaces around them.
func foldedName(name string) string {
	return strings.Map(func(r rune) rune {
		least := r
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			least = min(least, other)
		}
		return least
	}, strings.TrimSpace(name))
}

// candidates returns, in order, some slots among which are all that the field fits.
func (p *plan) candidates(name string, number int) []int {
	p.indexOnce.Do(func() { p.index = newWantIndex(p.wants) })
	slots := slices.Concat(p.index.byName[foldedName(name)], p.index.byNumber[number])
	slices.Sort(slots)
	return slices.Compact(slots)
}

// bind finds the slots for a field, which in CSV has a number as well as a name.
func (p *plan) bind(name string, number int) *binding {
	return p.bindAmong(p.candidates(name, number), name, number)
}

func (p *plan) bindAmong(slots []int, name string, number int) *binding {
	b := &binding{name: name}
	for _, slot := range slots {
		w := p.wants[slot]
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

// A boundTable is the bindings of a table's fields, which a decoder keeps for the table's next chunk.
type boundTable struct {
	bindings []*binding
	numbered bool
}

// bindTable binds and notes the fields of a file whose records all have the same.
func (d *decoder) bindTable(fields []pipeline.Field, numbered bool) []*binding {
	same := func(b *binding, f pipeline.Field) bool { return b.name == f.Name }
	if d.bound.numbered != numbered || !slices.EqualFunc(d.bound.bindings, fields, same) {
		d.bound = boundTable{make([]*binding, len(fields)), numbered}
		for i, f := range fields {
			number := 0
			if numbered {
				number = i + 1
			}
			d.bound.bindings[i] = d.bind(f.Name, number)
		}
	}
	d.out.isTable, d.out.fields = true, slices.Grow(d.out.fields, len(fields))
	for i, b := range d.bound.bindings {
		d.note(b, fields[i].Type)
		for _, t := range b.targets {
			if d.sampling && t.rest == "" {
				d.out.found = append(d.out.found, t.slot)
			}
		}
	}
	return d.bound.bindings
}
