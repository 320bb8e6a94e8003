package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/linalg"
	"textml.example/textml/similarity"
)

// explainedTerms is how many features --explain shows for a hit.
const explainedTerms = 5

func preview(text string) string { return plaintext.Preview(text, 60) }

func (c *corpus) previewOf(row int) string {
	if text, ok := c.fetched[row]; ok {
		return preview(text)
	}
	return c.previews[row]
}

// A similarWriter prints the results of the similar command.
type similarWriter struct {
	*corpus
	w              io.Writer
	table, explain bool
	started        bool
	lines          []byte
}

func (o *similarWriter) printf(format string, args ...any) {
	o.lines = fmt.Appendf(o.lines, format, args...)
}

// heading starts a table, a blank line below the one before.
func (o *similarWriter) heading(format string, args ...any) {
	if o.started {
		o.printf("\n")
	}
	o.started = true
	o.printf(format+"\n", args...)
}

func (o *similarWriter) flush() error {
	_, err := o.w.Write(o.lines)
	o.lines = o.lines[:0]
	return err
}

func (o *similarWriter) rowHits(row int, hits []similarity.Hit) error {
	query, err := o.index.Vector(row)
	if err != nil {
		return err
	}
	text := ""
	if o.table {
		text = o.previews[row]
	}
	return o.hits(row, text, query, hits)
}

// hits prints the neighbours of one query, which a table introduces by its text.
func (o *similarWriter) hits(row int, text string, query linalg.Vector, hits []similarity.Hit) (err error) {
	if o.table {
		o.tableHeading(row, text, len(hits))
	}
	for i, h := range hits {
		var parts []similarity.Contribution
		if o.explain {
			if parts, err = o.index.Explain(query, h.Row, explainedTerms, o.term); err != nil {
				return err
			}
		}
		if o.table {
			o.tableHit(i+1, h, parts)
		} else {
			o.tsvHit(row, i+1, h, parts)
		}
	}
	return o.flush()
}

func (o *similarWriter) tableHeading(row int, text string, hits int) {
	if row == textRow {
		o.heading("text: %s", text)
	} else {
		o.heading("row %d: %s", row, text)
	}
	if hits == 0 {
		o.printf("no similar document\n")
	} else {
		o.printf("rank      row  cosine  text\n")
	}
}

func (o *similarWriter) tableHit(rank int, h similarity.Hit, parts []similarity.Contribution) {
	o.printf("%4d %8d  %.4f  %s\n", rank, h.Row, h.Score, o.previewOf(h.Row))
	var reasons []string
	for _, p := range parts {
		reasons = append(reasons, fmt.Sprintf("%s %.4f", plaintext.Line(featureName(p)), p.Score))
	}
	if reasons != nil {
		o.printf("%23s%s\n", "", strings.Join(reasons, ", "))
	}
}

func (o *similarWriter) tsvHit(row, rank int, h similarity.Hit, parts []similarity.Contribution) {
	for _, n := range [...]int{row, rank, h.Row} {
		o.lines = append(strconv.AppendInt(o.lines, int64(n), 10), '\t')
	}
	o.lines = strconv.AppendFloat(o.lines, h.Score, 'g', -1, 64)
	for i := 0; o.explain && i < explainedTerms; i++ {
		if i < len(parts) {
			o.printf("\t%s\t%v", plaintext.Field(featureName(parts[i])), parts[i].Score)
		} else {
			o.printf("\t\t") // every line has the same fields
		}
	}
	o.lines = append(o.lines, '\n')
}

func featureName(c similarity.Contribution) string {
	if c.Term == "" {
		return "#" + strconv.Itoa(c.Feature)
	}
	return c.Term
}

func (o *similarWriter) groups(groups [][]int) error {
	if o.table && len(groups) == 0 {
		o.printf("no near-duplicates\n")
		return o.flush()
	}
	for n, group := range groups {
		if o.table {
			o.heading("group %d: %d documents", n, len(group))
		}
		for _, row := range group {
			if o.table {
				o.printf("%8d  %s\n", row, o.previews[row])
			} else {
				o.printf("%d\t%d\n", n, row)
			}
			if err := o.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}
