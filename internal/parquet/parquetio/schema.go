package parquetio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// maxDepth keeps the levels of a value within a byte, with room for endOfLeaf.
const maxDepth = 250

// A node is a part of a schema.
type node struct {
	format.SchemaElement
	children []*node
	def, rep uint8 // the levels at which it is present
	from, to int   // its leaves
}

var errSchema = errors.New("the schema is malformed")

// parseNode takes a node and all below it from the start of a flattened schema.
func parseNode(elements []format.SchemaElement, depth int) (n *node, rest []format.SchemaElement, err error) {
	if len(elements) == 0 || depth > maxDepth {
		return nil, nil, errSchema
	}
	n, rest = &node{SchemaElement: elements[0]}, elements[1:]
	for range n.NumChildren.V {
		var child *node
		if child, rest, err = parseNode(rest, depth+1); err != nil {
			return nil, nil, err
		}
		n.children = append(n.children, child)
	}
	if n.children == nil && depth > 0 && (!n.Type.Valid || n.width() < 0) {
		return nil, nil, fmt.Errorf("the field %q has no type", n.Name)
	}
	return n, rest, nil
}

// number sets the levels of n and of all below it, and numbers its leaves from first.
func (n *node) number(def, rep uint8, first int) *node {
	if n.def, n.rep, n.from, n.to = def, rep, first, first; !n.required() {
		n.def++
	}
	if n.repeated() {
		n.rep++
	}
	for _, child := range n.children {
		n.to = child.number(n.def, n.rep, n.to).to
	}
	if n.children == nil {
		n.to++
	}
	return n
}

func (n *node) flatten(elements []format.SchemaElement) []format.SchemaElement {
	elements = append(elements, n.SchemaElement)
	for _, child := range n.children {
		elements = child.flatten(elements)
	}
	return elements
}

// paths returns the nodes from n down to each of its leaves.
func (n *node) paths() (paths [][]*node) {
	if n.children == nil {
		return [][]*node{{n}}
	}
	for _, child := range n.children {
		for _, path := range child.paths() {
			paths = append(paths, append([]*node{n}, path...))
		}
	}
	return paths
}

func (n *node) leaves() (leaves []*node) {
	for _, path := range n.paths() {
		leaves = append(leaves, path[len(path)-1])
	}
	return leaves
}

func (n *node) clone() *node {
	c := &node{SchemaElement: n.SchemaElement}
	for _, child := range n.children {
		c.children = append(c.children, child.clone())
	}
	return c
}

// as gives n a name and a repetition.
func (n *node) as(name string, repetition format.FieldRepetitionType) *node {
	n.Name, n.RepetitionType = name, thrift.New(repetition)
	return n
}

// annotate gives n a logical type, and the same in the older form.
func (n *node) annotate(t format.LogicalTypeValue, older deprecated.ConvertedType) *node {
	n.LogicalType.Value, n.ConvertedType = t, thrift.New(older)
	return n
}

func newLeaf(t format.Type) *node {
	return &node{SchemaElement: format.SchemaElement{Type: thrift.New(t)}}
}

func newGroup(children ...*node) *node {
	return &node{SchemaElement: format.SchemaElement{NumChildren: thrift.New(int32(len(children)))}, children: children}
}

func newList(repeated *node) *node {
	return newGroup(repeated).annotate(&format.ListType{}, deprecated.List)
}

// width returns the bytes of a leaf's values: 0 if they vary, and -1 for a type that cannot be.
// In memory a boolean takes a byte.
func (n *node) width() int {
	switch n.Type.V {
	case format.Boolean:
		return 1
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	case format.ByteArray:
		return 0
	case format.FixedLenByteArray:
		if n.TypeLength.V > 0 {
			return int(n.TypeLength.V)
		}
	}
	return -1
}

func (n *node) required() bool { return n.RepetitionType.V == format.Required }
func (n *node) repeated() bool { return n.RepetitionType.V == format.Repeated }

// is reports whether n is a leaf of the physical type.
func (n *node) is(t format.Type) bool { return n.children == nil && n.Type.V == t }

func (n *node) converted(types ...deprecated.ConvertedType) bool {
	return n.ConvertedType.Valid && slices.Contains(types, n.ConvertedType.V)
}

func logical[T format.LogicalTypeValue](n *node) (T, bool) {
	t, ok := n.LogicalType.Value.(T)
	return t, ok
}

func has[T format.LogicalTypeValue](n *node) bool {
	_, ok := logical[T](n)
	return ok
}

func (n *node) annotated() bool { return n.ConvertedType.Valid || n.LogicalType.Value != nil }

func (n *node) isText() bool {
	return n.is(format.ByteArray) && (has[*format.StringType](n) || n.converted(deprecated.UTF8, deprecated.Enum))
}

func (n *node) isDate() bool {
	return n.is(format.Int32) && (has[*format.DateType](n) || n.converted(deprecated.Date))
}

// floatBits returns the size of a floating-point leaf, or 0.
func (n *node) floatBits() int {
	if n.is(format.Float) || n.is(format.Double) ||
		n.is(format.FixedLenByteArray) && n.width() == 2 && has[*format.Float16Type](n) {
		return 8 * n.width()
	}
	return 0
}

// integer returns the size of a leaf of plain integers, or 0.
func (n *node) integer() (bits int, signed bool) {
	switch t, ok := logical[*format.IntType](n); {
	case !n.is(format.Int32) && !n.is(format.Int64):
		return 0, false
	case ok:
		return int(t.BitWidth), t.IsSigned
	case n.converted(deprecated.Int8, deprecated.Int16, deprecated.Int32, deprecated.Int64):
		return 8 << (n.ConvertedType.V - deprecated.Int8), true
	case n.converted(deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64):
		return 8 << (n.ConvertedType.V - deprecated.Uint8), false
	case n.annotated():
		return 0, false
	}
	return 8 * n.width(), true
}

func (n *node) isUnsigned() bool {
	bits, signed := n.integer()
	return bits > 0 && !signed
}

// decimal returns the precision and the scale of a decimal leaf.
func (n *node) decimal() (precision, scale int32, ok bool) {
	if !n.is(format.Int32) && !n.is(format.Int64) && !n.is(format.ByteArray) && !n.is(format.FixedLenByteArray) {
		return 0, 0, false
	} else if t, ok := logical[*format.DecimalType](n); ok {
		return t.Precision, t.Scale, true
	}
	return n.Precision.V, n.Scale.V, n.converted(deprecated.Decimal)
}

// timestamp returns how many units of a timestamp leaf make a second, or 0, and
// whether it is an instant and not a time on some wall clock.
func (n *node) timestamp() (perSecond int64, utc bool) {
	switch t, ok := logical[*format.TimestampType](n); {
	case n.is(format.Int96):
		return 1e9, true
	case !n.is(format.Int64):
	case ok:
		switch t.Unit.Value.(type) {
		case *format.MilliSeconds:
			return 1e3, t.IsAdjustedToUTC
		case *format.MicroSeconds:
			return 1e6, t.IsAdjustedToUTC
		}
		return 1e9, t.IsAdjustedToUTC
	case n.converted(deprecated.TimestampMillis):
		return 1e3, true
	case n.converted(deprecated.TimestampMicros):
		return 1e6, true
	}
	return 0, false
}

// list returns the repeated node of a list and the node of its elements, which
// in the older layouts are the same.
func (n *node) list() (repeated, element *node) {
	if !has[*format.ListType](n) && !n.converted(deprecated.List) || len(n.children) != 1 || !n.children[0].repeated() {
		return nil, nil
	}
	repeated = n.children[0]
	if len(repeated.children) != 1 || repeated.children[0].repeated() ||
		repeated.Name == "array" || strings.HasSuffix(repeated.Name, "_tuple") {
		return repeated, repeated
	}
	return repeated, repeated.children[0]
}

// pair returns the repeated key and value of a map, or nil.
func (n *node) pair() *node {
	if (has[*format.MapType](n) || n.converted(deprecated.Map, deprecated.MapKeyValue)) &&
		len(n.children) == 1 && n.children[0].repeated() && len(n.children[0].children) == 2 {
		return n.children[0]
	}
	return nil
}

// isVector reports whether n has the members of Spark's vectors, whichever of them may be null.
func (n *node) isVector() bool {
	return len(n.children) == 4 && slices.EqualFunc(n.children, vectorNode().children, func(got, want *node) bool {
		if got.Name != want.Name {
			return false
		} else if _, element := want.list(); element != nil {
			_, gotElement := got.list()
			return gotElement != nil && gotElement.is(element.Type.V)
		}
		return !got.repeated() && got.is(want.Type.V)
	})
}

func (n *node) kind() Kind {
	switch _, element := n.list(); {
	case n.repeated():
	case n.isText():
		return Text
	case n.is(format.Double), n.is(format.Float):
		return Float
	case element != nil && element.isText():
		return Tokens
	case n.isVector():
		return Vector
	}
	return JSON
}
