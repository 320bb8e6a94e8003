package parquetio

import (
	"encoding/binary"
	"math/big"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// A Constant is a value that no Parquet file held, as the type and the original that one would have given it.
type Constant struct{ Type, Original string }

func newConstant(leaf *node, value []byte) Constant {
	return Constant{newType(leaf, hints{}).String(), string(append(appendEntry(nil, 0, 1, value), endOfLeaf))}
}

// Int32 returns a 32-bit integer.
func Int32(n int32) Constant {
	return newConstant(newLeaf(format.Int32), binary.LittleEndian.AppendUint32(nil, uint32(n)))
}

// Whole returns an integer of up to 38 digits as a decimal.
func Whole(n *big.Int) Constant {
	const size, digits = 16, 38
	leaf := newLeaf(format.FixedLenByteArray).annotate(&format.DecimalType{Precision: digits}, deprecated.Decimal)
	leaf.TypeLength, leaf.Precision, leaf.Scale = thrift.New[int32](size), thrift.New[int32](digits), thrift.New[int32](0)
	complement := new(big.Int).Mod(n, new(big.Int).Lsh(big.NewInt(1), 8*size))
	return newConstant(leaf, complement.FillBytes(make([]byte, size)))
}

// Date returns the day that starts at t, in UTC.
func Date(t time.Time) Constant {
	leaf := newLeaf(format.Int32).annotate(&format.DateType{}, deprecated.Date)
	return newConstant(leaf, binary.LittleEndian.AppendUint32(nil, uint32(t.Unix()/secondsPerDay)))
}

// LocalTime returns what a clock in UTC shows at t, as a timestamp with no zone.
func LocalTime(t time.Time) Constant {
	leaf := newLeaf(format.Int64)
	leaf.LogicalType.Value = &format.TimestampType{Unit: format.TimeUnit{Value: &format.MicroSeconds{}}}
	return newConstant(leaf, binary.LittleEndian.AppendUint64(nil, uint64(t.UnixMicro())))
}
