package evaluation

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// ReadQrels reads relevance judgements, one a line, in any of these layouts:
//
//	query 0 document grade   TREC and MS MARCO
//	query document grade     BEIR and Cranfield
//	query document 0 0       CACM and CISI, which list only what is relevant
//
// White space, commas or semicolons set the fields apart. The first line may be a
// header, whose names may give the columns another order. A grade is a whole
// number. A document may not have two grades for one query, and there must be at
// least one judgement. The text may be compressed.
func ReadQrels(r io.Reader) (Qrels, error) {
	p := qrelsParser{qrels: Qrels{}, listed: Qrels{}}
	if err := readLines(r, "qrels", p.add); err != nil {
		return nil, err
	}
	if len(p.qrels) == 0 {
		return nil, errors.New("evaluation: the qrels have no judgements")
	}
	if p.listsDocuments() {
		return p.listed, nil
	}
	return p.qrels, nil
}

// Reversed returns the judgements with the grades from 1 up in the opposite order,
// for a collection in which 1 is the best, as in Cranfield's 1 to 4. nDCG takes
// a higher grade for a better one. Grades under 1 stay as they are.
func (q Qrels) Reversed() Qrels {
	worst := 0
	for _, grades := range q {
		for _, grade := range grades {
			worst = max(worst, grade)
		}
	}
	reversed := make(Qrels, len(q))
	for query, grades := range q {
		reversed[query] = make(map[string]int, len(grades))
		for doc, grade := range grades {
			if grade > 0 {
				grade = worst - grade + 1
			}
			reversed[query][doc] = grade
		}
	}
	return reversed
}

// A qrelsParser learns the layout from the first line, and holds the others to it.
type qrelsParser struct {
	split             func(line string) []string
	header            string
	width             int
	query, doc, grade int // the places of those fields

	qrels  Qrels
	listed Qrels // the lines read as "query document 0 0"; nil once one is not that
}

func (p *qrelsParser) add(line string) error {
	if strings.Trim(line, ",;") == "" || line == p.header { // a spreadsheet's empty row, or files that were joined
		return nil
	}
	if p.split == nil {
		if p.learn(line); p.header != "" {
			return nil
		}
	}
	fields := p.split(line)
	if len(fields) != p.width {
		return p.wrongWidth(len(fields))
	}
	grade, err := strconv.ParseFloat(fields[p.grade], 64)
	if err != nil || grade != math.Trunc(grade) || math.Abs(grade) > math.MaxInt32 {
		return fmt.Errorf("the grade %q is not a whole number", fields[p.grade])
	}
	query, doc := fields[p.query], fields[p.doc]
	if query == "" || doc == "" {
		return errors.New("the query or the document has no id")
	}
	if p.listed != nil && p.width == 4 && p.header == "" && doc == "0" && grade == 0 {
		_ = put(p.listed, query, withoutZeros(fields[1]), 1) // the grades never differ
	} else {
		p.listed = nil
	}
	return put(p.qrels, query, doc, int(grade))
}

// listsDocuments reports whether every line ended in two zeros, after a field
// that was not always TREC's unused one.
func (p *qrelsParser) listsDocuments() bool {
	for _, docs := range p.listed {
		for doc := range docs {
			if !isUnusedField(doc) {
				return true
			}
		}
	}
	return false
}

func (p *qrelsParser) wrongWidth(n int) error {
	switch {
	case p.header != "":
		return fmt.Errorf("%d fields, not %d as in the header", n, p.width)
	case p.width == 3:
		return fmt.Errorf("%d fields, not 3 (query, document, grade)", n)
	case len(p.qrels) == 0:
		return fmt.Errorf("%d fields, not 4 (query, 0, document, grade) or 3 (query, document, grade)", n)
	}
	return fmt.Errorf("%d fields, not 4 (query, 0, document, grade)", n)
}

func (p *qrelsParser) learn(line string) {
	p.split = qrelsSplitter(line)
	fields := p.split(line)
	if p.width, p.doc, p.grade = 4, 2, 3; len(fields) == 3 {
		p.width, p.doc, p.grade = 3, 1, 2
	}
	place := func(names string) int {
		return slices.IndexFunc(fields, func(field string) bool {
			name := strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(field))
			return slices.Contains(strings.Fields(names), name)
		})
	}
	query := place("query queryid qid topic topicid questionid")
	doc := place("corpusid doc docid docno document documentid pid passageid")
	grade := place("score grade relevance rel label judgement judgment")
	switch {
	case query >= 0 && doc >= 0 && grade >= 0:
		p.header, p.width, p.query, p.doc, p.grade = line, len(fields), query, doc, grade
	case len(fields) == p.width && !strings.ContainsFunc(fields[0]+fields[p.doc]+fields[p.grade], unicode.IsDigit):
		p.header = line
	}
}

// qrelsSplitter returns the way to split the lines of a file that starts with first.
func qrelsSplitter(first string) func(string) []string {
	words := strings.Fields(first)
	// Between tabs an id may have spaces, but a line of TREC's may also mix the two.
	if len(splitCells(first, '\t')) == 3 && (len(words) != 4 || !isUnusedField(words[1])) {
		return func(line string) []string {
			if cells := splitCells(line, '\t'); len(cells) == 3 {
				return cells
			}
			return strings.Fields(line)
		}
	}
	// An id may have commas too, so they count only if one stands before the last field.
	for _, delimiter := range ",;" {
		cells := splitCells(first, delimiter)
		if len(cells) >= 3 && (len(words) < 3 || len(strings.Fields(cells[len(cells)-1])) == 1) {
			return func(line string) []string { return splitCells(line, delimiter) }
		}
	}
	return strings.Fields
}

func isUnusedField(field string) bool { return field == "0" || field == "Q0" }

// splitCells splits a line of CSV, and trims its cells.
func splitCells(line string, delimiter rune) []string {
	cells := strings.Split(line, string(delimiter))
	if strings.Contains(line, `"`) {
		r := csv.NewReader(strings.NewReader(line))
		r.Comma = delimiter
		if unquoted, err := r.Read(); err == nil {
			cells = unquoted
		}
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells
}
