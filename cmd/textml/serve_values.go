package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// cellOf gives an input a valid JSON value, as package dataset would read it.
// Its error continues a sentence that starts with the field.
func cellOf(in *pipeline.Input, value []byte) (pipeline.Cell, error) {
	takes := func(typ pipeline.Type) bool { return slices.Contains(in.Types, typ) }
	isScalar, text := value[0] != '{' && value[0] != '[', ""
	if isScalar {
		text = scalarText(value)
	}
	switch {
	case string(value) == "null":
		return pipeline.Null(in.Name), nil
	case isScalar && takes(pipeline.TypeString): // a number too, as the float 14 would be the label "14.0"
		return pipeline.In(in.Name, text), nil
	case isScalar && takes(pipeline.TypeFloat):
		if text = strings.TrimSpace(text); text == "" {
			return pipeline.Null(in.Name), nil
		} else if x, err := strconv.ParseFloat(text, 64); err == nil {
			return pipeline.In(in.Name, x), nil
		}
	case takes(pipeline.TypeTokens):
		if tokens, ok := tokensOf(value); ok {
			return pipeline.In(in.Name, tokens), nil
		}
	}
	if takes(pipeline.TypeVector) && (!isScalar || in.Type == pipeline.TypeVector) {
		var vector linalg.Vector
		var err error
		if isScalar {
			vector, err = linalg.Parse(text)
		} else {
			err = vector.UnmarshalJSON(value)
		}
		if err != nil {
			return pipeline.Cell{}, fmt.Errorf("is %s, not a vector: "+
				`an array of numbers, or {"size","indices","values"} `+
				"with a value for each index, and the indices increasing and under the size", describeJSON(value))
		}
		return pipeline.In(in.Name, vector), nil
	}
	wanted := map[pipeline.Type]string{
		pipeline.TypeString: "text", pipeline.TypeFloat: "a number", pipeline.TypeTokens: "a list of strings",
	}
	return pipeline.Cell{}, fmt.Errorf("is %s, not %s", describeJSON(value), wanted[in.Type])
}

// scalarText returns a string's text, or a number or a boolean as it is written.
func scalarText(value []byte) string {
	if value[0] != '"' {
		return string(value)
	}
	var s jsonscan.Scanner
	s.Reset(value, 1)
	return string(s.AppendString(nil))
}

func tokensOf(value []byte) (tokens []string, ok bool) {
	var s jsonscan.Scanner
	if s.Reset(value, 1); s.Peek() != '[' {
		return nil, false
	}
	for more := s.Enter(); more; more = s.More() {
		if s.Peek() != '"' {
			return nil, false
		}
		tokens = append(tokens, string(s.AppendString(nil)))
	}
	return tokens, true
}

func describeJSON(value []byte) string {
	switch value[0] {
	case '{':
		return "an object"
	case '[':
		return "a list"
	}
	return fmt.Sprintf("%.40s", value)
}

// appendValue appends the one row of a column as dataset.WriteJSONLines writes it.
func appendValue(dst []byte, c *pipeline.Column) []byte {
	switch {
	case c.IsNull(0):
		return append(dst, "null"...)
	case c.Type() == pipeline.TypeString:
		return jsonscan.AppendQuoted(dst, c.Strings()[0])
	case c.Type() == pipeline.TypeVector:
		return c.Vectors().Row(0).AppendJSON(dst)
	case c.Type() == pipeline.TypeFloat: // as a vector's element, which is a string if it is NaN or infinite
		list := linalg.NewDense(c.Floats()[:1]).AppendJSON(nil)
		return append(dst, list[1:len(list)-1]...)
	case c.Type() == pipeline.TypeJSON:
		return jsonscan.AppendCompact(dst, []byte(c.Strings()[0]))
	}
	dst = append(dst, '[')
	start := len(dst)
	for token := range c.Tokens().Bytes(0) {
		if len(dst) > start {
			dst = append(dst, ',')
		}
		dst = jsonscan.AppendQuoted(dst, token)
	}
	return append(dst, ']')
}

// appendCarried appends a field that the model does not need, or null for one that the record lacks.
func appendCarried(dst, value []byte) []byte {
	switch {
	case value == nil:
		return append(dst, "null"...)
	case value[0] == '"':
		return jsonscan.AppendQuoted(dst, scalarText(value))
	}
	return jsonscan.AppendCompact(dst, value)
}
