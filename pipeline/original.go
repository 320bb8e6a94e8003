package pipeline

import "slices"

// An Original is a value as a file stored it, where the column's type says
// less: a Parquet decimal that reads as JSON, or a float32 that reads as a
// float. Originals travel with their rows through streams, dropped rows and
// [Collect], so that a writer can give the file's values back. Stages need not
// know of them.
//
// Both strings are opaque, and mean something only to the version of the
// package that read the file. The zero Original is that of a row which has none.
type Original struct{ Type, Value string }

// WithOriginals returns c with an original for each row. originals is nil or as long as c.
func (c Column) WithOriginals(originals []Original) Column {
	c.originals = originals
	return c
}

// Originals returns the original of each row, or nil if no row has one.
func (c Column) Originals() []Original { return c.originals }

// WithOriginalTypes returns s with the types that its columns had in a file, by
// their names. The map must not change afterwards.
func (s Schema) WithOriginalTypes(types map[string]string) Schema {
	s.originalTypes = types
	return s
}

// OriginalType reports whether a column may have originals, and returns the
// Type of the first ones, or "" if that is not known.
func (s Schema) OriginalType(name string) (typ string, ok bool) {
	typ, ok = s.originalTypes[name]
	return typ, ok
}

// concatOriginals returns the originals of parts that have so many rows in all.
func concatOriginals(parts []Column, rows int) []Original {
	if !slices.ContainsFunc(parts, func(c Column) bool { return c.originals != nil }) {
		return nil
	}
	originals, at := make([]Original, rows), 0
	for _, part := range parts {
		copy(originals[min(at, rows):], part.originals)
		at += part.Len()
	}
	return originals
}
