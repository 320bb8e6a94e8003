package parquetio

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/text/jsonscan"
)

// appendScalar appends as JSON the value of a leaf that is not a string.
func appendScalar(dst []byte, n *node, value []byte) []byte {
	if _, scale, ok := n.decimal(); ok && len(value) <= maxDecimalBytes {
		return appendDecimal(dst, readUnscaled(n, value), scale)
	}
	switch perSecond, utc := n.timestamp(); {
	case n.is(format.Boolean):
		return strconv.AppendBool(dst, value[0] != 0)
	case n.floatBits() > 0:
		return appendDouble(dst, readFloat(value))
	case perSecond > 0 && utc:
		return appendTime(dst, readTime(value, perSecond), time.RFC3339Nano)
	case perSecond > 0:
		return appendTime(dst, readTime(value, perSecond), "2006-01-02T15:04:05.999999999")
	case n.isDate():
		return appendTime(dst, time.Unix(readInteger(value, false)*secondsPerDay, 0), time.DateOnly)
	case n.isUnsigned():
		return strconv.AppendUint(dst, uint64(readInteger(value, true)), 10)
	case n.is(format.Int32), n.is(format.Int64):
		return strconv.AppendInt(dst, readInteger(value, false), 10)
	}
	return appendBytes(dst, n, value)
}

const (
	maxDecimalBytes = 1 << 10 // printing takes more than linear time
	secondsPerDay   = 86400
	julianEpoch     = 2440588 // the Julian day on which Unix time starts
)

func readInteger(value []byte, unsigned bool) int64 {
	switch {
	case len(value) == 8:
		return int64(binary.LittleEndian.Uint64(value))
	case unsigned:
		return int64(binary.LittleEndian.Uint32(value))
	}
	return int64(readInt32(value))
}

// readFloat reads a number of 16, 32 or 64 bits.
func readFloat(value []byte) float64 {
	switch len(value) {
	case 8:
		return math.Float64frombits(binary.LittleEndian.Uint64(value))
	case 4:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(value)))
	}
	half := binary.LittleEndian.Uint16(value)
	sign, exponent, fraction := 1-2*float64(half>>15), int(half>>10&31), float64(half&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// readTime reads a count of units or an INT96, which is the nanosecond of a Julian day.
func readTime(value []byte, perSecond int64) time.Time {
	x := readInteger(value[:8], false)
	if len(value) == 12 {
		return time.Unix((readInteger(value[8:], false)-julianEpoch)*secondsPerDay, x)
	}
	return time.Unix(x/perSecond, x%perSecond*(1e9/perSecond))
}

// readUnscaled returns the digits of a decimal.
func readUnscaled(n *node, value []byte) *big.Int {
	if n.is(format.Int32) || n.is(format.Int64) {
		return big.NewInt(readInteger(value, false))
	}
	x := new(big.Int).SetBytes(value)
	if len(value) > 0 && value[0] >= 0x80 {
		x.Sub(x, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
	}
	return x
}

func powerOfTen(n int32) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

func appendTime(dst []byte, t time.Time, layout string) []byte {
	return append(t.UTC().AppendFormat(append(dst, '"'), layout), '"')
}

func appendDouble(dst []byte, x float64) []byte {
	switch {
	case math.IsNaN(x):
		return append(dst, `"NaN"`...)
	case math.IsInf(x, 1):
		return append(dst, `"Infinity"`...)
	case math.IsInf(x, -1):
		return append(dst, `"-Infinity"`...)
	}
	start := len(dst)
	if dst = strconv.AppendFloat(dst, x, 'g', -1, 64); !bytes.ContainsAny(dst[start:], ".e") {
		dst = append(dst, ".0"...)
	}
	return dst
}

func appendDecimal(dst []byte, unscaled *big.Int, scale int32) []byte {
	if scale < 0 || scale > 100 {
		return fmt.Appendf(dst, "%de%d", unscaled, -int64(scale))
	}
	return append(dst, new(big.Rat).SetFrac(unscaled, powerOfTen(scale)).FloatString(int(scale))...)
}

// appendBytes appends bytes that have no known meaning as a string if they are
// UTF-8, as some writers do not mark strings, and else in base64.
func appendBytes(dst []byte, n *node, b []byte) []byte {
	switch {
	case has[*format.UUIDType](n) && len(b) == 16:
		return fmt.Appendf(dst, `"%x-%x-%x-%x-%x"`, b[:4], b[4:6], b[6:8], b[8:10], b[10:])
	case n.converted(deprecated.Json) && json.Valid(b):
		return jsonscan.AppendCompact(dst, b)
	case utf8.Valid(b):
		return jsonscan.AppendQuoted(dst, b)
	}
	return append(base64.StdEncoding.AppendEncode(append(dst, '"'), b), '"')
}
