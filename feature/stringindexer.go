package feature

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// A LabelOrder says which label a StringIndexer numbers 0. The empty order is
// FrequencyDesc. Labels of equal frequency are in alphabetical order.
type LabelOrder string

// The orders, with the values of Spark's stringOrderType.
const (
	FrequencyDesc LabelOrder = "frequencyDesc"
	FrequencyAsc  LabelOrder = "frequencyAsc"
	AlphabetAsc   LabelOrder = "alphabetAsc"
	AlphabetDesc  LabelOrder = "alphabetDesc"
)

// StringIndexer learns to number the distinct values of a column from 0. A
// number counts as the text that Spark casts a double to, such as "1.0"; a JSON
// number or boolean counts as it is written. Fitting ignores nulls and NaN.
type StringIndexer struct {
	InputCol  string `param:"inputCol,input"`   // a string, float or JSON column
	OutputCol string `param:"outputCol,output"` // default "indexed"
	// InputCols and OutputCols, in place of the two above, index several columns.
	InputCols  []string `param:"inputCols,input"`
	OutputCols []string `param:"outputCols,output"`

	// StringOrderType is the order of the labels. Default FrequencyDesc.
	StringOrderType LabelOrder `param:"stringOrderType" default:"frequencyDesc" oneof:"frequencyDesc frequencyAsc alphabetAsc alphabetDesc"`
	// HandleInvalid is for the nulls and unseen values that the model meets.
	// InvalidKeep gives them the number after the last label's, and the label
	// "__unknown".
	HandleInvalid InvalidPolicy `param:"handleInvalid" default:"error" oneof:"error skip keep"`
}

// columns checks the parameters and returns the names of the columns.
func (e *StringIndexer) columns() (inputs, outputs []string, err error) {
	if err := param.Check(e); err != nil {
		return nil, nil, err
	}
	return columnPairs(e.InputCol, e.OutputCol, e.InputCols, e.OutputCols)
}

// Plan implements [pipeline.Stage].
func (e *StringIndexer) Plan(in pipeline.Schema) (pipeline.Plan, error) { return e.plan(in, nil) }

// plan is the Plan of the estimator and, given the labels of each output, of
// the model, which leaves out the columns that are absent.
func (e *StringIndexer) plan(in pipeline.Schema, labels [][]string) (pipeline.Plan, error) {
	inputs, outputs, err := e.columns()
	if err != nil {
		return pipeline.Plan{}, err
	}
	plan, named := pipeline.Plan{AcceptsNulls: true}, in
	for i, name := range inputs {
		output := pipeline.Field{Name: named.OutputName(outputs[i], "indexed"), Type: pipeline.TypeFloat}
		if labels != nil {
			if _, err := in.Input(name); err != nil {
				continue
			}
			output.Labels = labels[i]
		}
		input, err := in.Input(name, pipeline.TypeString, pipeline.TypeFloat, pipeline.TypeJSON)
		if err == nil {
			named, err = named.After(pipeline.Plan{Outputs: []pipeline.Field{output}})
		}
		if err != nil {
			return pipeline.Plan{}, err
		}
		plan.Inputs, plan.Outputs = append(plan.Inputs, input), append(plan.Outputs, output)
		plan.DropsRows = e.HandleInvalid == InvalidSkip
	}
	return plan, nil
}

// Fit counts the values in one pass.
func (e *StringIndexer) Fit(ctx context.Context, data pipeline.Dataset) (*StringIndexerModel, error) {
	return prefixed(fitMerging[*StringIndexerModel](ctx, data, e))
}

// FitStage implements [pipeline.Estimator].
func (e *StringIndexer) FitStage(ctx context.Context, data pipeline.Dataset) (pipeline.Transformer, error) {
	return asTransformer(fitMerging[*StringIndexerModel](ctx, data, e))
}

// NewAccumulator implements [pipeline.MergingEstimator].
func (e *StringIndexer) NewAccumulator(in pipeline.Schema) (pipeline.Accumulator, error) {
	plan, err := e.Plan(in)
	if err != nil {
		return nil, err
	}
	// The model names its inputs, so that it can tell when one is absent.
	l := &labelCounts{params: deepcopy.Of(*e), fields: plan.Inputs, tallies: make([]tally, len(plan.Inputs))}
	if len(e.InputCols) == 0 {
		l.params.InputCol = plan.Inputs[0].Name
	}
	for i := range e.InputCols {
		l.params.InputCols[i] = plan.Inputs[i].Name
	}
	return l, nil
}

// appendLabel appends the text of a value of a string, float or JSON column.
func appendLabel(dst []byte, c *pipeline.Column, row int) []byte {
	if c.Type() == pipeline.TypeJSON && strings.HasPrefix(c.Strings()[row], `"`) {
		var text string
		if json.Unmarshal([]byte(c.Strings()[row]), &text) == nil {
			return append(dst, text...)
		}
	}
	if c.Type() != pipeline.TypeFloat {
		return append(dst, c.Strings()[row]...)
	}
	start := len(dst)
	dst = linalg.NewDense(c.Floats()[row : row+1]).AppendString(dst) // Java's text, in brackets
	return append(dst[:start], dst[start+1:len(dst)-1]...)
}

// labelCounts is the accumulator of StringIndexer.
type labelCounts struct {
	params  StringIndexer
	fields  []pipeline.Field
	tallies []tally
}

func (l *labelCounts) Add(f *pipeline.Frame) error {
	var text []byte
	for k, field := range l.fields {
		if _, err := f.Schema().Input(field.Name, pipeline.TypeString, pipeline.TypeFloat, pipeline.TypeJSON); err != nil {
			return err
		}
		c, _ := f.Column(field.Name) // the schema has it
		for row := range c.Len() {
			if c.IsNull(row) || c.Type() == pipeline.TypeFloat && math.IsNaN(c.Floats()[row]) {
				continue
			}
			text = appendLabel(text[:0], &c, row)
			l.tallies[k].addDocument([]int32{int32(l.tallies[k].terms.Add(text))})
		}
	}
	return nil
}

func (l *labelCounts) Merge(other pipeline.Accumulator) error {
	o, ok := other.(*labelCounts)
	if !ok || len(o.tallies) != len(l.tallies) {
		return fmt.Errorf("cannot merge %T into the accumulator of a StringIndexer of %d columns", other, len(l.tallies))
	}
	for k := range l.tallies {
		l.tallies[k].merge(&o.tallies[k])
	}
	return nil
}

func (l *labelCounts) Model() (pipeline.Transformer, error) {
	params, err := param.Resolve(&l.params)
	if err != nil {
		return nil, err
	}
	order := params.StringOrderType
	weight := map[LabelOrder]int64{FrequencyDesc: 1, FrequencyAsc: -1}[order]
	labels := make([][]string, len(l.tallies))
	for k := range l.tallies {
		t := &l.tallies[k]
		for _, id := range t.top(math.MaxInt, func(c termTally) (int64, bool) { return weight * c.count, true }) {
			labels[k] = append(labels[k], string(t.terms.Term(id)))
		}
		if order == AlphabetDesc {
			slices.Reverse(labels[k])
		}
	}
	return asTransformer(NewStringIndexerModel(l.params, labels...))
}

func (l *labelCounts) MarshalBinary() ([]byte, error) { return marshalTallies(l.tallies...), nil }

func (l *labelCounts) UnmarshalBinary(data []byte) error {
	tallies, err := unmarshalTallies(data, len(l.tallies))
	if err == nil {
		l.tallies = tallies
	}
	return err
}

// A StringIndexerModel replaces labels by their numbers. Its output columns
// carry the labels, for IndexToString and classifiers.
//
// As in Spark, it skips an input column that is absent, so a model that indexes
// the training labels also runs on data without them. A whole number also
// matches a label with no ".0", which Spark learns from an integer column.
type StringIndexerModel struct {
	params  StringIndexer
	carried [][]string // the labels, and "__unknown" under InvalidKeep
	tables  []token.Table
}

// NewStringIndexerModel returns the model of given labels: one list of distinct
// labels for each input column.
func NewStringIndexerModel(params StringIndexer, labels ...[]string) (*StringIndexerModel, error) {
	inputs, _, err := params.columns()
	if err == nil && len(labels) != len(inputs) {
		err = fmt.Errorf("%d lists of labels for %d columns", len(labels), len(inputs))
	}
	m := &StringIndexerModel{params: deepcopy.Of(params), tables: make([]token.Table, len(labels))}
	for k, list := range labels {
		err = cmp.Or(err, fillTable(&m.tables[k], list))
		if list = slices.Clone(list); params.HandleInvalid == InvalidKeep {
			list = append(list, "__unknown")
		}
		m.carried = append(m.carried, list)
	}
	if err != nil {
		return nil, fmt.Errorf("feature: %w", err)
	}
	return m, nil
}

// Params returns the parameters that the model was fitted with.
func (m *StringIndexerModel) Params() StringIndexer { return deepcopy.Of(m.params) }

// Labels returns a copy of the labels of the only or first column, in the order
// of their numbers.
func (m *StringIndexerModel) Labels() []string {
	if len(m.tables) == 0 {
		return nil
	}
	return m.LabelsArray()[0]
}

// LabelsArray returns a copy of the labels of each column.
func (m *StringIndexerModel) LabelsArray() [][]string {
	labels := make([][]string, len(m.tables))
	for k := range labels {
		labels[k] = slices.Clone(m.carried[k][:m.tables[k].Len()])
	}
	return labels
}

// Plan implements [pipeline.Stage].
func (m *StringIndexerModel) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if m == nil {
		return pipeline.Plan{}, param.ErrNilStage
	}
	if len(m.tables) == 0 {
		return pipeline.Plan{}, errors.New("the model has no labels: make it with Fit or NewStringIndexerModel")
	}
	return m.params.plan(in, m.carried)
}

// NewKernel implements [pipeline.Transformer].
func (m *StringIndexerModel) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	if m == nil {
		return nil, param.ErrNilStage
	}
	inputs, _, err := m.params.columns()
	var columns []labelIndexer
	for i, name := range inputs {
		if k := len(columns); k < len(p.Inputs) && (name == "" || name == p.Inputs[k].Name) {
			columns = append(columns, labelIndexer{name: p.Inputs[k].Name, labels: &m.tables[i], policy: m.params.HandleInvalid})
		}
	}
	return func(_ context.Context, b *pipeline.Batch) error {
		for k := range columns {
			if err := columns[k].run(b, k); err != nil {
				return err
			}
		}
		return nil
	}, err
}

// A labelIndexer is the kernel of one column.
type labelIndexer struct {
	name   string
	labels *token.Table
	policy InvalidPolicy

	text []byte
	out  []float64
}

func (x *labelIndexer) run(b *pipeline.Batch, k int) error {
	c := &b.In[k]
	x.out = x.out[:0]
	for row := range b.Len() {
		index := x.find(c, row)
		switch {
		case index >= 0:
		case x.policy == InvalidKeep:
			index = x.labels.Len()
		case x.policy == InvalidSkip:
			b.Drop(row)
		case c.IsNull(row):
			return &pipeline.RowError{Row: row, Err: fmt.Errorf("column %q is null; HandleInvalid can skip or keep such rows", x.name)}
		default:
			return &pipeline.RowError{Row: row, Err: fmt.Errorf("column %q has the unseen label %.80q; HandleInvalid can skip or keep such rows", x.name, appendLabel(nil, c, row))}
		}
		x.out = append(x.out, float64(index))
	}
	b.Out[k] = pipeline.FloatColumn(x.out)
	return nil
}

func (x *labelIndexer) find(c *pipeline.Column, row int) int {
	if c.IsNull(row) {
		return -1
	}
	x.text = appendLabel(x.text[:0], c, row)
	index := x.labels.Find(x.text)
	if index < 0 && c.Type() == pipeline.TypeFloat {
		x.text = strconv.AppendFloat(x.text[:0], c.Floats()[row], 'f', -1, 64)
		index = x.labels.Find(x.text)
	}
	return index
}
