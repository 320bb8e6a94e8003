package dataset

import (
	"maps"
	"math/big"
	"slices"

	"textml.example/textml/dataset/internal/listing"
	"textml.example/textml/internal/parquet/parquetio"
	"textml.example/textml/pipeline"
)

// byFolder is the rank of a column that a folder's name gives. As in Spark, it
// wins over a field of the same name in the file.
const byFolder = exactly + 1

// A partition is the columns that the folders named key=value give every row of a file.
type partition []partitionColumn

type partitionColumn struct {
	field   pipeline.Field
	binding *binding
	value   value
}

// bindPartition finds the slots for the columns of a file's folders.
func (p *plan) bindPartition(values []listing.Value) (columns partition) {
	for _, v := range values {
		col := partitionColumn{field: pipeline.Field{Name: v.Key, Type: pipeline.TypeJSON}, binding: p.bind(v.Key, 0)}
		col.binding.targets = slices.DeleteFunc(col.binding.targets, func(t target) bool { return t.rest != "" })
		for i := range col.binding.targets {
			col.binding.targets[i].rank = byFolder
		}
		if v.Type == listing.String {
			col.field.Type = pipeline.TypeString
		}
		// A string column takes the text as the folder spells it, and a JSON column the typed value.
		if !v.Null {
			col.value = value{kind: isText, text: []byte(v.Text)}
		}
		if v.JSON != "" {
			col.value.raw, col.value.original = []byte(v.JSON), parquetValue(v)
		}
		columns = append(columns, col)
	}
	return columns
}

// without returns the options for a file's own fields, which ask for none that its folders give.
func (c *config) without(values []listing.Value) *config {
	if len(values) == 0 {
		return c
	}
	given := func(field string) bool {
		return slices.ContainsFunc(values, func(v listing.Value) bool { return sameName(v.Key, field) })
	}
	own := *c
	own.declared = slices.DeleteFunc(slices.Clone(c.declared), func(d declaration) bool { return given(d.field) })
	if texts := c.textFields(); len(texts) > 0 && given(texts[0]) {
		own.noText = true
	}
	return &own
}

// parquetValue returns a value with the type that Spark would write, where its JSON does not show that.
func parquetValue(v listing.Value) *pipeline.Original {
	var s parquetio.Constant
	n, _ := new(big.Int).SetString(v.JSON, 10)
	switch {
	case v.Null:
		return nil
	case v.Type == listing.Int && n != nil:
		s = parquetio.Int32(int32(n.Int64()))
	case v.Type == listing.Decimal && n != nil:
		s = parquetio.Whole(n)
	case v.Type == listing.Date:
		s = parquetio.Date(v.Time)
	case v.Type == listing.Timestamp:
		s = parquetio.LocalTime(v.Time)
	default:
		return nil
	}
	return &pipeline.Original{Type: s.Type, Value: s.Original}
}

// addTo gives the rows of a chunk the columns.
func (p partition) addTo(c *chunk) {
	if len(p) == 0 {
		return
	}
	decode := c.decode
	c.decode = func(d *decoder) {
		d.partition = p
		decode(d)
		if d.partition = nil; len(d.out.fields) > 0 {
			p.note(d.out)
		}
	}
}

// note lists the columns after the file's own fields, or in the place of those that they replace.
func (p partition) note(out *result) {
	types := map[string]string{}
	maps.Copy(types, out.parquetTypes) // which all chunks of the file share
	for _, col := range p {
		replaced := func(f pipeline.Field) bool { return sameName(f.Name, col.field.Name) }
		at := slices.IndexFunc(out.fields, replaced)
		if at < 0 {
			at = len(out.fields)
		} else {
			delete(types, out.fields[at].Name)
		}
		out.fields = slices.Insert(slices.DeleteFunc(out.fields, replaced), at, col.field)
		if col.value.original != nil {
			types[col.field.Name] = col.value.original.Type
		}
		for _, t := range col.binding.targets {
			if len(out.found) > 0 && !slices.Contains(out.found, t.slot) { // in sampling, of a table with no rows
				out.found = append(out.found, t.slot)
			}
		}
	}
	out.parquetTypes = types
}

// applyPartition sets the columns in the record that is about to end.
func (d *decoder) applyPartition() {
	for i := range d.partition {
		d.set(d.partition[i].binding, &d.partition[i].value)
	}
}
