package parquetio

import (
	"encoding/base64"
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

// arrowKey is where pandas, Polars and Arrow keep their schema in a footer. It
// has what Parquet's lacks: time zones, durations, categories, and lists of a fixed size.
const arrowKey = "ARROW:schema"

// The slots of Arrow's Field table.
const (
	fieldName = iota
	fieldNullable
	fieldTypeTag
	fieldType
	fieldDictionary
	fieldChildren
	fieldMetadata
)

// The slots of a dictionary's table, after its id.
const (
	dictionaryIndex = 1 + iota // the type of the index
	dictionaryOrdered
)

// wideDictionary returns a dictionary with an index of 32 bits.
func wideDictionary() flatTable { return flatTable{{}, {Table: flatTable{scalar(32), boolean(true)}}} }

// Some tags of Arrow's types.
const (
	arrowInt         = 2
	arrowFloat       = 3
	arrowBinary      = 4
	arrowUTF8        = 5
	arrowBool        = 6
	arrowDecimal     = 7
	arrowDate        = 8
	arrowTime        = 9
	arrowTimestamp   = 10
	arrowInterval    = 11
	arrowList        = 12
	arrowStruct      = 13
	arrowUnion       = 14
	arrowFixedBinary = 15
	arrowFixedList   = 16
	arrowMap         = 17
	arrowDuration    = 18
	arrowLastType    = 26
)

// arrowTypeShape returns the slots of a type's table, as flatReader.plain takes them.
func arrowTypeShape(tag byte) string {
	if tag == 0 || tag == arrowUnion || tag > arrowLastType {
		panic(failure{errSchema})
	}
	return map[byte]string{
		arrowInt: "41", arrowFloat: "2", arrowDecimal: "444", arrowDate: "2", arrowTime: "24", arrowTimestamp: "2s",
		arrowInterval: "2", arrowFixedBinary: "4", arrowFixedList: "4", arrowMap: "1", arrowDuration: "2",
	}[tag]
}

// continuation starts a message of Arrow's, before its length.
const continuation = "\xff\xff\xff\xff"

// decodeArrowSchema returns the fields of a schema and its keys and values, or nil if it cannot.
func decodeArrowSchema(text string) (fields, metadata []flatTable) {
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil || len(data) < 8 {
		return nil, nil
	}
	defer recoverInto(&err)
	if string(data[:4]) == continuation {
		data = data[4:]
	}
	r := &flatReader{data: data[4:], work: 4 * len(data)}
	const messageHeader, schemaFields, schemaMetadata = 2, 1, 2
	schema := r.follow(r.slot(r.follow(0), messageHeader))
	return r.tables(schema, schemaFields, func(at int) flatTable { return r.arrowField(at, 0) }).Tables,
		r.tables(schema, schemaMetadata, r.keyValue).Tables
}

func (r *flatReader) keyValue(table int) flatTable { return r.plain(table, "ss") }

func (r *flatReader) arrowField(table, depth int) flatTable {
	if depth > maxDepth {
		panic(failure{errSchema})
	}
	field := r.plain(table, "s11").with(fieldMetadata, r.tables(table, fieldMetadata, r.keyValue))
	field[fieldType].Table = r.plain(r.follow(r.slot(table, fieldType)), arrowTypeShape(field[fieldTypeTag].Scalar[0]))
	field[fieldChildren] = r.tables(table, fieldChildren, func(at int) flatTable { return r.arrowField(at, depth+1) })
	if at := r.slot(table, fieldDictionary); at != 0 {
		at = r.follow(at)
		field[fieldDictionary].Table = wideDictionary()
		if index := r.slot(at, dictionaryIndex); index != 0 && depth == 0 {
			field[fieldDictionary].Table = flatTable{
				{}, {Table: r.plain(r.follow(index), arrowTypeShape(arrowInt))}, r.plain(at, "001")[dictionaryOrdered],
			}
		}
	}
	return field
}

// MaxCategories returns how many distinct values Arrow can read in the type, if
// it is a category with an index of under 32 bits, or else 0.
func (t *Type) MaxCategories() int {
	bits := t.Arrow.at(fieldDictionary).Table.at(dictionaryIndex).Table.at(0).Scalar
	if len(bits) == 0 || bits[0] != 8 && bits[0] != 16 {
		return 0
	}
	return 1<<(bits[0]-1) - 1
}

// WithManyCategories returns the type without that limit, and without an order, as it is for values not known.
func (t *Type) WithManyCategories() *Type {
	wide := t.withoutOrder()
	if t.MaxCategories() > 0 {
		wide.Arrow = t.Arrow.with(fieldDictionary, flatValue{Table: wideDictionary()})
	}
	return wide
}

// durationUnits returns the units of the durations in a field, in a form that can be compared.
func (t flatTable) durationUnits() (units string) {
	if slices.Equal(t.at(fieldTypeTag).Scalar, []byte{arrowDuration}) {
		units = "duration " + string(t.at(fieldType).Table.at(0).Scalar)
	}
	for _, child := range t.at(fieldChildren).Tables {
		units += child.durationUnits()
	}
	return units
}

// encodeArrowSchema returns Arrow's schema of the columns, or "" if it would add
// nothing, or a column has a type that cannot be put in Arrow's terms here.
func encodeArrowSchema(columns []Column) string {
	metadata := encodeDtypes(columns)
	if metadata == nil && !slices.ContainsFunc(columns, func(c Column) bool { return c.Type.Arrow != nil }) {
		return ""
	}
	var fields []flatTable
	dictionaries := uint64(0)
	for _, c := range columns {
		field := c.Type.Arrow
		if field == nil {
			if field = c.Type.node.arrowField(); field == nil {
				return ""
			}
		}
		if dictionary := field.at(fieldDictionary).Table; dictionary != nil {
			dictionary = dictionary.with(dictionaryOrdered, boolean(c.Type.Order != nil))
			field = field.with(fieldDictionary, flatValue{Table: dictionary})
		}
		field = field.with(fieldName, flatValue{Text: []byte(c.Name)}).with(fieldNullable, scalar(1))
		fields = append(fields, numberDictionaries(field, &dictionaries))
	}
	const version5, isSchema = 4, 1
	w := flatWriter{data: append([]byte(continuation), make([]byte, 8)...)}
	schema := flatTable{{}, {Tables: fields}, {Tables: metadata}}
	w.table(8, flatTable{scalar(version5), scalar(isSchema), {Table: schema}})
	w.reserve(0)
	w.put(4, len(w.data)-8)
	return base64.StdEncoding.EncodeToString(w.data)
}

// numberDictionaries gives each dictionary an id of its own, as the fields may come from several files.
func numberDictionaries(field flatTable, next *uint64) flatTable {
	if dictionary := field.at(fieldDictionary).Table; dictionary != nil {
		id := flatValue{Scalar: binary.LittleEndian.AppendUint64(nil, *next)}
		field, *next = field.with(fieldDictionary, flatValue{Table: dictionary.with(0, id)}), *next+1
	}
	children := []flatTable{}
	for _, child := range field.at(fieldChildren).Tables {
		children = append(children, numberDictionaries(child, next))
	}
	return field.with(fieldChildren, flatValue{Tables: children})
}

// scalar returns a small number, which fits a slot of any width.
func scalar(x int) flatValue { return flatValue{Scalar: []byte{byte(x)}} }

func boolean(x bool) flatValue {
	if x {
		return scalar(1)
	}
	return scalar(0)
}

// arrowField returns the Field that Arrow reads n as, or nil for a rarer type.
func (n *node) arrowField() flatTable {
	tag, typ, children := arrowStruct, flatTable{}, n.children
	_, element := n.list()
	precision, scale, isDecimal := n.decimal()
	perSecond, utc := n.timestamp()
	switch bits, signed := n.integer(); {
	case n.repeated():
		return nil
	case bits > 0:
		tag, typ = arrowInt, flatTable{scalar(bits), boolean(signed)}
	case n.floatBits() > 0:
		tag, typ = arrowFloat, flatTable{scalar(n.floatBits() / 32)}
	case n.isText(), n.converted(deprecated.Json):
		tag = arrowUTF8
	case n.is(format.Boolean):
		tag = arrowBool
	case isDecimal && precision <= 38 && scale >= 0 && scale <= precision:
		tag, typ = arrowDecimal, flatTable{scalar(int(precision)), scalar(int(scale))}
	case n.isDate():
		tag, typ = arrowDate, flatTable{scalar(0)} // days
	case perSecond > 0:
		tag, typ = arrowTimestamp, flatTable{scalar(map[int64]int{1e3: 1, 1e6: 2, 1e9: 3}[perSecond]), {}}
		if utc && !n.is(format.Int96) {
			typ[1].Text = []byte("UTC")
		}
	case n.is(format.ByteArray) && !n.annotated():
		tag = arrowBinary
	case element != nil:
		tag, children = arrowList, []*node{element}
	case n.children == nil || n.annotated():
		return nil
	}
	fields := []flatTable{}
	for _, child := range children {
		if fields = append(fields, child.arrowField()); fields[len(fields)-1] == nil {
			return nil
		}
	}
	return flatTable{{Text: []byte(n.Name)}, boolean(!n.required()), scalar(tag), {Table: typ}, {}, {Tables: fields}}
}
