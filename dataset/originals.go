package dataset

import (
	"bytes"
	"math"
	"strconv"

	"textml.example/textml/pipeline"
)

// keepsOriginals reports whether the column stands for a file's values as they
// are, and not for a conversion of them that the user asked for.
func (c column) keepsOriginals() bool {
	return c.Type == pipeline.TypeJSON || c.carried && (c.Type == pipeline.TypeFloat || c.Type == pipeline.TypeTokens)
}

// originalTypes returns the Parquet type of each column that may have originals.
// Nothing but Parquet carries floats and tokens, so those may have some even if
// the first records did not show it.
func (s *Source) originalTypes() map[string]string {
	var types map[string]string
	for _, col := range s.columns {
		typ, known := s.parquetTypes[col.from]
		if known && (col.keepsOriginals() || col.Type == pipeline.TypeString) ||
			col.keepsOriginals() && col.Type != pipeline.TypeJSON {
			if types == nil {
				types = map[string]string{}
			}
			types[col.Name] = typ
		}
	}
	return types
}

// noteParquetTypes keeps the first type that each field came with.
func (s *Source) noteParquetTypes(types map[string]string) {
	for name, typ := range types {
		if s.parquetTypes == nil {
			s.parquetTypes = map[string]string{}
		}
		if _, known := s.parquetTypes[name]; !known {
			s.parquetTypes[name] = typ
		}
	}
}

// padOriginals extends originals to so many rows, with rows that have none.
func padOriginals(originals []pipeline.Original, rows int) []pipeline.Original {
	return append(originals, make([]pipeline.Original, rows-len(originals))...)
}

// isExact reports whether x, which is the double nearest to a written number,
// stands for it without rounding: it is the same integer, or prints with the same digits.
func isExact(number []byte, x float64) bool {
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
