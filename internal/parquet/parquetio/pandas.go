package parquetio

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// pandasKey is where pandas keeps its notes, in the metadata of Arrow's schema. Only they say that a column has a
// nullable dtype, such as Int64. Without them pandas reads integers among nulls as floats, and so rounds long ids.
const pandasKey = "pandas"

type pandasNotes struct {
	Index   []any          `json:"index_columns"`
	Columns []pandasColumn `json:"columns"`
}

type pandasColumn struct {
	Name     any    `json:"name"`
	Field    string `json:"field_name"`
	Type     string `json:"pandas_type"`
	Dtype    string `json:"numpy_type"`
	Metadata any    `json:"metadata"`
}

// nullableDtype returns pandas' nullable dtype for the values of n, or "".
func (n *node) nullableDtype() string {
	switch bits, signed := n.integer(); {
	case bits > 0 && signed:
		return fmt.Sprintf("Int%d", bits)
	case bits > 0:
		return fmt.Sprintf("UInt%d", bits)
	case n.floatBits() > 16:
		return fmt.Sprintf("Float%d", n.floatBits())
	case n.is(format.Boolean):
		return "boolean"
	}
	return ""
}

// decodeDtypes returns the dtype of each field, from the keys and values of a schema.
func decodeDtypes(metadata []flatTable) map[string]string {
	var notes pandasNotes
	if i := slices.IndexFunc(metadata, func(pair flatTable) bool { return string(pair[0].Text) == pandasKey }); i >= 0 {
		_ = json.Unmarshal(metadata[i][1].Text, &notes) // notes that make no sense are passed over
	}
	dtypes := map[string]string{}
	for _, c := range notes.Columns {
		dtypes[c.Field] = c.Dtype
	}
	return dtypes
}

// encodeDtypes returns the keys and values that name the nullable dtypes among the columns, if there are any.
func encodeDtypes(columns []Column) []flatTable {
	notes := pandasNotes{Index: []any{}}
	for _, c := range columns {
		if dtype := c.Type.node.nullableDtype(); c.Type.NullableDtype && dtype != "" {
			notes.Columns = append(notes.Columns, pandasColumn{Name: c.Name, Field: c.Name, Type: "object", Dtype: dtype})
		}
	}
	if notes.Columns == nil {
		return nil
	}
	text, _ := json.Marshal(notes) // it has only strings
	return []flatTable{{{Text: []byte(pandasKey)}, {Text: text}}}
}
