package evaluation

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/pipeline"
)

// MulticlassMetrics compares predicted classes with true ones, as Spark's class
// of that name does. With a WeightCol, every count is a sum of weights.
type MulticlassMetrics struct {
	// Accuracy is the share of rows predicted right.
	Accuracy float64
	// These average the figures of the classes, weighted by their Support.
	// WeightedF1 is Spark's "f1".
	WeightedPrecision, WeightedRecall, WeightedF1 float64
	// Classes has the figures of each class, by its number.
	Classes []ClassMetrics

	confusion map[[2]int]float64
}

// ClassMetrics is the figures of one class. A share of nothing is 0.
type ClassMetrics struct {
	Name      string  // from the label column's Labels, or else the class number
	Precision float64 // of the rows predicted to have the class, the share that do
	Recall    float64 // of the rows that have the class, the share predicted to
	F1        float64 // the harmonic mean of the two
	Support   float64 // the rows that have the class
}

// Multiclass compares the float columns "prediction" and "label", for two
// classes or more. No rows, a null and a value that is no class number are errors.
func Multiclass(ctx context.Context, data pipeline.Dataset, opts ...Option) (*MulticlassMetrics, error) {
	names := chooseColumns(opts)
	s := scorer{names.prediction, []pipeline.Type{pipeline.TypeFloat}, func(c *pipeline.Column, row, _ int) (float64, error) {
		class, err := classNumber(c.Floats()[row])
		return float64(class), err
	}}
	m := &MulticlassMetrics{confusion: map[[2]int]float64{}}
	var predicted []float64
	grow := func(classes int) {
		for len(m.Classes) < classes {
			m.Classes, predicted = append(m.Classes, ClassMetrics{Name: strconv.Itoa(len(m.Classes))}), append(predicted, 0)
		}
	}
	var right float64
	total, err := s.scan(ctx, data, names, func(r scoredRow) {
		class := int(r.score)
		grow(max(class, r.label) + 1)
		m.confusion[[2]int{r.label, class}] += r.weight
		m.Classes[r.label].Support += r.weight
		predicted[class] += r.weight
		if class == r.label {
			right += r.weight
		}
	})
	if err != nil {
		return nil, err
	}
	label, _ := data.Schema().Field(names.label) // scan found it
	grow(len(label.Labels))
	for k, name := range label.Labels {
		m.Classes[k].Name = name
	}
	m.Accuracy = right / total
	for k := range m.Classes {
		c, hits := &m.Classes[k], m.Confusion(k, k)
		if hits > 0 {
			c.Precision, c.Recall = hits/predicted[k], hits/c.Support
			c.F1 = 2 * c.Precision * c.Recall / (c.Precision + c.Recall)
		}
		m.WeightedPrecision += c.Precision * c.Support / total
		m.WeightedRecall += c.Recall * c.Support / total
		m.WeightedF1 += c.F1 * c.Support / total
	}
	return m, nil
}

// Confusion returns how many rows of class actual were predicted as class predicted.
func (m *MulticlassMetrics) Confusion(actual, predicted int) float64 {
	return m.confusion[[2]int{actual, predicted}]
}

// ConfusionMatrix returns a new table with a row for each true class and a
// column for each predicted one. Unlike Spark's, it keeps the classes that no
// row has, so that a position is a class number.
func (m *MulticlassMetrics) ConfusionMatrix() [][]float64 {
	table := make([][]float64, len(m.Classes))
	for k := range table {
		table[k] = make([]float64, len(table))
	}
	for at, count := range m.confusion {
		table[at[0]][at[1]] = count
	}
	return table
}

// maxPrintedClasses is the widest confusion matrix that fits a terminal.
const maxPrintedClasses = 12

// String returns a table for people: each class's figures and, for up to 12
// classes, its row of the confusion matrix.
func (m *MulticlassMetrics) String() string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	printed := m.Classes
	if len(printed) > maxPrintedClasses {
		printed = nil
	}
	count := func(x float64) string { return strconv.FormatFloat(x, 'g', 9, 64) }
	header := []string{"class", "precision", "recall", "F1", "support"}
	for _, c := range printed {
		header = append(header, "as "+plaintext.Line(c.Name))
	}
	fmt.Fprintln(w, strings.Join(header, "\t"))
	var total float64
	for k, c := range m.Classes {
		fmt.Fprintf(w, "%s\t%.3f\t%.3f\t%.3f\t%s", plaintext.Line(c.Name), c.Precision, c.Recall, c.F1, count(c.Support))
		for predicted := range printed {
			fmt.Fprint(w, "\t", count(m.Confusion(k, predicted)))
		}
		fmt.Fprintln(w)
		total += c.Support
	}
	fmt.Fprintf(w, "weighted\t%.3f\t%.3f\t%.3f\t%s\n", m.WeightedPrecision, m.WeightedRecall, m.WeightedF1, count(total))
	fmt.Fprintf(w, "accuracy\t%.3f", m.Accuracy)
	_ = w.Flush() // a strings.Builder takes every write
	return out.String()
}
