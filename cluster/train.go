package cluster

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"textml.example/textml/classification"
	"textml.example/textml/feature"
	"textml.example/textml/internal/predictor"
	"textml.example/textml/linalg"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// train has Trainer.java fit an estimator on what feed emits. What it learned
// comes back in the reply, since a model that Spark saves is written by the
// executors, to disks that this machine may not see.
func (d *Data) train(ctx context.Context, op string, e pipeline.Stage, feed work, extra ...any) (message, error) {
	about, err := persist.Describe(e, persist.InputSchema(d.schema))
	if err != nil {
		return nil, err
	}
	var params message
	for _, name := range slices.Sorted(maps.Keys(about.Params)) {
		if !strings.HasSuffix(name, "Col") { // the trainer names its own columns
			params = append(params, []byte(name), about.Params[name])
		}
	}
	learned, _, err := d.pass(ctx, feed, append([]any{op, params}, extra...)...)
	if err == nil && len(learned) == 0 {
		err = errors.New("there are no rows to learn from")
	}
	return learned, err
}

func (d *Data) fitLogistic(ctx context.Context, e *classification.LogisticRegression) (pipeline.Transformer, error) {
	plan, err := e.Plan(d.schema)
	if err != nil {
		return nil, err
	}
	feed := &exampleFeed{Columns: fieldNames(plan.Inputs), Classes: len(plan.Inputs[1].Labels)}
	if feed.Room, err = d.session.roomForLogistic(ctx, e); err != nil {
		return nil, err
	}
	if err := feed.Room.check(feed.Classes, plan.Inputs[0].Size); err != nil {
		return nil, err
	}
	learned, err := d.train(ctx, "logistic", e, feed, feed.Classes)
	if err != nil {
		return nil, err
	}
	classes, err := learned.number(0)
	if err != nil || len(learned) < 3 {
		return nil, errMessage
	}
	var rows linalg.Builder
	for _, row := range learned[2:] {
		rows.Append(linalg.NewDense(appendNumbers[float64](nil, row)))
	}
	coefficients, err := rows.Matrix()
	if err != nil {
		return nil, err
	}
	multinomial := coefficients.Len() > 1 || e.Family == classification.Multinomial
	params := *e
	params.FeaturesCol = predictor.FeaturesCol(e, d.schema, plan)
	return classification.NewLogisticRegressionModel(params, coefficients, appendNumbers[float64](nil, learned[1]), int(classes), multinomial)
}

func (d *Data) fitWord2Vec(ctx context.Context, e *feature.Word2Vec) (pipeline.Transformer, error) {
	plan, err := e.Plan(d.schema)
	if err != nil {
		return nil, err
	}
	learned, err := d.train(ctx, "word2vec", e, &sentenceFeed{plan.Inputs[0].Name})
	if err != nil {
		return nil, err
	} else if len(learned)%2 != 0 {
		return nil, errMessage
	}
	var words []string
	var vectors []float32
	for pair := range slices.Chunk(learned, 2) {
		words, vectors = append(words, pair.text(0)), appendNumbers(vectors, pair[1])
	}
	return feature.NewWord2VecModel(*e, words, vectors)
}

func appendNumbers[T float32 | float64](dst []T, doubles []byte) []T {
	for ; len(doubles) >= 8; doubles = doubles[8:] {
		dst = append(dst, T(math.Float64frombits(binary.LittleEndian.Uint64(doubles))))
	}
	return dst
}

func appendInt(dst []byte, n int) []byte { return binary.LittleEndian.AppendUint32(dst, uint32(n)) }

func appendDouble(dst []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(dst, math.Float64bits(x))
}

// wholeColumns returns the named columns, which must have no null.
func wholeColumns(f *pipeline.Frame, names ...string) (columns []pipeline.Column, _ error) {
	for _, name := range names {
		c, err := f.Column(name)
		if err != nil {
			return nil, err
		}
		for i := range f.Len() {
			if c.IsNull(i) {
				return nil, &pipeline.RowError{Row: i, Err: fmt.Errorf("column %q is null", name)}
			}
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// exampleFeed emits each row's label, weight, size, indices and values, for Trainer.Examples.
type exampleFeed struct {
	Columns []string // the features, the label and any weight
	Classes int      // that the label column names, or 0
	Room    driverRoom
}

func (x *exampleFeed) run(ctx context.Context, t *task) error {
	distinct := slices.Compact(slices.Sorted(slices.Values(x.Columns)))
	return t.emitEach(ctx, distinct, func(f *pipeline.Frame) (out []byte, _ error) {
		columns, err := wholeColumns(f, x.Columns...)
		if err != nil {
			return nil, err
		}
		for i, v := range columns[0].Vectors().All() {
			// Where the schema does not tell the size of the job, the rows do.
			classes := max(x.Classes, int(min(columns[1].Floats()[i], math.MaxInt32-1))+1)
			if err := x.Room.check(classes, v.Len()); err != nil {
				return nil, &pipeline.RowError{Row: i, Err: err}
			}
			weight := 1.0
			if len(columns) > 2 {
				weight = columns[2].Floats()[i]
			}
			out = appendInt(appendDouble(appendDouble(out, columns[1].Floats()[i]), weight), v.Len())
			out = appendInt(out, len(v.Indices()))
			for _, index := range v.Indices() {
				out = appendInt(out, int(index))
			}
			out = appendInt(out, len(v.Values()))
			for _, value := range v.Values() {
				out = appendDouble(out, value)
			}
		}
		return out, nil
	})
}

// sentenceFeed emits each row's tokens, for Trainer.Sentences.
type sentenceFeed struct{ Column string }

func (s *sentenceFeed) run(ctx context.Context, t *task) error {
	return t.emitEach(ctx, []string{s.Column}, func(f *pipeline.Frame) (out []byte, _ error) {
		columns, err := wholeColumns(f, s.Column)
		if err != nil {
			return nil, err
		}
		tokens := columns[0].Tokens()
		for i := range f.Len() {
			out = appendInt(out, tokens.Count(i))
			for token := range tokens.Bytes(i) {
				out = append(appendInt(out, len(token)), token...)
			}
		}
		return out, nil
	})
}
