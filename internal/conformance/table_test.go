package conformance_test

import (
	"context"
	"encoding/json"
	"iter"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/testenv"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

// A record is a row as package encoding/json decodes it.
type record = map[string]any

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func training() *pipeline.Frame { return table(1, 90, 3) }

// trial has levels and topics that training lacks.
func trial() *pipeline.Frame { return table(2, 16, 7) }

// table returns rows with a column of every kind, in which the words and numbers lean to the label.
func table(seed uint64, rows, levels int) *pipeline.Frame {
	r := rand.New(rand.NewPCG(seed, 1))
	words := strings.Fields("rain Wind frost goal Match keeper bread Soup café the ILIK running")
	var (
		texts, topics                 []string
		tokens                        [][]string
		counts, marks, dense          []linalg.Vector
		labels, flags, level, weights []float64
	)
	for range rows {
		label, row, seen := r.IntN(3), []string{}, make([]float64, len(words))
		for range r.IntN(12) {
			word := []int{r.IntN(len(words)), 3*label + r.IntN(3)}[r.IntN(2)]
			row, seen[word] = append(row, words[word]), seen[word]+1
		}
		var indices []int32
		for i, n := range seen {
			if n > 0 {
				indices = append(indices, int32(i))
			}
		}
		texts, tokens = append(texts, strings.Join(row, " ")), append(tokens, row)
		counts = append(counts, must(linalg.NewSparse(len(words), indices,
			slices.DeleteFunc(seen, func(n float64) bool { return n == 0 }))))
		marks = append(marks, must(linalg.NewSparse(len(words), indices, slices.Repeat([]float64{1}, len(indices)))))
		kind := float64((label + r.IntN(levels-1)) % levels)
		dense = append(dense,
			linalg.NewDense([]float64{float64(label) + r.Float64(), 3 * r.Float64(), kind, r.Float64() - kind}))
		labels, flags, level = append(labels, float64(label)), append(flags, float64(label%2)), append(level, kind)
		topics, weights = append(topics, words[int(kind)]), append(weights, float64(1+r.IntN(4))/2)
	}
	f := must(new(pipeline.Frame).With("text", pipeline.StringColumn(texts)))
	add := func(name string, c pipeline.Column) { f = must(f.With(name, c)) }
	add("topic", pipeline.StringColumn(topics))
	add("tokens", must(pipeline.NewColumn(tokens...)))
	add("counts", must(pipeline.NewColumn(counts...)))
	add("marks", must(pipeline.NewColumn(marks...)))
	add("dense", must(pipeline.NewColumn(dense...)))
	add("label", pipeline.FloatColumn(labels))
	add("flag", pipeline.FloatColumn(flags))
	add("level", pipeline.FloatColumn(level))
	add("weight", pipeline.FloatColumn(weights))
	return f
}

// inBatches is a frame that yields a few rows at a time.
type inBatches struct {
	*pipeline.Frame
	rows int
}

func (d inBatches) Batches(context.Context) iter.Seq2[*pipeline.Frame, error] {
	return func(yield func(*pipeline.Frame, error) bool) {
		for i := 0; i < d.Len() && yield(d.Slice(i, min(i+d.rows, d.Len())), nil); i += d.rows {
		}
	}
}

// recordsOf returns the columns of a frame, less those that are named.
func recordsOf(f *pipeline.Frame, without ...string) []record {
	rows := make([]record, f.Len())
	for i := range rows {
		row := record{}
		for _, name := range f.Schema().Names() {
			switch c := must(f.Column(name)); {
			case slices.Contains(without, name):
			case c.IsNull(i):
				row[name] = nil
			case c.Type() == pipeline.TypeFloat:
				row[name] = c.Floats()[i]
			case c.Type() == pipeline.TypeTokens:
				row[name] = c.Tokens().Row(i)
			case c.Type() == pipeline.TypeVector:
				row[name] = c.Vectors().Row(i)
			default:
				row[name] = c.Strings()[i]
			}
		}
		must(0, json.Unmarshal(must(json.Marshal(row)), &rows[i]))
	}
	return rows
}

// results returns the columns that a model adds to data.
func results(ctx context.Context, t *testing.T, model *pipeline.PipelineModel, data pipeline.Dataset) []record {
	t.Helper()
	out, err := model.Transform(ctx, data)
	require.NoError(t, err)
	return recordsOf(out, data.Schema().Names()...)
}

// requireSparks wants the columns, layouts and strings of Spark's answer, and its numbers within 1e-9.
func requireSparks(t *testing.T, answer []byte, model *pipeline.PipelineModel) {
	t.Helper()
	var want []record
	require.NoError(t, json.Unmarshal(answer, &want))
	require.Empty(t, testenv.Difference(want, results(t.Context(), t, model, trial()), 1e-9))
}
