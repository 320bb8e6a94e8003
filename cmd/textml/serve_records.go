package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/pipeline"
)

// A recordModel runs a model on JSON records. It is safe for concurrent use.
type recordModel struct {
	model   *pipeline.PipelineModel
	inputs  []pipeline.Input
	outputs []pipeline.Field
	written map[string]bool // the names of the outputs
	needed  []string        // the names of the inputs that are not optional
	text    string          // the one input, if it is a text, for which a field "text" may stand
	// cores holds a value for each record being computed. Requests take turns by
	// the record, so a large one does not hold up the small ones.
	cores chan struct{}
}

func newRecordModel(model *pipeline.PipelineModel, workers int) (*recordModel, error) {
	m := &recordModel{model: model, written: map[string]bool{}, cores: make(chan struct{}, workers)}
	var err error
	if m.inputs, err = model.Inputs(); err != nil {
		return nil, err
	}
	var fields []pipeline.Field
	for _, in := range m.inputs {
		if fields = append(fields, in.Field); !in.Optional {
			m.needed = append(m.needed, in.Name)
		}
	}
	plan, err := model.Plan(pipeline.NewSchema(fields...))
	if err != nil {
		return nil, err
	}
	m.outputs = plan.Outputs
	for _, f := range m.outputs {
		m.written[f.Name] = true
	}
	m.text, _ = model.TextColumn() // none for a model of other inputs
	return m, nil
}

// describe returns the answer to GET /model.
func (m *recordModel) describe() any {
	type column struct {
		Name     string `json:"name"`
		Type     string `json:"type"`
		Size     int    `json:"size,omitempty"`
		Optional bool   `json:"optional,omitempty"`
	}
	about := map[string][]column{"inputs": {}, "outputs": {}}
	for _, in := range m.inputs {
		about["inputs"] = append(about["inputs"], column{in.Name, in.Type.String(), in.Size, in.Optional})
	}
	for _, f := range m.outputs {
		about["outputs"] = append(about["outputs"], column{f.Name, f.Type.String(), f.Size, false})
	}
	return about
}

// A request is the state of answering one body.
type request struct {
	*recordModel
	chosen   []string // the columns of the answer, or none for all
	computed []string // those of them that the model is asked for
	carried  []string // those of them that no record has had so far

	scan   jsonscan.Scanner
	record int               // the number of the current one
	names  []string          // its fields, in order
	values map[string][]byte // and their JSON
	cells  []pipeline.Cell
	out    []byte
}

// answer returns an array for an array of records, and otherwise a line for each. isLines says that there are several.
func (m *recordModel) answer(
	ctx context.Context, body []byte, columns []string, maxBytes int64,
) (_ []byte, isLines bool, _ *refusal) {
	r := m.newRequest(columns)
	r.scan.Reset(bytes.TrimPrefix(body, []byte("\ufeff")), dataset.DefaultMaxDepth)
	s := &r.scan
	if s.NonFinite = true; s.AtEnd() {
		return nil, false, refuse(http.StatusBadRequest, "the body is empty; send a JSON object or an array of them")
	}
	isArray, more, separator := s.Peek() == '[', true, byte('\n')
	if isArray {
		r.out, more, separator = append(r.out, '['), s.Enter(), ','
	}
	for ; more; r.record++ {
		if r.record > 0 {
			r.out = append(r.out, separator)
		}
		if failure := r.next(ctx); failure != nil {
			return nil, false, failure
		}
		if int64(len(r.out)) > maxBytes {
			return nil, false, refuse(http.StatusRequestEntityTooLarge,
				"the answer is over %d bytes (--max-answer-bytes); send fewer records, or choose fewer columns",
				maxBytes)
		}
		more = isArray && s.More() || !isArray && !s.AtEnd()
	}
	if failure := r.syntaxFault(); failure != nil {
		return nil, false, failure
	} else if !s.AtEnd() {
		return nil, false, refuse(http.StatusBadRequest, "the body goes on after the array, at byte %d", s.Pos())
	}
	if r.record > 0 && len(r.carried) > 0 {
		failure := refuse(http.StatusUnprocessableEntity,
			"no record has the chosen column %.80q, and the model writes only %q",
			r.carried[0], pipeline.NewSchema(m.outputs...).Names())
		failure.Field = r.carried[0]
		return nil, false, failure
	}
	if isArray {
		r.out = append(r.out, ']')
	}
	return append(r.out, '\n'), !isArray && r.record > 1, nil
}

func (m *recordModel) newRequest(columns []string) *request {
	r := &request{recordModel: m, chosen: columns, values: map[string][]byte{}}
	for _, name := range columns {
		if r.isComputed(name) {
			r.computed = append(r.computed, name)
		} else {
			r.carried = append(r.carried, name)
		}
	}
	if len(columns) > 0 && r.computed == nil {
		r.computed = m.needed // to name none would run every stage
	}
	return r
}

// isComputed reports whether a column of the answer comes from the model, and not straight from the record.
func (r *request) isComputed(name string) bool {
	return r.written[name] || slices.Contains(r.needed, name)
}

// refuse blames the current record and, unless that is empty, one of its fields.
func (r *request) refuse(status int, field, format string, args ...any) *refusal {
	failure := refuse(status, "record %d: %s", r.record, fmt.Sprintf(format, args...))
	failure.Record, failure.Field = new(r.record), fmt.Sprintf("%.200s", field)
	return failure
}

func (r *request) syntaxFault() *refusal {
	if offset, err := r.scan.Err(); err != nil {
		return r.refuse(http.StatusBadRequest, "", "bad JSON at byte %d: %v", offset, err)
	}
	return nil
}

// next reads a record and appends its answer.
func (r *request) next(ctx context.Context) *refusal {
	if failure := r.readFields(); failure != nil {
		return failure
	}
	if failure := r.makeCells(); failure != nil {
		return failure
	}
	switch row, err := r.transform(ctx); {
	case err == nil:
		r.appendRow(row)
	case errors.Is(err, pipeline.ErrDropped):
		r.out = append(r.out, "null"...) // so that the other answers keep their places
	case ctx.Err() != nil:
		return refuse(http.StatusServiceUnavailable,
			"stopped at record %d: the time ran out (--timeout), or the client left; send fewer records", r.record)
	default:
		return r.blame(err)
	}
	return nil
}

func (r *request) readFields() *refusal {
	s := &r.scan
	if s.Peek() != '{' {
		if value := s.Skip(); value != nil {
			return r.refuse(http.StatusBadRequest, "", "it is %s, not a JSON object", describeJSON(value))
		}
		return r.syntaxFault()
	}
	for _, name := range r.names { // clear would cost as much as the widest record before
		delete(r.values, name)
	}
	r.names = r.names[:0]
	for more := s.Enter(); more; more = s.More() {
		name := string(s.Key())
		nonFinites := s.NonFinites
		value := s.Skip()
		if value != nil && s.NonFinites > nonFinites {
			value = r.strict(name, value)
		}
		switch {
		case value == nil:
			return r.syntaxFault()
		case !utf8.ValidString(name) || !utf8.Valid(value):
			return r.refuse(http.StatusBadRequest, name, "field %.80q is not UTF-8", name)
		case r.values[name] != nil:
			return r.refuse(http.StatusBadRequest, name, "field %.80q is given twice", name)
		case len(r.chosen) == 0 && r.written[name]:
			return r.refuse(http.StatusUnprocessableEntity, name,
				"it has a field %q, and the model writes a column of that name; "+
					"with ?columns the name means the model's", name)
		}
		r.names, r.values[name] = append(r.names, name), value
	}
	r.carried = slices.DeleteFunc(r.carried, func(name string) bool { return r.values[name] != nil })
	return r.syntaxFault()
}

// strict makes JSON of a value with Python's NaN or Infinity in it, as package dataset does.
// Where a text is expected NaN is null, as it is pandas' missing value.
func (r *request) strict(field string, value []byte) []byte {
	wantsText := func(in pipeline.Input) bool {
		return !in.Optional && in.Type == pipeline.TypeString && (in.Name == field || in.Name == r.text && field == "text")
	}
	if string(value) == "NaN" && slices.ContainsFunc(r.inputs, wantsText) {
		return []byte("null")
	}
	return jsonscan.AppendStrict(nil, value)
}

// fieldOf returns the field of the current record that holds an input.
func (r *request) fieldOf(input string) string {
	if input == r.text && r.values[input] == nil && r.values["text"] != nil {
		return "text"
	}
	return input
}

func (r *request) makeCells() *refusal {
	r.cells = r.cells[:0]
	for i := range r.inputs {
		in := &r.inputs[i]
		field := r.fieldOf(in.Name)
		value := r.values[field]
		if value == nil && in.Optional {
			continue
		} else if value == nil {
			return r.refuse(http.StatusUnprocessableEntity, field, "field %q is missing", field)
		}
		cell, err := cellOf(in, value)
		if err != nil {
			return r.refuse(http.StatusUnprocessableEntity, field, "field %q %v", field, err)
		}
		r.cells = append(r.cells, cell)
	}
	return nil
}

func (r *request) transform(ctx context.Context) (pipeline.Row, error) {
	if err := ctx.Err(); err != nil {
		return pipeline.Row{}, err
	}
	select {
	case r.cores <- struct{}{}:
		defer func() { <-r.cores }()
		return r.model.TransformRow(ctx, r.cells, r.computed...)
	case <-ctx.Done():
		return pipeline.Row{}, ctx.Err()
	}
}

// blame finds the field behind a stage's error: the input that it names, or else the only one.
func (r *request) blame(err error) *refusal {
	message := strings.Replace(plainMessage(err), "row 0: ", "", 1) // the stages saw one row
	field := ""
	if i := slices.IndexFunc(r.inputs, func(in pipeline.Input) bool {
		return strings.Contains(message, strconv.Quote(in.Name))
	}); i >= 0 {
		field = r.fieldOf(r.inputs[i].Name)
	} else if len(r.cells) == 1 && len(r.needed) == 1 {
		field = r.fieldOf(r.needed[0])
	}
	return r.refuse(http.StatusUnprocessableEntity, field, "%.500s", message)
}

// appendRow appends the chosen columns, or else the record's fields and then what the model wrote.
func (r *request) appendRow(row pipeline.Row) {
	columns := r.chosen
	if len(columns) == 0 {
		columns = slices.Clone(r.names)
		if r.text != "" && r.fieldOf(r.text) != r.text {
			columns[slices.Index(columns, "text")] = r.text
		}
		for _, name := range row.Schema().Names() {
			if r.written[name] {
				columns = append(columns, name)
			}
		}
	}
	r.out = append(r.out, '{')
	for i, name := range columns {
		if i > 0 {
			r.out = append(r.out, ',')
		}
		r.out = append(jsonscan.AppendQuoted(r.out, name), ':')
		if r.isComputed(name) {
			column, _ := row.Column(name) // the model was asked for it
			r.out = appendValue(r.out, &column)
		} else {
			r.out = appendCarried(r.out, r.values[name])
		}
	}
	r.out = append(r.out, '}')
}
