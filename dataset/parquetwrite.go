package dataset

import (
	"context"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"textml.example/textml/internal/parquet/parquetio"
	"textml.example/textml/pipeline"
)

// WriteParquet writes data as a Parquet file, in which Spark reads the vector
// columns as ML vectors.
//
// A JSON column becomes strings, 64-bit integers, doubles or booleans when all
// its values fit one of these, and else keeps its JSON text. Finding out takes
// a first pass over those columns.
func WriteParquet(ctx context.Context, w io.Writer, data pipeline.Dataset) error {
	if w == nil || data == nil {
		return errNilArgument
	}
	fields, err := parquetFields(ctx, data)
	if err != nil {
		return err
	}
	out, err := parquetio.NewWriter(w, fields)
	if err != nil {
		return fail(err)
	}
	batches := sync.Pool{New: func() any { return new(parquetio.Batch) }}
	fill := func(f *pipeline.Frame) (*parquetio.Batch, error) {
		b := batches.Get().(*parquetio.Batch)
		b.Reset()
		for _, field := range fields {
			c, err := f.Column(field.Name)
			if err != nil {
				return nil, err
			}
			b.Start(field.Kind)
			for i := range f.Len() {
				if err := addParquetValue(b, field.Kind, &c, i); err != nil {
					return nil, &pipeline.RowError{Row: i, Err: err}
				}
			}
		}
		return b, nil
	}
	for b, err := range pipeline.Map(ctx, data, nil, func() func(*pipeline.Frame) (*parquetio.Batch, error) { return fill }) {
		if err != nil {
			return err
		}
		if err := out.Write(b); err != nil {
			return fail(err)
		}
		batches.Put(b)
	}
	return fail(out.Close())
}

func addParquetValue(b *parquetio.Batch, kind parquetio.Kind, c *pipeline.Column, i int) error {
	switch {
	case c.IsNull(i):
		b.Null()
	case c.Type() == pipeline.TypeString:
		b.Text(strings.ToValidUTF8(c.Strings()[i], "\ufffd"))
	case c.Type() == pipeline.TypeFloat:
		b.Float(c.Floats()[i])
	case c.Type() == pipeline.TypeTokens:
		b.Tokens(c.Tokens().Bytes(i))
	case c.Type() == pipeline.TypeVector:
		v := c.Vectors().Row(i)
		b.Vector(parquetio.SparkVector{Dense: v.IsDense(), Size: v.Len(), Indices: v.Indices(), Values: v.Values()})
	default:
		return addParquetJSON(b, kind, strings.TrimSpace(c.Strings()[i]))
	}
	return nil
}

func addParquetJSON(b *parquetio.Batch, kind parquetio.Kind, raw string) error {
	switch {
	case raw == "null":
		b.Null()
	case kindsOf(raw)&(1<<kind) == 0:
		return errors.New("the data changed between two passes")
	case kind == parquetio.Text:
		text, _ := (&value{kind: isJSON, raw: []byte(raw)}).scalar()
		b.Text(string(text))
	case kind == parquetio.Integer:
		x, _ := strconv.ParseInt(raw, 10, 64) // kindsOf has tried it
		b.Integer(x)
	case kind == parquetio.Float:
		x, _ := strconv.ParseFloat(raw, 64)
		b.Float(x)
	case kind == parquetio.Boolean:
		b.Boolean(raw == "true")
	default:
		b.Text(raw)
	}
	return nil
}

// kindsOf returns a bit for each kind of field that holds a JSON value without loss.
func kindsOf(raw string) uint {
	kinds := uint(1 << parquetio.JSON)
	switch {
	case raw == "null":
		return ^uint(0)
	case raw == "true" || raw == "false":
		return kinds | 1<<parquetio.Boolean
	case strings.HasPrefix(raw, `"`):
		return kinds | 1<<parquetio.Text
	case raw == "" || raw[0] == '{' || raw[0] == '[':
	case strings.ContainsAny(raw, ".eE"):
		if _, err := strconv.ParseFloat(raw, 64); err == nil {
			kinds |= 1 << parquetio.Float
		}
	default:
		if x, err := strconv.ParseInt(raw, 10, 64); err == nil && max(x, -(x+1)) < 1<<53 {
			kinds |= 1<<parquetio.Integer | 1<<parquetio.Float
		} else if err == nil {
			kinds |= 1 << parquetio.Integer
		}
	}
	return kinds
}

// parquetFields chooses a kind of field for each column.
func parquetFields(ctx context.Context, data pipeline.Dataset) ([]parquetio.Field, error) {
	var fields []parquetio.Field
	var names []string // of the JSON columns
	for _, f := range data.Schema().Fields() {
		fields = append(fields, parquetio.Field{Name: f.Name, Kind: parquetio.Kind(slices.Index(parquetTypes[:], f.Type))})
		if f.Type == pipeline.TypeJSON {
			names = append(names, f.Name)
		}
	}
	if len(fields) == 0 {
		return nil, fail(errors.New("a Parquet file needs a column"))
	} else if len(names) == 0 {
		return fields, nil
	}
	anyKind := func() []uint { return slices.Repeat([]uint{^uint(0)}, len(names)) }
	fitting := anyKind()
	for kinds, err := range pipeline.Map(ctx, data, names, func() func(*pipeline.Frame) ([]uint, error) {
		var checker jsonChecker
		return func(f *pipeline.Frame) ([]uint, error) {
			columns, err := columnsOf(f, names)
			kinds := anyKind()
			for k, c := range columns {
				for i, text := range c.Strings() {
					if c.IsNull(i) {
						continue
					} else if _, err := checker.check(names[k], text); err != nil {
						return nil, &pipeline.RowError{Row: i, Err: err}
					}
					kinds[k] &= kindsOf(strings.TrimSpace(text))
				}
			}
			return kinds, err
		}
	}) {
		if err != nil {
			return nil, err
		}
		for k := range fitting {
			fitting[k] &= kinds[k]
		}
	}
	best := []parquetio.Kind{parquetio.Text, parquetio.Integer, parquetio.Float, parquetio.Boolean, parquetio.JSON}
	for i, f := range fields {
		if k := slices.Index(names, f.Name); k >= 0 {
			fields[i].Kind = best[slices.IndexFunc(best, func(kind parquetio.Kind) bool { return fitting[k]&(1<<kind) != 0 })]
		}
	}
	return fields, nil
}
