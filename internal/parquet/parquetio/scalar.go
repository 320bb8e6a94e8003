package parquetio

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/text/jsonscan"
)

// appendScalar appends as JSON the value of a leaf that is not a string.
func appendScalar(dst []byte, n *node, v *parquet.Value) []byte {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(dst, v.Boolean())
	case parquet.Int32:
		return appendInteger(dst, n, int64(v.Int32()), uint64(v.Uint32()))
	case parquet.Int64:
		return appendInteger(dst, n, v.Int64(), v.Uint64())
	case parquet.Int96: // Spark's timestamp: the nanosecond of a Julian day
		const unixEpoch = 2440588
		x := v.Int96()
		return appendTime(dst, time.Unix((int64(x[2])-unixEpoch)*86400, int64(x[1])<<32|int64(x[0])), time.RFC3339Nano)
	case parquet.Float:
		return appendDouble(dst, float64(v.Float()))
	case parquet.Double:
		return appendDouble(dst, v.Double())
	case parquet.ByteArray, parquet.FixedLenByteArray:
		return appendBytes(dst, n, v.ByteArray())
	}
	return append(dst, "null"...)
}

func appendInteger(dst []byte, n *node, x int64, unsigned uint64) []byte {
	if t, ok := logical[*format.TimestampType](n); ok {
		layout := time.RFC3339Nano
		if !t.IsAdjustedToUTC {
			layout = "2006-01-02T15:04:05.999999999"
		}
		switch t.Unit.Value.(type) {
		case *format.MilliSeconds:
			return appendTime(dst, time.UnixMilli(x), layout)
		case *format.MicroSeconds:
			return appendTime(dst, time.UnixMicro(x), layout)
		}
		return appendTime(dst, time.Unix(0, x), layout)
	}
	switch {
	case n.converted(deprecated.TimestampMillis):
		return appendTime(dst, time.UnixMilli(x), time.RFC3339Nano)
	case n.converted(deprecated.TimestampMicros):
		return appendTime(dst, time.UnixMicro(x), time.RFC3339Nano)
	case n.converted(deprecated.Date):
		return appendTime(dst, time.Unix(x*86400, 0), time.DateOnly)
	case n.converted(deprecated.Decimal):
		return appendDecimal(dst, big.NewInt(x), n.Scale.V)
	case n.converted(deprecated.Uint32, deprecated.Uint64):
		return strconv.AppendUint(dst, unsigned, 10)
	}
	return strconv.AppendInt(dst, x, 10)
}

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
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return append(dst, new(big.Rat).SetFrac(unscaled, unit).FloatString(int(scale))...)
}

// appendBytes appends bytes that have no known meaning as a string if they are
// UTF-8, as some writers do not mark strings, and else in base64.
func appendBytes(dst []byte, n *node, b []byte) []byte {
	_, isUUID := logical[*format.UUIDType](n)
	switch {
	case n.converted(deprecated.Decimal) && len(b) <= 64:
		x := new(big.Int).SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			x.Sub(x, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		return appendDecimal(dst, x, n.Scale.V)
	case isUUID && len(b) == 16:
		return fmt.Appendf(dst, `"%x-%x-%x-%x-%x"`, b[:4], b[4:6], b[6:8], b[8:10], b[10:])
	case n.converted(deprecated.Json) && json.Valid(b):
		return jsonscan.AppendCompact(dst, b)
	case utf8.Valid(b):
		return jsonscan.AppendQuoted(dst, b)
	}
	return append(base64.StdEncoding.AppendEncode(append(dst, '"'), b), '"')
}
