package evaluation

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"textml.example/textml/internal/file/textfile"
)

// ReadQrels reads relevance judgements in TREC's format: on each line a query,
// an unused field, a document and a whole-number grade, set apart by white
// space. A document may not have two grades for one query, and there must be
// at least one judgement.
func ReadQrels(r io.Reader) (Qrels, error) {
	qrels, err := readTREC(r, "qrels", "query, 0, document, grade", 3, func(field string) (int, error) {
		grade, err := strconv.ParseFloat(field, 64)
		if err != nil || grade != math.Trunc(grade) || math.Abs(grade) > math.MaxInt32 {
			return 0, fmt.Errorf("the grade %q is not a whole number", field)
		}
		return int(grade), nil
	})
	if err == nil && len(qrels) == 0 {
		return nil, errors.New("evaluation: the qrels have no judgements")
	}
	return qrels, err
}

// ReadRun reads a run in TREC's format: on each line a query, an unused field,
// a document, a rank, a score and the run's name. The ranks are not used.
func ReadRun(r io.Reader) (Run, error) {
	return readTREC(r, "run", "query, Q0, document, rank, score, name", 4, func(field string) (float64, error) {
		score, err := strconv.ParseFloat(field, 64)
		if err != nil || math.IsNaN(score) {
			return 0, fmt.Errorf("the score %q is not a number", field)
		}
		return score, nil
	})
}

// readTREC reads lines of the named fields, of which the one at index value is
// parsed. It skips blank lines and comments.
func readTREC[T comparable](r io.Reader, kind, names string, value int, parse func(string) (T, error)) (map[string]map[string]T, error) {
	all, width := map[string]map[string]T{}, strings.Count(names, ",")+1
	add := func(line string) error {
		fields := strings.Fields(strings.TrimPrefix(line, "\ufeff")) // joined files have marks inside
		switch {
		case strings.Contains(line, "\x00") || !utf8.ValidString(line):
			return errors.New("not text in UTF-8 or UTF-16")
		case len(fields) == 0 || fields[0][0] == '#':
			return nil
		case len(fields) != width:
			return fmt.Errorf("%d fields, not %d (%s)", len(fields), width, names)
		}
		query, doc := fields[0], fields[2]
		v, err := parse(fields[value])
		if err != nil {
			return err
		}
		if old, ok := all[query][doc]; ok && old != v {
			return fmt.Errorf("query %q has document %q twice, with %v and %v", query, doc, old, v)
		}
		if all[query] == nil {
			all[query] = map[string]T{}
		}
		all[query][doc] = v
		return nil
	}
	text, _ := textfile.NewReader(r, textfile.Encoding{})
	lines := bufio.NewReader(text)
	for n, done := 1, false; !done; n++ {
		line, err := lines.ReadString('\n')
		if done = errors.Is(err, io.EOF); done || err == nil {
			err = add(line)
		}
		if err != nil {
			return nil, fmt.Errorf("evaluation: %s, line %d: %w", kind, n, err)
		}
	}
	return all, nil
}
