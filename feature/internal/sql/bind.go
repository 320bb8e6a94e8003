package sql

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"textml.example/textml/pipeline"
)

type op uint8

const (
	opNull op = iota
	opConstant
	opColumn
	opDigits // an integer as text
	opLower
	opUpper
	opTrim
	opReplace
	opConcat
	opConcatWS
	opCoalesce
	opLength
)

var functions = map[string]struct {
	op          op
	least, most int // arguments
	usage       string
}{
	"coalesce":       {opCoalesce, 1, math.MaxInt, "coalesce(value, ...)"},
	"concat":         {opConcat, 0, math.MaxInt, "concat(text, ...)"},
	"concat_ws":      {opConcatWS, 1, math.MaxInt, "concat_ws(separator, text, ...)"},
	"length":         {opLength, 1, 1, "length(text)"},
	"lower":          {opLower, 1, 1, "lower(text)"},
	"regexp_replace": {opReplace, 3, 3, "regexp_replace(text, pattern, replacement)"},
	"trim":           {opTrim, 1, 1, "trim(text)"},
	"upper":          {opUpper, 1, 1, "upper(text)"},
}

func functionNames() string { return strings.Join(slices.Sorted(maps.Keys(functions)), ", ") }

// An expr is an expression whose columns and types are known. It has memory of its own for its value, so it belongs
// to one kernel.
type expr struct {
	op      op
	args    []*expr
	typ     pipeline.Type // 0 for NULL, which has every type
	integer bool          // a number that Spark is known to hold as an integer
	known

	source *column // of opColumn
	text   string  // of opConstant
	number float64 // of opConstant

	buf      []byte
	lists    []*pipeline.Tokens
	replacer replacer
}

// A column is an input or an output of a statement.
type column struct {
	pipeline.Field
	known
	integer bool
	values  pipeline.Column // in the current batch
	strings []string
}

// A binder finds the columns that a statement names, and checks its types.
type binder struct {
	src     string
	in      pipeline.Schema
	names   []string // of in
	inputs  []*column
	outputs []*output
}

// Plan returns what the statement reads and writes.
func (s *Statement) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	b, err := s.bind(in)
	if err != nil {
		return pipeline.Plan{}, err
	}
	plan := pipeline.Plan{AcceptsNulls: true}
	for _, c := range b.inputs {
		plan.Inputs = append(plan.Inputs, c.Field)
	}
	for _, o := range b.outputs {
		plan.Outputs = append(plan.Outputs, o.Field)
	}
	return plan, nil
}

// maxColumns bounds what a statement reads and writes, as names are compared one by one.
const maxColumns = 2000

func (s *Statement) bind(in pipeline.Schema) (*binder, error) {
	b := &binder{src: s.src, in: in, names: in.Names()}
	for _, it := range s.items {
		e, err := b.bind(it.value, pipeline.TypeString, pipeline.TypeFloat, pipeline.TypeTokens, pipeline.TypeVector,
			pipeline.TypeJSON)
		if err != nil {
			return nil, err
		}
		o := &output{expr: e, column: column{Field: pipeline.Field{Type: max(e.typ, pipeline.TypeString)}}}
		if e.op == opColumn {
			o.Field = e.source.Field
		}
		o.Name, o.integer, o.known = it.name.text, e.integer, e.known
		if slices.Contains(b.names, o.Name) ||
			slices.ContainsFunc(b.outputs, func(p *output) bool { return p.Name == o.Name }) {
			return nil, b.errorf(it.name, "there is a column %.80q already, and a second is not supported", o.Name)
		}
		if b.outputs = append(b.outputs, o); len(b.outputs) > maxColumns {
			return nil, b.errorf(it.name, "more than %d new columns are not supported", maxColumns)
		}
	}
	return b, nil
}

func (b *binder) errorf(t token, format string, args ...any) error {
	return errorAt(b.src, t.at, fmt.Errorf(format, args...))
}

// bind returns s as an expression of one of the given types. An open schema gives a column the first of them.
func (b *binder) bind(s *syntax, types ...pipeline.Type) (e *expr, err error) {
	literal := known{constant: true, neverNull: true}
	switch {
	case s.isCall:
		if e, err = b.call(s, types); err == nil {
			e.simplify()
		}
	case s.isColumn():
		e, err = b.column(s, types)
	case s.kind == tokenString:
		e = &expr{op: opConstant, typ: pipeline.TypeString, text: s.text, known: literal}
	case s.kind == tokenNumber:
		e = &expr{op: opConstant, typ: pipeline.TypeFloat, integer: !strings.ContainsAny(s.text, ".eE"), known: literal}
		e.number, _ = strconv.ParseFloat(s.text, 64) // the parser has checked it
		if e.number == 0 && !strings.ContainsAny(s.text, "eE") {
			e.number = 0 // integers and decimals have no negative zero
		}
	default:
		e = &expr{op: opNull, known: known{constant: true}}
	}
	switch {
	case err != nil || e.typ == 0 || slices.Contains(types, e.typ):
		return e, err
	case e.integer && types[0] == pipeline.TypeString:
		return &expr{op: opDigits, typ: pipeline.TypeString, args: []*expr{e}, known: e.known}, nil
	case e.typ == pipeline.TypeFloat && types[0] == pipeline.TypeString:
		return nil, b.errorf(s.token, "%w", errNumberAsText)
	}
	return nil, b.errorf(s.token, "%.80q has type %v, not %v", s.text, e.typ, types[0])
}

var errNumberAsText = errors.New("a number as text is not supported, other than an integer literal or a length, " +
	"since Spark writes 1, 1.0 or 1.00 according to the number's type")

// bareFunctions need no parentheses in Spark. A column of the table hides one, but a new column does not.
var bareFunctions = strings.Fields(`current_date current_path current_time current_timestamp current_user grouping__id
	session_user user`)

// column finds a name, in any case, among the schema's columns or else among those that the statement has added.
func (b *binder) column(s *syntax, types []pipeline.Type) (*expr, error) {
	var found []string
	var source *column
	for _, name := range b.names {
		if strings.EqualFold(name, s.text) {
			found = append(found, name)
		}
	}
	for _, o := range b.outputs {
		if strings.EqualFold(o.Name, s.text) && (len(found) == 0 || source != nil) {
			found, source = append(found, o.Name), &o.column
		}
	}
	if len(found) > 1 {
		return nil, b.errorf(s.token, "%.80q is ambiguous: it may be %.80q or %.80q", s.text, found[0], found[1])
	}
	if source != nil && slices.Contains(bareFunctions, strings.ToLower(s.text)) {
		return nil, b.errorf(s.token, "reading a new column named %q is not supported, since Spark takes the name "+
			"for a function", s.text)
	}
	if source == nil {
		var err error
		if source, err = b.input(append(found, s.text)[0], len(found) == 0, types); err != nil {
			return nil, b.errorf(s.token, "%w", err)
		}
	}
	return &expr{op: opColumn, typ: source.Type, integer: source.integer, known: source.known, source: source}, nil
}

// input returns a column of the schema. One that is unlisted can come only from an open schema.
func (b *binder) input(name string, unlisted bool, types []pipeline.Type) (*column, error) {
	if i := slices.IndexFunc(b.inputs, func(c *column) bool { return c.Name == name }); i >= 0 {
		return b.inputs[i], nil
	}
	f, err := b.in.Input(name, types...)
	switch actual, _ := b.in.Field(name); {
	case err != nil && actual.Type == pipeline.TypeFloat && types[0] == pipeline.TypeString:
		return nil, fmt.Errorf("%w: %w", err, errNumberAsText)
	case err != nil:
		return nil, err
	case len(b.inputs) == maxColumns:
		return nil, fmt.Errorf("reading more than %d columns is not supported", maxColumns)
	case unlisted:
		b.names = append(b.names, name)
	}
	b.inputs = append(b.inputs, &column{Field: f})
	return b.inputs[len(b.inputs)-1], nil
}

// call binds a function, whose result should have one of the given types.
func (b *binder) call(s *syntax, types []pipeline.Type) (*expr, error) {
	e := &expr{op: functions[s.text].op, typ: pipeline.TypeString}
	if e.op == opCoalesce {
		return b.coalesce(s, types)
	}
	for i, arg := range s.args {
		takes := []pipeline.Type{pipeline.TypeString}
		switch {
		case e.typ == pipeline.TypeTokens:
			takes[0] = e.typ
		case e.op == opConcatWS && i > 0, e.op == opConcat && i == 0:
			takes = append(takes, pipeline.TypeTokens)
		}
		bound, err := b.bind(arg, takes...)
		if err != nil {
			return nil, err
		}
		if e.op == opConcat && i == 0 && bound.typ == pipeline.TypeTokens {
			e.typ = bound.typ
		} else if e.typ == pipeline.TypeTokens && bound.typ == 0 {
			return nil, b.errorf(arg.token, "concat cannot join tokens and NULL")
		}
		e.args = append(e.args, bound)
	}
	if e.op == opLength {
		e.typ, e.integer = pipeline.TypeFloat, true
	}
	if s.compiled != nil {
		e.replacer = replacer{pattern: s.args[1].text, replacement: s.args[2].text}
		e.replacer.matcher = s.compiled.NewMatcher(timeLimit)
	}
	return e, nil
}

// coalesce binds arguments of one type. It takes the columns last, so that in coalesce(score, 0) an open schema is
// asked for a number.
func (b *binder) coalesce(s *syntax, types []pipeline.Type) (*expr, error) {
	e := &expr{op: opCoalesce, args: make([]*expr, len(s.args)), integer: true}
	all := []pipeline.Type{pipeline.TypeString, pipeline.TypeFloat, pipeline.TypeTokens}
	for _, columns := range []bool{false, true} {
		for i, arg := range s.args {
			if arg.isColumn() != columns {
				continue
			}
			preferred := types[0]
			if e.typ != 0 {
				preferred = e.typ
			}
			bound, err := b.bind(arg, append([]pipeline.Type{preferred}, all...)...)
			switch {
			case err != nil:
				return nil, err
			case bound.typ != 0 && e.typ != 0 && bound.typ != e.typ:
				return nil, b.errorf(s.token, "coalesce of the types %v and %v is not supported", e.typ, bound.typ)
			case bound.typ != 0:
				e.typ, e.integer = bound.typ, e.integer && bound.integer
			}
			e.args[i] = bound
		}
	}
	e.integer = e.integer && e.typ != 0
	return e, nil
}
