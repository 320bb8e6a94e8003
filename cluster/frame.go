package cluster

import (
	"math"

	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/wire"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

func frameFormat() indexfile.Format {
	return indexfile.Format{Tag: "frame", Name: "batch of rows", Version: 1}
}

// encodeFrame returns the values of f, without its schema.
func encodeFrame(f *pipeline.Frame) []byte {
	return frameFormat().Marshal(func(e *wire.Encoder) {
		e.Int(f.Len())
		for _, name := range f.Schema().Names() {
			c, _ := f.Column(name) // the schema has it
			for i := range f.Len() {
				e.Bool(c.IsNull(i))
				encodeValue(e, &c, i)
			}
			encodeOriginals(e, c.Originals())
		}
	})
}

func encodeValue(e *wire.Encoder, c *pipeline.Column, i int) {
	switch c.Type() {
	case pipeline.TypeFloat:
		e.Float64(c.Floats()[i])
	case pipeline.TypeTokens:
		e.Int(c.Tokens().Count(i))
		for token := range c.Tokens().Bytes(i) {
			e.Bytes(token)
		}
	case pipeline.TypeVector:
		v := c.Vectors().Row(i)
		wire.WriteSlice(e, v.Values())
		if e.Bool(v.IsDense()); !v.IsDense() {
			e.Int(v.Len())
			wire.WriteSlice(e, v.Indices())
		}
	default:
		e.Text(c.Strings()[i])
	}
}

// encodeOriginals writes a type only where it differs from that of the row before.
func encodeOriginals(e *wire.Encoder, originals []pipeline.Original) {
	e.Bool(len(originals) > 0)
	last := ""
	for _, o := range originals {
		if e.Bool(o.Type != last); o.Type != last {
			e.Text(o.Type)
		}
		e.Text(o.Value)
		last = o.Type
	}
}

func decodeOriginals(d *indexfile.Decoder, rows int) []pipeline.Original {
	if !d.Bool() {
		return nil
	}
	originals, typ := make([]pipeline.Original, rows), ""
	for i := range originals {
		if d.Bool() {
			typ = d.Text()
		}
		originals[i] = pipeline.Original{Type: typ, Value: d.Text()}
	}
	return originals
}

func decodeFrame(data []byte, schema pipeline.Schema) (*pipeline.Frame, error) {
	var columns []pipeline.Column
	err := frameFormat().Unmarshal(data, func(d *indexfile.Decoder) {
		rows := d.Count(1)
		for _, field := range schema.Fields() {
			c, err := decodeColumn(d, field.Type, rows)
			if columns = append(columns, c.WithOriginals(decodeOriginals(d, rows))); err != nil {
				d.Failf("%v", err)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return pipeline.NewFrame(schema, columns...)
}

func decodeColumn(d *indexfile.Decoder, typ pipeline.Type, rows int) (pipeline.Column, error) {
	var (
		nulls   []bool
		strings []string
		floats  []float64
		tokens  pipeline.TokensBuilder
		vectors linalg.Builder
	)
	for i := range rows {
		if d.Bool() {
			if nulls == nil {
				nulls = make([]bool, rows)
			}
			nulls[i] = true
		}
		switch typ {
		case pipeline.TypeFloat:
			floats = append(floats, d.Float64())
		case pipeline.TypeTokens:
			for range d.Count(1) {
				tokens.Add(d.Bytes())
			}
			tokens.Append()
		case pipeline.TypeVector:
			v, err := decodeVector(d)
			if err != nil {
				return pipeline.Column{}, err
			}
			vectors.Append(v)
		default:
			strings = append(strings, d.Text())
		}
	}
	switch typ {
	case pipeline.TypeFloat:
		return pipeline.FloatColumn(floats).WithNulls(nulls), nil
	case pipeline.TypeTokens:
		list, err := tokens.Tokens()
		return pipeline.TokensColumn(list).WithNulls(nulls), err
	case pipeline.TypeVector:
		matrix, err := vectors.Matrix()
		return pipeline.VectorColumn(matrix).WithNulls(nulls), err
	case pipeline.TypeJSON:
		return pipeline.JSONColumn(strings).WithNulls(nulls), nil
	}
	return pipeline.StringColumn(strings).WithNulls(nulls), nil
}

func decodeVector(d *indexfile.Decoder) (linalg.Vector, error) {
	values := wire.ReadSlice[float64](d.Decoder)
	if d.Bool() {
		return linalg.NewDense(values), nil
	}
	return linalg.NewSparse(d.Int(math.MaxInt32), wire.ReadSlice[int32](d.Decoder), values)
}
