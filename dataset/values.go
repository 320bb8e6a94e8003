package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"textml.example/textml/internal/loan"
	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// A value is a field of a record. Its bytes are valid until the record ends.
type value struct {
	kind   kind
	text   []byte
	raw    []byte // the value as JSON, where the file has that
	vector *linalg.Vector

	original *pipeline.Original // the value as a Parquet file has it, where the rest says less
	hasNull  bool               // it is a Parquet list of strings with a null in it
}

type kind uint8

const (
	null      kind = iota
	isText         // text is set
	isJSON         // raw is set
	isArticle      // raw is a list of items, and text has their paragraphs
	isVector       // vector is set
)

func (v *value) setJSON(raw []byte) {
	if v.kind, v.raw = isJSON, raw; len(raw) == 0 || raw[0] == 'n' {
		v.kind = null
	}
}

// describe names what a value is, for a message.
func (v *value) describe() string {
	switch {
	case v.kind == isVector:
		return "a vector"
	case v.kind == isText:
		return fmt.Sprintf("%.40q", v.text)
	case v.raw[0] == '{':
		return "an object"
	case v.raw[0] == '[':
		return "a list"
	}
	return fmt.Sprintf("%.40s", v.raw)
}

// scalar returns a string's text, or a number or a boolean as it is written.
func (v *value) scalar() (text []byte, ok bool) {
	switch {
	case v.kind == isText:
		return v.text, true
	case v.kind != isJSON || v.raw[0] == '{' || v.raw[0] == '[':
		return nil, false
	case v.raw[0] == '"':
		var s jsonscan.Scanner
		s.Reset(v.raw, 1)
		return s.AppendString(nil), true
	}
	return v.raw, true
}

// appendFloat appends x as JSON, with the digits that Java prints. NaN and the
// infinities are strings.
func appendFloat(dst []byte, x float64) []byte {
	n := len(dst)
	dst = linalg.NewDense([]float64{x}).AppendJSON(dst)
	return append(dst[:n], dst[n+1:len(dst)-1]...)
}

// A builder gathers a column of a batch. Its memory serves for the next batch
// too, so a column is a copy, in one allocation however many strings it has.
// The text, which is most of a file, is lent to the batch where that is possible.
type builder struct {
	pipeline.Field
	nulls   []bool
	bytes   []byte
	ends    []int // of each string or token in bytes
	lists   []int // where each row's tokens end in ends
	floats  []float64
	vectors []linalg.Vector
	scan    jsonscan.Scanner
	lender  *loan.Lender // may be nil

	keepsOriginals bool
	mayRound       bool                // the floats were asked for
	originals      []pipeline.Original // up to the last row that has one
}

// hugeBytes is the size past which buffers are not worth keeping for another batch, nor text worth copying.
const hugeBytes = 8 * chunkBytes

// padTo appends nulls until there are n rows.
func (b *builder) padTo(n int) {
	for len(b.nulls) < n {
		_ = b.add(&value{}, 0) // every type takes a null
	}
}

// adopt is add for a huge first text that lies in scratch. It reports whether it has taken that memory over.
func (b *builder) adopt(v *value, scratch []byte) bool {
	if len(v.text) <= hugeBytes || v.kind != isText || b.Type != pipeline.TypeString || len(b.bytes) > 0 {
		return false
	}
	last := func(s []byte) *byte { return &s[:cap(s)][cap(s)-1] }
	if cap(scratch) == 0 || last(v.text) != last(scratch) {
		return false
	}
	b.bytes, b.ends, b.nulls = v.text, append(b.ends, len(v.text)), append(b.nulls, false)
	return true
}

// truncate keeps the first n rows.
func (b *builder) truncate(n int) {
	last := func(ends []int) int {
		if len(ends) == 0 {
			return 0
		}
		return ends[len(ends)-1]
	}
	b.nulls, b.floats = b.nulls[:min(n, len(b.nulls))], b.floats[:min(n, len(b.floats))]
	b.vectors, b.lists = b.vectors[:min(n, len(b.vectors))], b.lists[:min(n, len(b.lists))]
	b.originals = b.originals[:min(n, len(b.originals))]
	if b.Type == pipeline.TypeTokens {
		n = last(b.lists)
	}
	b.ends = b.ends[:min(n, len(b.ends))]
	b.bytes = b.bytes[:last(b.ends)]
}

// add appends a row. Its error continues a sentence that starts with the field.
func (b *builder) add(v *value, maxDepth int) error {
	isNull := v.kind == null
	switch b.Type {
	case pipeline.TypeString:
		text, ok := v.scalar()
		if !ok && !isNull {
			return fmt.Errorf("is %s, not text", v.describe())
		}
		b.bytes = append(b.bytes, text...)
		b.ends = append(b.ends, len(b.bytes))
	case pipeline.TypeJSON:
		b.addJSON(v)
	case pipeline.TypeFloat:
		text, ok := v.scalar()
		text = bytes.TrimSpace(text)
		x, err := strconv.ParseFloat(string(text), 64)
		if isNull = isNull || ok && len(text) == 0; err != nil && !isNull {
			return fmt.Errorf("is %s, not a number", v.describe())
		}
		if b.keepsOriginals && !b.mayRound && !isNull && !jsonscan.IsExact(text, x) {
			return fmt.Errorf("is %s, which would be rounded to the floats that the first file has; "+
				"the ScanFields method finds a type for all files", v.describe())
		}
		b.floats = append(b.floats, x)
	case pipeline.TypeTokens:
		isNull = isNull || v.hasNull && b.keepsOriginals // no stage can read it, and a writer takes the original
		if !isNull && !b.addTokens(v, maxDepth) {
			return fmt.Errorf("is %s, not a list of strings with no null", v.describe())
		}
		b.lists = append(b.lists, len(b.ends))
	case pipeline.TypeVector:
		if err := b.addVector(v); err != nil {
			return err
		}
	}
	if v.original != nil && b.keepsOriginals {
		b.originals = append(padOriginals(b.originals, len(b.nulls)), *v.original)
	}
	b.nulls = append(b.nulls, isNull)
	return nil
}

func (b *builder) addJSON(v *value) {
	switch {
	case v.kind == null:
		b.bytes = append(b.bytes, "null"...)
	case v.kind == isVector:
		b.bytes = v.vector.AppendJSON(b.bytes)
	case v.raw == nil:
		b.bytes = jsonscan.AppendQuoted(b.bytes, v.text)
	case v.raw[0] == '{' || v.raw[0] == '[':
		b.bytes = jsonscan.AppendCompact(b.bytes, v.raw)
	default:
		b.bytes = append(b.bytes, v.raw...)
	}
	b.ends = append(b.ends, len(b.bytes))
}

// addTokens reads a JSON list of strings, which in CSV is the text of a cell.
func (b *builder) addTokens(v *value, maxDepth int) bool {
	s, list := &b.scan, v.raw
	if list == nil {
		list = v.text
	}
	if s.Reset(list, maxDepth); s.Peek() != '[' {
		return false
	}
	for more := s.Enter(); more; more = s.More() {
		if s.Peek() != '"' {
			return false
		}
		b.bytes = s.AppendString(b.bytes)
		b.ends = append(b.ends, len(b.bytes))
	}
	_, err := s.Err()
	return err == nil && s.AtEnd()
}

func (b *builder) addVector(v *value) (err error) {
	var vector linalg.Vector
	if text, ok := v.scalar(); ok {
		vector, err = linalg.Parse(string(text))
	} else if v.kind == isVector {
		vector = *v.vector
	} else if v.kind != null {
		err = vector.UnmarshalJSON(v.raw)
	}
	if err != nil {
		return fmt.Errorf("is not a vector: %w", err)
	}
	if size := b.vectorSize(); v.kind != null && size > 0 && vector.Len() != size {
		return fmt.Errorf("is a vector of size %d, and those before it have size %d", vector.Len(), size)
	}
	b.vectors = append(b.vectors, vector)
	return nil
}

func (b *builder) vectorSize() int {
	if b.Size == 0 {
		if first := slices.Index(b.nulls, false); first >= 0 {
			return b.vectors[first].Len()
		}
	}
	return b.Size
}

func (b *builder) column() (c pipeline.Column, err error) {
	switch b.Type {
	case pipeline.TypeString:
		c = b.stringColumn()
	case pipeline.TypeJSON:
		c = pipeline.JSONColumn(b.strings())
	case pipeline.TypeFloat:
		c = pipeline.FloatColumn(slices.Clone(b.floats))
	case pipeline.TypeTokens:
		var tokens pipeline.TokensBuilder
		start, next := 0, 0
		for _, stop := range b.lists {
			for _, end := range b.ends[next:stop] {
				tokens.Add(b.bytes[start:end])
				start = end
			}
			tokens.Append()
			next = stop
		}
		var list *pipeline.Tokens
		list, err = tokens.Tokens()
		c = pipeline.TokensColumn(list)
	case pipeline.TypeVector:
		zero, zeroErr := linalg.NewSparse(b.vectorSize(), nil, nil)
		for i, isNull := range b.nulls {
			if isNull {
				b.vectors[i] = zero
			}
		}
		matrix, matrixErr := linalg.NewMatrix(b.vectors...)
		c, err = pipeline.VectorColumn(matrix), errors.Join(zeroErr, matrixErr)
	}
	if slices.Contains(b.nulls, true) {
		c = c.WithNulls(slices.Clone(b.nulls))
	}
	if len(b.originals) > 0 {
		c = c.WithOriginals(padOriginals(slices.Clone(b.originals), len(b.nulls)))
	}
	return c, err
}

func (b *builder) stringColumn() pipeline.Column {
	if len(b.bytes) <= hugeBytes {
		if lent, values, spare := b.lender.Lend(b.bytes, b.ends); lent != nil {
			c := pipeline.StringColumn(values)
			loan.Attach(&c, lent)
			b.bytes, b.ends = spare, b.ends[:0]
			return c
		}
	}
	return pipeline.StringColumn(b.strings())
}

// strings returns the strings gathered, in memory that the builder will not touch again.
func (b *builder) strings() []string {
	text, ends := b.bytes, b.ends
	if len(text) > hugeBytes {
		b.bytes, b.ends = nil, nil
	} else {
		text = bytes.Clone(text)
	}
	return loan.AppendViews(make([]string, 0, len(ends)), text, ends)
}
