package frames

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"

	"textml.example/textml/internal/parquet/parquetio"
	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

// Write writes the rows of data as a file with the given layout. It passes the
// errors of w through wrap, and returns those of data as they are.
func Write(ctx context.Context, w io.Writer, data pipeline.Dataset, layout Layout, wrap func(error) error) error {
	columns := make([]parquetio.Column, len(layout))
	for k, f := range layout {
		typ, err := parquetio.ParseType(f.Type)
		if err != nil {
			return wrap(err)
		}
		columns[k] = parquetio.Column{Name: f.Name, Type: typ}
	}
	out, err := parquetio.NewWriter(w, columns)
	if err != nil {
		return wrap(err)
	}
	batches := sync.Pool{New: func() any { return out.NewBatch() }}
	for b, err := range pipeline.Map(ctx, data, nil, func() func(*pipeline.Frame) (*parquetio.Batch, error) {
		var f filler
		return func(frame *pipeline.Frame) (*parquetio.Batch, error) {
			f.Batch = batches.Get().(*parquetio.Batch)
			return f.Batch, f.fill(frame, layout)
		}
	}) {
		if err != nil {
			return err
		}
		if err := out.Write(b); err != nil {
			return wrap(err)
		}
		batches.Put(b)
	}
	return wrap(out.Close())
}

// A filler copies frames into batches.
type filler struct {
	*parquetio.Batch
	checker jsonscan.Checker
	text    []byte
}

func (f *filler) fill(frame *pipeline.Frame, layout Layout) error {
	f.Reset()
	for k := range layout {
		c, err := frame.Column(layout[k].Name)
		if err != nil {
			return err
		}
		f.Start()
		for i := range frame.Len() {
			if err := f.add(&layout[k], &c, i); err != nil {
				return &pipeline.RowError{Row: i, Err: fmt.Errorf("column %q: %w", layout[k].Name, err)}
			}
		}
	}
	return f.End(frame.Len())
}

func (f *filler) add(field *Field, c *pipeline.Column, i int) error {
	var original pipeline.Original
	if originals := c.Originals(); originals != nil {
		original = originals[i]
	}
	switch {
	case field.Originals && original.Value != "":
		return f.Original(original.Type, original.Value)
	case c.IsNull(i) && original.Value != "" && c.Type() == pipeline.TypeTokens:
		return errors.New("its list has a null, and no Parquet type was found for that and the other lists")
	case c.IsNull(i):
		f.Null()
	case c.Type() == pipeline.TypeString:
		f.Text(strings.ToValidUTF8(c.Strings()[i], "\ufffd"))
	case c.Type() == pipeline.TypeVector:
		v := c.Vectors().Row(i)
		f.Vector(parquetio.SparkVector{Dense: v.IsDense(), Size: v.Len(), Indices: v.Indices(), Values: v.Values()})
	case c.Type() == pipeline.TypeTokens:
		f.Tokens(c.Tokens().Bytes(i))
	case c.Type() == pipeline.TypeJSON:
		return f.addJSON(field, c.Strings()[i])
	case field.Originals:
		return parquetio.ErrChanged
	default:
		f.Float(c.Floats()[i])
	}
	return nil
}

func (f *filler) addJSON(field *Field, text string) error {
	switch raw, err := f.checker.Check(field.Name, text); {
	case err == nil && string(raw) == "null":
		f.Null()
	case err != nil || field.Originals || kindsOf(raw)&(1<<field.Kind) == 0:
		return parquetio.ErrChanged
	case field.Kind == parquetio.Text:
		f.text = f.checker.Unquote(f.text[:0], raw)
		f.Text(string(f.text))
	case field.Kind == parquetio.Integer:
		x, _ := strconv.ParseInt(string(raw), 10, 64) // kindsOf has tried it
		f.Integer(x)
	case field.Kind == parquetio.Float:
		x, _ := strconv.ParseFloat(strings.Trim(string(raw), `"`), 64)
		f.Float(x)
	case field.Kind == parquetio.Boolean:
		f.Boolean(raw[0] == 't')
	default:
		f.Text(string(raw))
	}
	return nil
}
