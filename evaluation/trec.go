package evaluation

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"textml.example/textml/internal/file/textfile"
	"textml.example/textml/internal/text/plaintext"
)

// ReadRun reads a run in TREC's format: on each line a query, an unused field,
// a document, a rank, a score and the run's name. The ranks are not used.
//
// It also reads MS MARCO's format: a query, a document and a rank. The score is
// then minus the rank, and a query's ranks must count from 0 or 1 with no gap.
func ReadRun(r io.Reader) (Run, error) {
	run, width := Run{}, 0
	err := readLines(r, "run", func(line string) error {
		fields := strings.Fields(line)
		if width == 0 {
			width = len(fields)
		}
		switch {
		case width == 3 && len(fields) == 3:
			rank, err := strconv.ParseUint(fields[2], 10, 31)
			if err != nil {
				return fmt.Errorf("3 fields, not 6, and the last, %q, is no rank", fields[2])
			}
			return put(run, fields[0], fields[1], -float64(rank))
		case width == 3:
			return fmt.Errorf("%d fields, not 3 (query, document, rank)", len(fields))
		case len(fields) != 6:
			return fmt.Errorf("%d fields, not 6 (query, Q0, document, rank, score, name)", len(fields))
		}
		score, err := strconv.ParseFloat(fields[4], 64)
		if err != nil || math.IsNaN(score) {
			return fmt.Errorf("the score %q is not a number", fields[4])
		}
		return put(run, fields[0], fields[2], score)
	})
	if err == nil && width == 3 {
		err = checkRanks(run)
	}
	if err != nil {
		return nil, err
	}
	return run, nil
}

// checkRanks refuses a third column that holds scores or grades, whose order is the opposite of ranks'.
func checkRanks(run Run) error {
	for _, query := range slices.Sorted(maps.Keys(run)) {
		scores := slices.Sorted(maps.Values(run[query]))
		best := scores[len(scores)-1]
		if best < -1 || best-scores[0] != float64(len(scores)-1) || len(slices.Compact(scores)) < len(run[query]) {
			return fmt.Errorf("evaluation: the run has 3 fields, but the last does not count 1, 2, 3 for query %q", query)
		}
	}
	return nil
}

// A Ranked is a document in the ranking of a query.
type Ranked struct {
	ID    string
	Score float64
}

// WriteRun writes the ranking of one query, best first, as lines of the TREC run
// with the given name. Call it for each query in turn.
//
// White space and control characters in an id would break the line, so they are
// escaped, as in a\u0020b, and so is a backslash. [Ranking] takes such an id for
// the one that it stands for.
func WriteRun(w io.Writer, name, query string, ranking []Ranked) error {
	if name == "" || query == "" {
		return errors.New("evaluation: a run needs a name, and its queries need ids")
	}
	var lines []byte
	name, field := plaintext.Word(name), runQuery(query)
	for i, doc := range ranking {
		if doc.ID == "" || math.IsNaN(doc.Score) {
			return fmt.Errorf("evaluation: query %q: the document at rank %d lacks an id or a score", query, i+1)
		}
		lines = fmt.Appendf(lines, "%s Q0 %s %d %v %s\n", field, plaintext.Word(doc.ID), i+1, doc.Score, name)
	}
	_, err := w.Write(lines)
	return err
}

// runQuery escapes an id for the start of a line, where # would make a comment and
// a byte-order mark would be passed over.
func runQuery(id string) string {
	id = plaintext.Word(id)
	if r, size := utf8.DecodeRuneInString(id); r == '#' || r == '\ufeff' {
		return fmt.Sprintf(`\u%04x%s`, r, id[size:])
	}
	return id
}

// put records a document's value for a query, and refuses a second one that differs.
func put[T comparable](all map[string]map[string]T, query, doc string, v T) error {
	if old, ok := all[query][doc]; ok && old != v {
		return fmt.Errorf("query %q has document %q twice, with %v and %v", query, doc, old, v)
	}
	if all[query] == nil {
		all[query] = map[string]T{}
	}
	all[query][doc] = v
	return nil
}

// readLines passes each line to add, without the space around it. It skips blank lines and comments.
func readLines(r io.Reader, kind string, add func(line string) error) error {
	content, _, err := textfile.Decompress(r)
	if err != nil {
		return fmt.Errorf("evaluation: %s: %w", kind, err)
	}
	text, _ := textfile.NewReader(content, textfile.Encoding{})
	lines := bufio.NewReader(text)
	for n, done := 1, false; !done; n++ {
		line, err := lines.ReadString('\n')
		line = strings.TrimSpace(strings.TrimPrefix(line, "\ufeff")) // joined files have marks inside
		switch done = errors.Is(err, io.EOF); {
		case err != nil && !done:
		case strings.Contains(line, "\x00") || !utf8.ValidString(line):
			err = errors.New("not text in UTF-8 or UTF-16")
		case line == "" || line[0] == '#':
			err = nil
		default:
			err = add(line)
		}
		if err != nil {
			return fmt.Errorf("evaluation: %s, line %d: %w", kind, n, err)
		}
	}
	return nil
}
