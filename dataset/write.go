package dataset

import (
	"context"
	"errors"
	"io"

	"textml.example/textml/internal/parquet/parquetio"
	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

var errNilArgument = errors.New("dataset: the writer or the dataset is nil")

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
	var checker jsonscan.Checker
	return func(dst []byte, columns []pipeline.Column, i int, out *spill) (_ []byte, err error) {
		dst = append(dst, '{')
		for k := range columns {
			if k > 0 {
				dst = append(dst, ',')
			}
			c := &columns[k]
			if dst = append(dst, keys[k]...); isLong(c, i) {
				dst = out.appendJSON(dst, c, i)
			} else if dst, err = appendJSON(dst, names[k], c, i, &checker); err != nil {
				return nil, err
			}
		}
		return append(dst, '}'), nil
	}
}

// isMissing tells a null from a Parquet list of strings with a null in it, which only its original can hold.
func isMissing(c *pipeline.Column, i int) bool {
	return c.IsNull(i) && (c.Type() != pipeline.TypeTokens || c.Originals() == nil || c.Originals()[i].Value == "")
}

// appendJSON appends row i of the named column.
func appendJSON(dst []byte, name string, c *pipeline.Column, i int, checker *jsonscan.Checker) ([]byte, error) {
	switch {
	case isMissing(c, i):
		return append(dst, "null"...), nil
	case c.IsNull(i):
		return parquetio.AppendStrings(dst, c.Originals()[i].Value)
	case c.Type() == pipeline.TypeString:
		return jsonscan.AppendQuoted(dst, c.Strings()[i]), nil
	case c.Type() == pipeline.TypeFloat:
		return appendFloat(dst, c.Floats()[i]), nil
	case c.Type() == pipeline.TypeVector:
		return c.Vectors().Row(i).AppendJSON(dst), nil
	case c.Type() == pipeline.TypeTokens:
		return appendTokens(dst, c.Tokens(), i, nil), nil
	}
	raw, err := checker.Check(name, c.Strings()[i])
	return jsonscan.AppendCompact(dst, raw), err
}

func appendTokens(dst []byte, tokens *pipeline.Tokens, i int, out *spill) []byte {
	separator := byte('[')
	for term := range tokens.Bytes(i) {
		dst, separator = out.flush(jsonscan.AppendQuoted(append(dst, separator), term)), ','
	}
	if separator == '[' {
		dst = append(dst, '[')
	}
	return append(dst, ']')
}
