package parquetio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// Merge returns a type that holds the values of both a and b exactly, or nil if
// it knows none. The two may differ in what can be null, in the width of
// numbers, in the digits of decimals and in the unit of timestamps. It is an
// error if the same stored number means one thing in a and another in b.
func Merge(a, b *Type) (*Type, error) {
	n := mergeNodes(a.node, b.node, false)
	if n == nil {
		return nil, nil
	}
	if x, y := a.Arrow.durationUnits(), b.Arrow.durationUnits(); x != "" && y != "" && x != y {
		return nil, errors.New("its files count durations in different units")
	}
	merged := newType(n, hints{NullableDtype: a.NullableDtype || b.NullableDtype})
	// Any other hint holds only if it holds for both. Without a calendar, Spark refuses a date that either could have counted.
	if reflect.DeepEqual(a.Calendar, b.Calendar) {
		merged.Calendar = a.Calendar
	}
	if reflect.DeepEqual(a.node, b.node) {
		if bytes.Equal(a.Spark, b.Spark) {
			merged.Spark, merged.SparkMetadata = a.Spark, a.SparkMetadata
		}
		if reflect.DeepEqual(a.Arrow, b.Arrow) {
			merged.Arrow = a.Arrow
		}
	}
	return merged, nil
}

// mergeNodes is Merge for nodes. The names of the children of a wrapper, which
// is the repeated group of a list or a map, mean nothing.
func mergeNodes(a, b *node, wrapper bool) (n *node) {
	repeated, element := a.list()
	repeatedB, elementB := b.list()
	switch {
	case a.repeated() != b.repeated() || len(a.children) != len(b.children):
		return nil
	case a.children == nil:
		if n = mergeLeaves(a, b); n == nil {
			return nil
		}
	case (repeated == nil) != (repeatedB == nil) || (repeated == element) != (repeatedB == elementB),
		(a.pair() == nil) != (b.pair() == nil), has[*format.VariantType](a) != has[*format.VariantType](b):
		return nil
	default:
		n = &node{SchemaElement: a.SchemaElement}
		for i, child := range a.children {
			merged := mergeNodes(child, b.children[i], repeated != element || a.pair() != nil)
			if merged == nil || child.Name != b.children[i].Name && !wrapper && repeated == nil && a.pair() == nil {
				return nil
			}
			n.children = append(n.children, merged)
		}
	}
	if a.required() {
		return n.as(a.Name, b.RepetitionType.V)
	}
	return n.as(a.Name, a.RepetitionType.V)
}

func mergeLeaves(a, b *node) *node {
	switch {
	case has[*format.NullType](b), sameLeaf(a, b):
		return a.clone()
	case has[*format.NullType](a):
		return b.clone()
	case a.floatBits() > 0 && b.floatBits() > 0:
		return larger(a, b, a.floatBits() >= b.floatBits())
	}
	for _, merge := range []func(a, b *node) *node{mergeIntegers, mergeDecimals, mergeTimestamps} {
		if n := merge(a, b); n != nil {
			return n
		}
	}
	return nil
}

func larger(a, b *node, first bool) *node {
	if first {
		return a.clone()
	}
	return b.clone()
}

// sameLeaf reports whether the same bytes mean the same in both.
func sameLeaf(a, b *node) bool {
	return a.Type == b.Type && a.width() == b.width() && (a.isText() && b.isText() || a.isDate() && b.isDate() ||
		a.ConvertedType == b.ConvertedType && a.Scale == b.Scale && a.Precision == b.Precision &&
			reflect.DeepEqual(a.LogicalType, b.LogicalType))
}

func mergeIntegers(a, b *node) *node {
	bitsA, signedA := a.integer()
	bitsB, signedB := b.integer()
	switch {
	case bitsA == 0 || bitsB == 0:
		return nil
	case signedA == signedB:
		return larger(a, b, bitsA >= bitsB)
	case signedA && bitsB < 64, signedB && bitsA < 64:
		return newLeaf(format.Int64)
	}
	return nil
}

func mergeDecimals(a, b *node) *node {
	const maxPrecision = 76 // Arrow's
	precisionA, scaleA, okA := a.decimal()
	precisionB, scaleB, okB := b.decimal()
	if !okA || !okB || min(scaleA, scaleB, precisionA, precisionB) < 0 ||
		max(scaleA, scaleB, precisionA, precisionB) > maxPrecision {
		return nil
	}
	scale := max(scaleA, scaleB)
	precision := scale + max(precisionA-scaleA, precisionB-scaleB)
	switch {
	case precision == precisionA && scale == scaleA, precision == precisionB && scale == scaleB:
		return larger(a, b, precision == precisionA && scale == scaleA)
	case precision > maxPrecision:
		return nil
	}
	n := newLeaf(format.FixedLenByteArray)
	n.TypeLength = thrift.New(int32(powerOfTen(precision).BitLen()/8 + 1))
	n.Precision, n.Scale = thrift.New(precision), thrift.New(scale)
	return n.annotate(&format.DecimalType{Precision: precision, Scale: scale}, deprecated.Decimal)
}

func mergeTimestamps(a, b *node) *node {
	perSecondA, utcA := a.timestamp()
	perSecondB, utcB := b.timestamp()
	if perSecondA == 0 || perSecondB == 0 || utcA != utcB {
		return nil
	}
	return larger(a, b, perSecondA >= perSecondB && !b.is(format.Int96))
}

// A conversion takes the entries of a leaf to the same leaf of a type that was merged from its own.
type conversion struct {
	from, to *node
	defs     []uint8 // the new definition level for each of the old
	same     bool    // the values stay as they are
}

func conversions(from, to *Type) ([]conversion, error) {
	if mergeNodes(from.node, to.node, false) == nil {
		return nil, ErrChanged
	}
	var all []conversion
	targets := to.node.paths()
	for k, path := range from.node.paths() {
		c := conversion{from: path[len(path)-1], to: targets[k][len(path)-1]}
		c.defs, c.same = make([]uint8, int(c.from.def)+1), sameLeaf(c.from, c.to)
		for depth, n := range path { // the deepest node that is present decides
			if !n.required() && targets[k][depth].required() {
				return nil, ErrChanged
			}
			c.defs[n.def] = targets[k][depth].def
		}
		all = append(all, c)
	}
	return all, nil
}

// ErrChanged reports a value that does not fit the type which an earlier pass chose for its column.
var ErrChanged = errors.New("the data changed between two passes")

// apply appends the new form of a value to dst.
func (c *conversion) apply(dst, value []byte) ([]byte, error) {
	perSecond, _ := c.to.timestamp()
	_, scale, isDecimal := c.to.decimal()
	switch bits, _ := c.to.integer(); {
	case has[*format.NullType](c.from) || has[*format.NullType](c.to):
		return nil, errOriginal
	case isDecimal:
		_, old, _ := c.from.decimal()
		x := readUnscaled(c.from, value)
		if scale < old {
			return nil, ErrChanged
		}
		return appendUnscaled(dst, c.to, x.Mul(x, powerOfTen(scale-old)))
	case perSecond > 0:
		old, _ := c.from.timestamp()
		if perSecond < old {
			return nil, ErrChanged
		}
		return appendTimestamp(dst, c.to, readTime(value, old))
	case c.to.width() < len(value):
		return nil, ErrChanged
	case bits > 0:
		return appendInteger(dst, c.to, readInteger(value, c.from.isUnsigned())), nil
	case c.to.is(format.Float):
		return binary.LittleEndian.AppendUint32(dst, math.Float32bits(float32(readFloat(value)))), nil
	case c.to.is(format.Double):
		return binary.LittleEndian.AppendUint64(dst, math.Float64bits(readFloat(value))), nil
	}
	return append(dst, value...), nil
}

func appendInteger(dst []byte, n *node, x int64) []byte {
	if n.is(format.Int32) {
		return binary.LittleEndian.AppendUint32(dst, uint32(x))
	}
	return binary.LittleEndian.AppendUint64(dst, uint64(x))
}

func appendUnscaled(dst []byte, n *node, x *big.Int) ([]byte, error) {
	width := n.width()
	if width == 0 {
		width = x.BitLen()/8 + 1
	}
	switch {
	case x.BitLen() >= 8*width:
		return nil, errors.New("a decimal has more digits than its type allows")
	case n.is(format.Int32) || n.is(format.Int64):
		return appendInteger(dst, n, x.Int64()), nil
	case x.Sign() < 0:
		x.Add(x, new(big.Int).Lsh(big.NewInt(1), uint(8*width)))
	}
	return append(dst, x.FillBytes(make([]byte, width))...), nil
}

func appendTimestamp(dst []byte, n *node, t time.Time) ([]byte, error) {
	perSecond, _ := n.timestamp()
	var value []byte
	if n.is(format.Int96) {
		second := (t.Unix()%secondsPerDay + secondsPerDay) % secondsPerDay
		value = binary.LittleEndian.AppendUint64(dst, uint64(second*1e9+int64(t.Nanosecond())))
		value = binary.LittleEndian.AppendUint32(value, uint32((t.Unix()-second)/secondsPerDay+julianEpoch))
	} else {
		value = appendInteger(dst, n, t.Unix()*perSecond+int64(t.Nanosecond())/(1e9/perSecond))
	}
	if !readTime(value[len(dst):], perSecond).Equal(t) {
		return nil, fmt.Errorf("the time %v is out of the range of the finer unit that another file has", t.UTC())
	}
	return value, nil
}
