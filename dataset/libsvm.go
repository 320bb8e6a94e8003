package dataset

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"textml.example/textml/pipeline"
)

// WriteLIBSVM writes each row of data as a line of LIBSVM: a label, and then
// index:value for each element that is not zero, with indices that count from 1.
//
// The vector is the column "features", or else the last vector column. The
// label is the float column "label", or else the last float column, or else a
// column "label" whose values spell numbers; with none of these it is 0.
//
// The remaining columns, except tokens and vectors, follow as a comment such as
// # {"id":7}. scikit-learn passes over a comment and Spark does not, so for
// Spark choose only the label and the vector.
func WriteLIBSVM(ctx context.Context, w io.Writer, data pipeline.Dataset) error {
	if w == nil || data == nil {
		return errNilArgument
	}
	schema := data.Schema()
	vector, label := chooseColumn(schema, "features", pipeline.TypeVector), chooseColumn(schema, "label", pipeline.TypeFloat)
	if vector == "" {
		return fail(fmt.Errorf("LIBSVM needs a vector column; the columns are %q", schema.Names()))
	}
	if _, err := schema.Input("label", pipeline.TypeString, pipeline.TypeJSON); label == "" && err == nil {
		label = "label"
	}
	var others []string
	for _, f := range schema.Fields() {
		if f.Name != label && f.Type != pipeline.TypeVector && f.Type != pipeline.TypeTokens {
			others = append(others, f.Name)
		}
	}
	names := append(slices.Clone(others), vector)
	if label != "" {
		names = append(names, label)
	}
	return writeLines(ctx, w, data, names, func() rowFormat {
		comment := jsonFormat(others)
		return func(dst []byte, columns []pipeline.Column, i int, out *spill) ([]byte, error) {
			y := 0.0
			if label != "" {
				var ok bool
				if y, ok = labelOf(&columns[len(others)+1], i); !ok {
					return nil, fmt.Errorf("LIBSVM needs a number for a label, and column %q has none", label)
				}
			}
			vectors := &columns[len(others)]
			if vectors.IsNull(i) {
				return nil, fmt.Errorf("LIBSVM cannot hold the null in column %q", vector)
			}
			dst = strconv.AppendFloat(dst, y, 'g', -1, 64)
			for index, x := range vectors.Vectors().Row(i).All() {
				if x != 0 {
					dst = append(strconv.AppendInt(append(dst, ' '), int64(index)+1, 10), ':')
					dst = strconv.AppendFloat(dst, x, 'g', -1, 64)
				}
			}
			if len(others) == 0 {
				return dst, nil
			}
			return comment(append(dst, " # "...), columns[:len(others)], i, out)
		}
	})
}

// chooseColumn returns name if that column has the type, or else the last that has it, or "".
func chooseColumn(schema pipeline.Schema, name string, typ pipeline.Type) (chosen string) {
	for _, f := range schema.Fields() {
		if f.Type == typ && chosen != name {
			chosen = f.Name
		}
	}
	return chosen
}

func labelOf(c *pipeline.Column, i int) (y float64, ok bool) {
	if c.Type() == pipeline.TypeFloat {
		y, ok = c.Floats()[i], true
	} else {
		var err error
		y, err = strconv.ParseFloat(strings.Trim(c.Strings()[i], `" `), 64)
		ok = err == nil
	}
	return y, ok && !c.IsNull(i) && !math.IsNaN(y)
}
