package listing

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"textml.example/textml/linalg"
)

// A Value is a column that a folder named key=value gives the files under it.
type Value struct {
	Key  string
	Text string // as the name spells it, without escapes
	Null bool
	Type Type      // that of the column
	JSON string    // the value in that type; empty for a string and for null
	Time time.Time // of a date or a timestamp, as if it were in UTC

	escaped string
}

// A Type is one that Spark infers for a partition column, under Spark's name.
type Type string

// The types. A column of nulls alone is a string column.
const (
	Int       Type = "int"
	Long      Type = "bigint"
	Decimal   Type = "decimal"
	Double    Type = "double"
	Date      Type = "date"
	Timestamp Type = "timestamp"
	String    Type = "string"
)

// nullValue is how Hive and Spark name the folder of the rows that have no value.
const nullValue = "__HIVE_DEFAULT_PARTITION__"

func isPartition(base string) bool { return strings.Index(base, "=") > 0 }

// partitionOf returns the columns in a folder's path, whose types are not yet known.
func partitionOf(dir string) (values []Value) {
	for base := range strings.SplitSeq(dir, "/") {
		if !isPartition(base) {
			continue
		}
		key, escaped, _ := strings.Cut(base, "=")
		v := Value{Key: unescape(key), Text: unescape(escaped), escaped: escaped}
		v.Null = escaped == nullValue || escaped == ""
		// Of two folders that name one column, the nearer to the file counts.
		values = append(slices.DeleteFunc(values, func(old Value) bool { return strings.EqualFold(old.Key, v.Key) }), v)
	}
	return values
}

var escapes = regexp.MustCompile(`(%[0-9A-Fa-f]{2})+`)

// unescape decodes each %XX. Spark escapes only ASCII. Arrow escapes the bytes
// of UTF-8 too, and those are taken for what it meant.
func unescape(name string) string {
	return escapes.ReplaceAllStringFunc(strings.ToValidUTF8(name, "\ufffd"), func(run string) string {
		var decoded []byte
		var latin1 []rune
		for code := range strings.SplitSeq(run[1:], "%") {
			n, _ := strconv.ParseUint(code, 16, 8) // the pattern has checked it
			decoded, latin1 = append(decoded, byte(n)), append(latin1, rune(n))
		}
		if utf8.Valid(decoded) {
			return string(decoded)
		}
		return string(latin1)
	})
}

// inferTypes gives each column the first spelling of its key, and the narrowest type that has all its values.
func inferTypes(found [][]File) {
	type column struct {
		key string
		typ Type
	}
	columns, parsed := map[string]*column{}, map[string]parsedValue{}
	each := func(do func(*column, *Value, parsedValue)) {
		for _, files := range found {
			for _, f := range files {
				for i := range f.Partition {
					v := &f.Partition[i]
					key := strings.ToLower(v.Key)
					if columns[key] == nil {
						columns[key] = &column{key: v.Key}
					}
					if _, known := parsed[v.escaped]; !known {
						parsed[v.escaped] = parseValue(*v)
					}
					do(columns[key], v, parsed[v.escaped])
				}
			}
		}
	}
	each(func(c *column, _ *Value, p parsedValue) { c.typ = wider(c.typ, p.typ) })
	each(func(c *column, v *Value, p parsedValue) {
		if v.Key, v.Type = c.key, c.typ; c.typ == "" {
			v.Type = String
		}
		v.JSON, v.Time = p.as(v.Type), p.time
	})
}

// wider returns the type for the values of two types, of which "" is that of null.
func wider(a, b Type) Type {
	if a == "" || b == "" {
		return a + b
	}
	// A long and a double have no common type, as either would lose digits.
	for _, chain := range [][]Type{{Int, Long, Decimal}, {Int, Double}, {Date, Timestamp}} {
		if i, k := slices.Index(chain, a), slices.Index(chain, b); i >= 0 && k >= 0 {
			return chain[max(i, k)]
		}
	}
	return String
}

// A parsedValue is a value in the narrowest type that has it.
type parsedValue struct {
	typ    Type
	digits string // of an integer
	number float64
	time   time.Time
}

var (
	decimalForm   = regexp.MustCompile(`^[+-]?(\d+\.?(\d*)|\.(\d+))(?:[eE]([+-]?\d{1,4}))?$`)
	timestampForm = regexp.MustCompile(`^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d)?$`)
	// doubleForm is what the JVM parses as a double, which may have a suffix as in its source code.
	doubleForm = regexp.MustCompile(`^[+-]?(NaN|Infinity|((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|` +
		`0[xX]([[:xdigit:]]+\.?[[:xdigit:]]*|\.[[:xdigit:]]+)[pP][+-]?\d+)[dDfF]?)$`)
)

// parseValue reads numbers and dates as they are spelled, and only a timestamp without its escapes, as Spark does.
func parseValue(v Value) parsedValue {
	if v.Null {
		return parsedValue{}
	}
	if n, err := strconv.ParseInt(v.escaped, 10, 64); err == nil {
		p := parsedValue{typ: Long, digits: strconv.FormatInt(n, 10), number: float64(n)}
		if n >= math.MinInt32 && n <= math.MaxInt32 {
			p.typ = Int
		}
		return p
	}
	if digits := wholeDecimal(v.escaped); digits != "" {
		return parsedValue{typ: Decimal, digits: digits}
	}
	if text := strings.TrimFunc(v.escaped, func(r rune) bool { return r <= ' ' }); doubleForm.MatchString(text) {
		x, _ := strconv.ParseFloat(strings.TrimRight(text, "dDfF"), 64) // what is too large is infinite
		if strings.HasSuffix(text, "NaN") {
			x = math.NaN()
		}
		return parsedValue{typ: Double, number: x}
	}
	if t, err := time.Parse(time.DateOnly, v.escaped); err == nil {
		return parsedValue{typ: Date, time: t}
	}
	if t, err := time.Parse(time.DateTime, v.Text); err == nil && timestampForm.MatchString(v.Text) {
		return parsedValue{typ: Timestamp, time: t}
	}
	return parsedValue{typ: String}
}

// wholeDecimal returns the digits of a number that is written with no fraction
// and fits Spark's decimal type, such as 1e3, or else "".
func wholeDecimal(text string) string {
	const maxDigits = 38
	m := decimalForm.FindStringSubmatch(text)
	if m == nil {
		return ""
	}
	exponent, _ := strconv.Atoi(m[4]) // 0 if there is none
	r, ok := new(big.Rat).SetString(text)
	if !ok || exponent < len(m[2]+m[3]) || len(new(big.Int).Abs(r.Num()).String()) > maxDigits {
		return ""
	}
	return r.Num().String()
}

// as returns the value as JSON in a type that has it.
func (p parsedValue) as(typ Type) string {
	switch {
	case p.typ == "" || typ == String:
		return ""
	case typ == Double:
		list := linalg.NewDense([]float64{p.number}).AppendJSON(nil)
		return string(list[1 : len(list)-1])
	case typ == Date:
		return p.time.Format(`"2006-01-02"`)
	case typ == Timestamp:
		return p.time.Format(`"2006-01-02T15:04:05.9"`)
	}
	return p.digits
}
