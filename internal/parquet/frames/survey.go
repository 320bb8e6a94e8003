// Package frames writes datasets as Parquet in two steps: a [Survey] finds a
// type for each column, and [Write] writes the rows in those types. The surveys
// of the parts of a dataset add up, so that a cluster writes one schema.
package frames

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"textml.example/textml/internal/parquet/parquetio"
	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

// ColumnType returns the type of column in which a kind of field is read.
func ColumnType(kind parquetio.Kind) pipeline.Type { return columnTypes[kind] }

var columnTypes = [...]pipeline.Type{
	parquetio.JSON: pipeline.TypeJSON, parquetio.Text: pipeline.TypeString, parquetio.Float: pipeline.TypeFloat,
	parquetio.Tokens: pipeline.TypeTokens, parquetio.Vector: pipeline.TypeVector,
}

func kindOf(t pipeline.Type) parquetio.Kind { return parquetio.Kind(slices.Index(columnTypes[:], t)) }

// A Survey is what a pass found in the columns whose type in Parquet depends on their values.
type Survey struct{ Columns []Finding }

// A Finding is what a pass found in a column.
type Finding struct {
	Name      string
	Types     []string // of the originals
	NullTypes []string // of the originals that are null
	Plain     bool     // some value has no original
	Unfit     uint     // for JSON, a bit for each kind of field that cannot hold all values

	// Strings that Arrow reads as categories have a limit, which several files may pass together.
	MaxCategories int
	Categories    map[string]bool // up to one more than that
}

// NewSurvey returns the survey of no rows. If it has no columns, no pass is needed.
func NewSurvey(schema pipeline.Schema) Survey {
	var s Survey
	for _, f := range schema.Fields() {
		text, carried := schema.OriginalType(f.Name)
		first, err := parquetio.ParseType(text)
		switch {
		case f.Type == pipeline.TypeString && err == nil && first.MaxCategories() > 0:
			s.Columns = append(s.Columns, Finding{Name: f.Name, MaxCategories: first.MaxCategories()})
		case f.Type == pipeline.TypeFloat && err == nil && first.IsDouble(): // which holds any other float
		case f.Type == pipeline.TypeJSON, carried && (f.Type == pipeline.TypeFloat || f.Type == pipeline.TypeTokens):
			s.Columns = append(s.Columns, Finding{Name: f.Name})
		}
	}
	return s
}

// Add makes a pass over the columns of data that s is about.
func (s Survey) Add(ctx context.Context, data pipeline.Dataset) error {
	if len(s.Columns) == 0 {
		return nil
	}
	var names []string
	var blank []Finding
	for _, c := range s.Columns {
		names, blank = append(names, c.Name), append(blank, Finding{Name: c.Name, MaxCategories: c.MaxCategories})
	}
	for found, err := range pipeline.Map(ctx, data, names, func() func(*pipeline.Frame) (Survey, error) {
		var checker jsonscan.Checker
		return func(f *pipeline.Frame) (Survey, error) {
			found := Survey{slices.Clone(blank)}
			for k, name := range names {
				c, err := f.Column(name)
				if err == nil {
					err = found.Columns[k].add(&c, &checker)
				}
				if err != nil {
					return Survey{}, err
				}
			}
			return found, nil
		}
	}) {
		if err != nil {
			return err
		}
		s.Merge(found)
	}
	return nil
}

func (f *Finding) add(c *pipeline.Column, checker *jsonscan.Checker) error {
	originals := c.Originals()
	for i := range c.Len() {
		isNull := c.IsNull(i)
		if !isNull && c.Type() == pipeline.TypeJSON {
			raw, err := checker.Check(f.Name, c.Strings()[i])
			if err != nil {
				return &pipeline.RowError{Row: i, Err: err}
			}
			f.Unfit |= ^kindsOf(raw)
			isNull = string(raw) == "null"
		}
		switch {
		case c.Type() == pipeline.TypeString && !isNull:
			f.addCategory(c.Strings()[i])
		case originals == nil || originals[i].Type == "":
			f.Plain = f.Plain || !isNull
		case originals[i].Value == "":
			f.NullTypes = include(f.NullTypes, originals[i].Type)
		default:
			f.Types = include(f.Types, originals[i].Type)
		}
	}
	return nil
}

func (f *Finding) addCategory(text string) {
	if f.Categories == nil {
		f.Categories = map[string]bool{}
	}
	if len(f.Categories) <= f.MaxCategories && !f.Categories[text] {
		f.Categories[strings.Clone(text)] = true
	}
}

func include(set []string, more ...string) []string {
	for _, item := range more {
		if !slices.Contains(set, item) {
			set = append(set, item)
		}
	}
	return set
}

// Merge adds the survey of the same columns in later rows.
func (s Survey) Merge(later Survey) {
	for k, more := range later.Columns[:min(len(later.Columns), len(s.Columns))] {
		f := &s.Columns[k]
		f.Types, f.NullTypes = include(f.Types, more.Types...), include(f.NullTypes, more.NullTypes...)
		f.Plain, f.Unfit = f.Plain || more.Plain, f.Unfit|more.Unfit
		for text := range more.Categories {
			f.addCategory(text)
		}
	}
}

// kindsOf returns a bit for each kind of field that holds a JSON value without loss.
func kindsOf(raw []byte) uint {
	kinds := uint(1 << parquetio.JSON)
	switch raw[0] {
	case 'n':
		return ^uint(0)
	case 't', 'f':
		return kinds | 1<<parquetio.Boolean
	case '"':
		if s := string(raw); s == `"NaN"` || s == `"Infinity"` || s == `"-Infinity"` { // as Spark writes these doubles
			kinds |= 1 << parquetio.Float
		}
		return kinds | 1<<parquetio.Text
	case '{', '[':
		return kinds
	}
	if x, err := strconv.ParseInt(string(raw), 10, 64); err == nil {
		if kinds |= 1 << parquetio.Integer; max(x, -(x+1)) < 1<<53 {
			kinds |= 1 << parquetio.Float
		}
	} else if x, err := strconv.ParseFloat(string(raw), 64); err == nil && jsonscan.IsExact(raw, x) &&
		len(bytes.Trim(raw, "-0123456789")) > 0 { // an integer of over 64 bits is an id more often than a measure
		kinds |= 1 << parquetio.Float
	}
	return kinds
}

// A Layout is the type in which each column is written.
type Layout []Field

// A Field is a column of a Layout.
type Field struct {
	Name      string
	Type      string         // as parquetio.ParseType reads it
	Kind      parquetio.Kind // how a value is written that has no original
	Originals bool           // the type holds the column's originals
}

// Layout chooses the types for a dataset that s has surveyed.
func (s Survey) Layout(schema pipeline.Schema) (Layout, error) {
	var layout Layout
	rest := s.Columns
	for _, f := range schema.Fields() {
		field := Field{Name: f.Name, Kind: kindOf(f.Type)}
		var typ *parquetio.Type
		if text, ok := schema.OriginalType(f.Name); ok {
			typ, _ = parquetio.ParseType(text) // it may not be known
		}
		var found *Finding
		if len(rest) > 0 && rest[0].Name == f.Name {
			found, rest = &rest[0], rest[1:]
		}
		if found != nil && f.Type != pipeline.TypeString {
			var err error
			if typ, err = found.choose(&field, typ); err != nil {
				return nil, fmt.Errorf("column %q: %w", f.Name, err)
			}
		} else if typ != nil && (typ.Kind() != field.Kind || field.Kind == parquetio.Vector) {
			typ = nil
		}
		if typ == nil {
			typ = parquetio.TypeFor(field.Kind)
		} else if found == nil || found.MaxCategories == 0 || len(found.Categories) > found.MaxCategories {
			typ = typ.WithManyCategories()
		} else {
			typ = typ.WithOrderFor(found.Categories)
		}
		field.Type = typ.String()
		layout = append(layout, field)
	}
	if len(layout) == 0 {
		return nil, errors.New("a Parquet file needs a column")
	}
	return layout, nil
}

// choose returns the type that holds all originals of a column, or else nil for
// that of the field's kind. first is the type that the schema knows, if any.
func (f *Finding) choose(field *Field, first *parquetio.Type) (typ *parquetio.Type, err error) {
	if field.Kind == parquetio.JSON {
		best := []parquetio.Kind{parquetio.Text, parquetio.Integer, parquetio.Float, parquetio.Boolean, parquetio.JSON}
		field.Kind = best[slices.IndexFunc(best, func(kind parquetio.Kind) bool { return f.Unfit&(1<<kind) == 0 })]
	}
	switch {
	case f.Plain && field.Kind == parquetio.Tokens: // the originals may have nulls, which tokens cannot
		typ, err = mergeAll(append([]string{parquetio.TypeFor(parquetio.Tokens).String()}, f.Types...))
	case f.Plain:
	case len(f.Types) > 0: // a file in which all are null may have made up their type
		typ, err = mergeAll(f.Types)
	case len(f.NullTypes) > 0:
		if typ, _ = mergeAll(f.NullTypes); typ == nil {
			typ, err = mergeAll(f.NullTypes[:1])
		}
	default:
		typ = first
	}
	field.Originals = typ != nil
	return typ, err
}

func mergeAll(types []string) (*parquetio.Type, error) {
	merged, err := parquetio.ParseType(types[0])
	for i := 1; i < len(types) && merged != nil; i++ {
		var next *parquetio.Type
		if next, err = parquetio.ParseType(types[i]); err != nil {
			return nil, err
		}
		merged, err = parquetio.Merge(merged, next)
	}
	return merged, err
}
