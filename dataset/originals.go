package dataset

import (
	"textml.example/textml/pipeline"
)

// keepsOriginals reports whether the column stands for a file's values as they
// are, and not for a conversion of them that the user asked for.
func (c column) keepsOriginals() bool {
	return c.stored || c.Type == pipeline.TypeJSON ||
		c.carried && (c.Type == pipeline.TypeFloat || c.Type == pipeline.TypeTokens)
}

// originalTypes returns the Parquet type of each column that may have originals.
// Nothing but Parquet carries floats and tokens, so those may have some even if
// the first records did not show it.
func (s *Source) originalTypes() map[string]string {
	var types map[string]string
	for _, col := range s.columns {
		typ, known := s.parquetType(col.from)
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

// parquetType returns the type of a field, which may be spelled in another case.
func (s *Source) parquetType(field string) (typ string, known bool) {
	if typ, known = s.parquetTypes[field]; known || len(s.parquetTypes) == 0 {
		return typ, known
	}
	for _, f := range s.fields.list {
		if sameName(f.Name, field) {
			typ, known = s.parquetTypes[f.Name]
			break
		}
	}
	return typ, known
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
