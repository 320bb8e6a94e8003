package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

var errNilArgument = errors.New("dataset: the writer or the dataset is nil")

// A rowFormat appends row i of some columns to dst, without a line break.
type rowFormat func(dst []byte, columns []pipeline.Column, i int) ([]byte, error)

// writeLines formats the rows on all cores, and writes them in order.
func writeLines(ctx context.Context, w io.Writer, data pipeline.Dataset, names []string, newFormat func() rowFormat) error {
	buffers := sync.Pool{New: func() any { return new([]byte) }}
	for lines, err := range pipeline.Map(ctx, data, names, func() func(*pipeline.Frame) (*[]byte, error) {
		format := newFormat()
		return func(f *pipeline.Frame) (*[]byte, error) {
			columns, err := columnsOf(f, names)
			if err != nil {
				return nil, err
			}
			buffer := buffers.Get().(*[]byte)
			lines := (*buffer)[:0]
			for i := range f.Len() {
				if lines, err = format(lines, columns, i); err != nil {
					return nil, &pipeline.RowError{Row: i, Err: err}
				}
				lines = append(lines, '\n')
			}
			*buffer = lines
			return buffer, nil
		}
	}) {
		if err != nil {
			return err
		}
		if _, err := w.Write(*lines); err != nil {
			return fail(err)
		}
		buffers.Put(lines)
	}
	return nil
}

func columnsOf(f *pipeline.Frame, names []string) (columns []pipeline.Column, err error) {
	columns = make([]pipeline.Column, len(names))
	for k, name := range names {
		if columns[k], err = f.Column(name); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

// WriteJSONLines writes each row of data as a JSON object on a line. A sparse
// vector is {"size":5,"indices":[0],"values":[1.5]} and a dense one an array.
// Control characters are escaped, so the output is safe for a terminal.
func WriteJSONLines(ctx context.Context, w io.Writer, data pipeline.Dataset) error {
	if w == nil || data == nil {
		return errNilArgument
	}
	names := data.Schema().Names()
	return writeLines(ctx, w, data, names, func() rowFormat { return jsonFormat(names) })
}

func jsonFormat(names []string) rowFormat {
	keys := make([][]byte, len(names))
	for k, name := range names {
		keys[k] = append(jsonscan.AppendQuoted(nil, name), ':')
	}
	var checker jsonChecker
	return func(dst []byte, columns []pipeline.Column, i int) ([]byte, error) {
		dst = append(dst, '{')
		for k := range columns {
			if k > 0 {
				dst = append(dst, ',')
			}
			c := &columns[k]
			switch dst = append(dst, keys[k]...); {
			case c.IsNull(i):
				dst = append(dst, "null"...)
			case c.Type() == pipeline.TypeString:
				dst = jsonscan.AppendQuoted(dst, c.Strings()[i])
			case c.Type() == pipeline.TypeFloat:
				dst = appendFloat(dst, c.Floats()[i])
			case c.Type() == pipeline.TypeVector:
				dst = c.Vectors().Row(i).AppendJSON(dst)
			case c.Type() == pipeline.TypeTokens:
				dst = appendTokens(dst, c.Tokens(), i)
			default:
				raw, err := checker.check(names[k], c.Strings()[i])
				if err != nil {
					return nil, err
				}
				dst = jsonscan.AppendCompact(dst, raw)
			}
		}
		return append(dst, '}'), nil
	}
}

func appendTokens(dst []byte, tokens *pipeline.Tokens, i int) []byte {
	separator := byte('[')
	for term := range tokens.Bytes(i) {
		dst, separator = jsonscan.AppendQuoted(append(dst, separator), term), ','
	}
	if separator == '[' {
		dst = append(dst, '[')
	}
	return append(dst, ']')
}

// A jsonChecker checks the values of JSON columns, which anyone may have made.
type jsonChecker struct {
	scan jsonscan.Scanner
	text []byte
}

// check returns the value without the space around it, valid until the next call.
func (c *jsonChecker) check(column, text string) ([]byte, error) {
	c.text = slices.Grow(append(c.text[:0], text...), jsonscan.Pad)
	c.scan.Reset(c.text, math.MaxInt)
	raw := c.scan.Skip()
	if raw == nil || !c.scan.AtEnd() {
		return nil, fmt.Errorf("column %q holds %.40q, which is not JSON", column, text)
	}
	return raw, nil
}
