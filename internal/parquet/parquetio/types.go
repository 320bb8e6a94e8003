package parquetio

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/sparkschema"
)

// A Type is all that a file says of a field, but for its name. Its values may be null.
type Type struct {
	node *node
	hints
}

// hints are what Spark and Arrow note in a footer beyond Parquet's own types.
type hints struct {
	Spark         json.RawMessage `json:",omitempty"` // such as an interval, or a user's type
	SparkMetadata json.RawMessage `json:",omitempty"`
	// Calendar has the keys by which Spark knows how dates before 1582 were counted.
	Calendar []format.KeyValue `json:",omitempty"`
	Arrow    flatTable         `json:",omitempty"` // a Field, with such things as a time zone
	Order    []string          `json:",omitempty"` // of the categories, if they are strings and have one
	// NullableDtype says that pandas had the column as Int64 or the like.
	NullableDtype bool `json:",omitempty"`
}

func newType(n *node, h hints) *Type {
	if n.repeated() { // it is a list with nothing around it, which has no way to be null
		n = newList(n.as("array", format.Repeated))
	}
	return &Type{n.as("", format.Optional).number(0, 0, 0), h}
}

// TypeFor returns the type in which values of a kind are written when nothing else is known of them.
func TypeFor(kind Kind) *Type {
	text := newLeaf(format.ByteArray).annotate(&format.StringType{}, deprecated.UTF8)
	switch kind {
	case Text:
		return newType(text, hints{})
	case Float:
		return newType(newLeaf(format.Double), hints{})
	case Integer:
		return newType(newLeaf(format.Int64), hints{})
	case Boolean:
		return newType(newLeaf(format.Boolean), hints{})
	case Tokens:
		return newType(newList(newGroup(text.as("element", format.Required)).as("list", format.Repeated)), hints{})
	case Vector:
		return newType(vectorNode().clone(), hints{})
	}
	return newType(newLeaf(format.ByteArray).annotate(&format.JsonType{}, deprecated.Json), hints{})
}

// vectorNode returns the layout of Spark's vectors, which must not be changed.
var vectorNode = sync.OnceValue(func() *node { return nodeOf(parquet.SchemaOf(sparkschema.Vector{})) })

func nodeOf(from parquet.Node) *node {
	var children []*node
	for _, field := range from.Fields() {
		repetition := format.Required
		if field.Optional() {
			repetition = format.Optional
		} else if field.Repeated() {
			repetition = format.Repeated
		}
		children = append(children, nodeOf(field).as(field.Name(), repetition))
	}
	n, t := newGroup(children...), from.Type()
	if from.Leaf() {
		n = newLeaf(*t.PhysicalType())
	}
	if t.LogicalType() != nil && t.ConvertedType() != nil {
		n.annotate(t.LogicalType().Value, *t.ConvertedType())
	}
	return n
}

// Type returns the type of field i.
func (f *File) Type(i int) *Type {
	if f.hints == nil {
		f.hints = f.readHints()
	}
	return newType(f.fields[i].clone(), f.hints[i])
}

// IsDouble reports whether field i holds float64s, for which an original has nothing to add.
func (f *File) IsDouble(i int) bool { return f.fields[i].is(format.Double) && !f.fields[i].repeated() }

// readHints passes over those that it cannot make sense of, as Spark and Arrow do.
func (f *File) readHints() []hints {
	var calendar []format.KeyValue
	var arrow, metadata []flatTable
	var spark struct {
		Fields []struct {
			Name           string
			Type, Metadata json.RawMessage
		}
	}
	for _, pair := range f.meta.KeyValueMetadata {
		switch name, isSparks := strings.CutPrefix(pair.Key, "org.apache.spark."); {
		case pair.Key == sparkschema.Key:
			_ = json.Unmarshal([]byte(pair.Value), &spark)
		case pair.Key == arrowKey:
			arrow, metadata = decodeArrowSchema(pair.Value)
		case isSparks && slices.Contains([]string{"version", "legacyDateTime", "legacyINT96", "timeZone"}, name):
			calendar = append(calendar, pair)
		}
	}
	all, dtypes := make([]hints, len(f.fields)), decodeDtypes(metadata)
	for i, n := range f.fields {
		if len(spark.Fields) == len(all) && spark.Fields[i].Name == n.Name {
			all[i].Spark, all[i].SparkMetadata = spark.Fields[i].Type, spark.Fields[i].Metadata
		}
		if len(arrow) == len(all) && string(arrow[i].at(fieldName).Text) == n.Name {
			all[i].Arrow = arrow[i].with(fieldName, flatValue{}).with(fieldNullable, flatValue{})
			ordered := all[i].Arrow.at(fieldDictionary).Table.at(dictionaryOrdered).Scalar
			if n.kind() == Text && slices.Equal(ordered, []byte{1}) {
				all[i].Order, _ = f.readOrder(i) // reading the rows reports any damage
			}
		}
		all[i].NullableDtype = n.nullableDtype() != "" && n.nullableDtype() == dtypes[n.Name]
		if n.hasTime() {
			all[i].Calendar = calendar
		}
	}
	return all
}

func (n *node) hasTime() bool {
	perSecond, _ := n.timestamp()
	return perSecond > 0 || n.isDate() || slices.ContainsFunc(n.children, (*node).hasTime)
}

// Kind returns the form in which a Reader gives values of the type.
func (t *Type) Kind() Kind { return t.node.kind() }

// IsDouble reports whether the values are float64s.
func (t *Type) IsDouble() bool { return t.node.is(format.Double) }

type encodedType struct {
	Schema []byte
	hints
}

// String returns the type as text that ParseType reads.
func (t *Type) String() string {
	schema := encodeThrift(&format.FileMetaData{Schema: t.node.flatten(nil)})
	text, _ := json.Marshal(encodedType{schema, t.hints}) // the raw parts came out of JSON
	return string(text)
}

// ParseType returns the type whose String is text.
func ParseType(text string) (t *Type, err error) {
	defer recoverInto(&err)
	var encoded encodedType
	var meta format.FileMetaData
	if err := json.Unmarshal([]byte(text), &encoded); err != nil {
		return nil, errOriginal
	} else if _, err := decodeThrift(encoded.Schema, &meta); err != nil {
		return nil, errOriginal
	}
	n, _, err := parseNode(meta.Schema, 0)
	if err != nil || n.children == nil && n.width() < 0 {
		return nil, errOriginal
	}
	return newType(n, encoded.hints), nil
}

// sparkField describes a column of the type to Spark.
func (t *Type) sparkField(name string) sparkschema.Field {
	field := sparkschema.NewField(name, t.Spark, true)
	if t.Spark == nil {
		field.Type = t.node.sparkType()
	}
	if t.SparkMetadata != nil {
		field.Metadata = t.SparkMetadata
	}
	return field
}

// sparkType returns the type in which Spark reads one instance of n.
func (n *node) sparkType() any {
	switch repeated, element := n.list(); {
	case n.children == nil:
		return n.sparkScalar()
	case n.isVector():
		return sparkschema.TypeOf(reflect.TypeFor[sparkschema.Vector]())
	case repeated != nil:
		return sparkschema.Array(element.sparkType(), element != repeated && !element.required())
	case n.pair() != nil:
		key, value := n.pair().children[0], n.pair().children[1]
		return sparkschema.Map(key.sparkType(), value.sparkType(), !value.required())
	}
	var fields []sparkschema.Field
	for _, child := range n.children {
		typ := child.sparkType()
		if child.repeated() {
			typ = sparkschema.Array(typ, false)
		}
		fields = append(fields, sparkschema.NewField(child.Name, typ, !child.required()))
	}
	return sparkschema.Struct(fields)
}

// sparkScalar gives a type that Spark lacks as the one it is stored in, so that the other columns can be read.
func (n *node) sparkScalar() string {
	const maxPrecision = 38
	if precision, scale, ok := n.decimal(); ok && precision <= maxPrecision {
		return fmt.Sprintf("decimal(%d,%d)", precision, scale)
	}
	if bits, signed := n.integer(); bits > 0 {
		if !signed {
			bits *= 2
		}
		names := map[int]string{8: "byte", 16: "short", 32: "integer", 64: "long", 128: "decimal(20,0)"}
		if name, ok := names[bits]; ok {
			return name
		}
	}
	switch perSecond, utc := n.timestamp(); {
	case n.is(format.Int96), utc && perSecond < 1e9:
		return "timestamp"
	case perSecond > 0 && perSecond < 1e9:
		return "timestamp_ntz"
	case n.isDate():
		return "date"
	case n.isText(), n.converted(deprecated.Json):
		return "string"
	}
	return cmp.Or(map[format.Type]string{
		format.Boolean: "boolean", format.Int32: "integer", format.Int64: "long",
		format.Float: "float", format.Double: "double",
	}[n.Type.V], "binary")
}
