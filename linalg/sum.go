package linalg

import (
	"encoding/binary"
	"errors"
	"math"
	"math/big"
)

// A Sum adds numbers without rounding, so its Value has the same bits in
// whatever order they come and however they are shared out among sums that are
// merged. An accumulator that adds floats needs that to give the same model for
// any number of workers. The zero Sum is 0, and a Sum may be copied.
//
// It takes 24 bytes and a few nanoseconds a number while the total spans at
// most about 100 binary digits, and is slower beyond that.
type Sum struct {
	// The total is high + low + rest/2^1074. Once an infinity or NaN has been
	// added, it is high alone.
	high, low float64
	rest      *big.Int // never changed in place
}

const (
	unitExponent = 1074    // every float64 is a whole number of 2^-1074
	safeToAdd    = 0x1p990 // two numbers under this cannot overflow
)

// twoSum returns a+b, and what rounding took from it.
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// Add adds x.
func (s *Sum) Add(x float64) {
	if math.Abs(x) < safeToAdd && math.Abs(s.high) < safeToAdd {
		s.high, x = twoSum(s.high, x)
		if s.low, x = twoSum(s.low, x); x == 0 {
			return
		}
	}
	if x-x != 0 || s.high-s.high != 0 {
		s.high += x
	} else {
		s.addUnits(units(x))
	}
}

func units(x float64) *big.Int {
	f := big.NewFloat(x)
	n, _ := f.SetMantExp(f, unitExponent).Int(nil)
	return n
}

func (s *Sum) addUnits(n *big.Int) {
	if s.rest != nil {
		n = new(big.Int).Add(s.rest, n)
	}
	s.rest = n
}

// Merge adds all that was added to other.
func (s *Sum) Merge(other Sum) {
	s.Add(other.high)
	s.Add(other.low)
	if other.rest != nil {
		s.addUnits(other.rest)
	}
}

// Value returns the float64 nearest to the total.
func (s Sum) Value() float64 {
	switch {
	case math.IsNaN(s.high):
		return math.NaN()
	case s.rest == nil || math.IsInf(s.high, 0):
		return s.high + s.low
	}
	s.addUnits(units(s.high))
	s.addUnits(units(s.low))
	total := new(big.Float).SetInt(s.rest)
	x, _ := total.SetMantExp(total, -unitExponent).Float64()
	return x
}

// MarshalBinary implements [encoding.BinaryMarshaler]. It loses nothing.
func (s Sum) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// AppendBinary implements [encoding.BinaryAppender].
func (s Sum) AppendBinary(dst []byte) ([]byte, error) {
	dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(s.high))
	dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(s.low))
	if s.rest != nil {
		dst = append(append(dst, byte(s.rest.Sign())), s.rest.Bytes()...)
	}
	return dst, nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (s *Sum) UnmarshalBinary(data []byte) error {
	const longest = 17 + (unitExponent+1024+64)/8 + 1
	if len(data) < 16 || len(data) > longest {
		return errors.New("linalg: the data is not a Sum")
	}
	*s = Sum{}
	s.Add(math.Float64frombits(binary.LittleEndian.Uint64(data)))
	s.Add(math.Float64frombits(binary.LittleEndian.Uint64(data[8:])))
	if len(data) > 16 {
		rest := new(big.Int).SetBytes(data[17:])
		if int8(data[16]) < 0 {
			rest.Neg(rest)
		}
		s.addUnits(rest)
	}
	return nil
}
