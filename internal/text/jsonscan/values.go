package jsonscan

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// A Checker checks the values of JSON columns, which anyone may have made.
type Checker struct {
	scan Scanner
	text []byte
}

// Check returns the value without the space around it, valid until the next call.
func (c *Checker) Check(column, text string) ([]byte, error) {
	c.text = slices.Grow(append(c.text[:0], text...), Pad)
	c.scan.Reset(c.text, math.MaxInt)
	raw := c.scan.Skip()
	if raw == nil || !c.scan.AtEnd() {
		return nil, fmt.Errorf("column %q holds %.40q, which is not JSON", column, text)
	}
	return raw, nil
}

// Unquote appends the text of a string that Check returned.
func (c *Checker) Unquote(dst, raw []byte) []byte {
	c.scan.Reset(raw, 1)
	return c.scan.AppendString(dst)
}

// IsExact reports whether x, which is the double nearest to a written number,
// stands for it without rounding: it is the same integer, or prints with the same digits.
func IsExact(number []byte, x float64) bool {
	const alwaysKept = 15 // the decimal digits that a double never loses
	if len(number) <= alwaysKept && (x < -1e-300 || x > 1e-300) {
		return true
	}
	if math.IsNaN(x) || math.IsInf(x, 0) { // only their names parse as these
		return true
	}
	var buffer [40]byte
	if !bytes.ContainsAny(number, ".eE") {
		return x == 0 || bytes.Equal(number, strconv.AppendFloat(buffer[:0], x, 'f', 0, 64))
	}
	digits := significantDigits(number)
	return digits == significantDigits(strconv.AppendFloat(buffer[:0], x, 'e', -1, 64)) ||
		digits == significantDigits(strconv.AppendFloat(buffer[:0], x, 'e', min(len(digits), 800)-1, 64))
}

func significantDigits(number []byte) string {
	if i := bytes.IndexAny(number, "eE"); i >= 0 {
		number = number[:i]
	}
	whole, fraction, _ := bytes.Cut(bytes.Trim(number, "+-0."), []byte("."))
	return string(whole) + string(fraction)
}
