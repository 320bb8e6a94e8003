package main

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"textml.example/textml/evaluation"
	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/search"
)

// A hitFormat is a way to print the answers of search.
type hitFormat struct {
	extension string
	write     func(io.Writer, answer) error
}

var hitFormats = map[string]hitFormat{
	"table": {".txt", writeHitTable},
	"tsv":   {".tsv", writeHitTSV},
	"trec":  {".run", writeHitRun},
	"jsonl": {".jsonl", writeHitJSON},
}

func writeHitTable(w io.Writer, a answer) error {
	fmt.Fprintf(w, "query %s: %s\n", plaintext.Line(a.id), plaintext.Line(a.Query))
	if len(a.Hits) == 0 {
		_, err := fmt.Fprint(w, "no results\n\n")
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	heading := "rank\tscore\tid"
	if slices.ContainsFunc(a.Hits, func(h search.Hit) bool { return h.Title != "" }) {
		heading += "\ttitle"
	}
	fmt.Fprintln(table, heading)
	for i, h := range a.Hits {
		fmt.Fprintf(table, "%4d\t%.4f\t%s", i+1, h.Score, plaintext.Line(h.ID))
		if h.Title != "" {
			fmt.Fprint(table, "\t", plaintext.Preview(h.Title, 100))
		}
		fmt.Fprintln(table)
		for _, t := range h.Terms {
			fmt.Fprintf(table, "\t%+.4f\t", t.Score)
			if h.Title != "" {
				fmt.Fprint(table, "\t")
			}
			fmt.Fprintf(table, "%s: %.0f of its %.0f terms; %.0f in all, in %.0f of %.0f articles\n",
				plaintext.Line(t.Term), t.TermFreq, t.Length, t.CorpusFreq, t.DocFreq, t.Docs)
		}
	}
	fmt.Fprintln(table)
	return table.Flush()
}

// writeHitTSV adds, for an explained hit, a column of term=score pairs.
func writeHitTSV(w io.Writer, a answer) error {
	for i, h := range a.Hits {
		fmt.Fprintf(w, "%s\t%d\t%s\t%v", plaintext.Field(a.Query), i+1, plaintext.Field(h.ID), h.Score)
		gap := "\t"
		for _, t := range h.Terms {
			fmt.Fprintf(w, "%s%s=%v", gap, plaintext.Word(t.Term), t.Score)
			gap = " "
		}
		if _, err := fmt.Fprintln(w); err != nil {
			return err
		}
	}
	return nil
}

func writeHitRun(w io.Writer, a answer) error {
	ranking := make([]evaluation.Ranked, len(a.Hits))
	for i, h := range a.Hits {
		ranking[i] = evaluation.Ranked{ID: h.ID, Score: h.Score}
	}
	return evaluation.WriteRun(w, "textml", a.id, ranking)
}

// writeHitJSON writes an object for each hit.
func writeHitJSON(w io.Writer, a answer) error {
	type term struct {
		Term  string  `json:"term"`
		Score float64 `json:"score"`
	}
	type hit struct {
		QueryID string  `json:"query_id"`
		Query   string  `json:"query"`
		Rank    int     `json:"rank"`
		ID      string  `json:"id"`
		Score   float64 `json:"score"`
		Title   string  `json:"title,omitempty"`
		Terms   []term  `json:"terms,omitempty"`
	}
	lines := json.NewEncoder(w)
	lines.SetEscapeHTML(false)
	for i, h := range a.Hits {
		line := hit{QueryID: a.id, Query: a.Query, Rank: i + 1, ID: h.ID, Score: h.Score, Title: h.Title}
		for _, t := range h.Terms {
			line.Terms = append(line.Terms, term{t.Term, t.Score})
		}
		if err := lines.Encode(line); err != nil {
			return err
		}
	}
	return nil
}

// writeFolder writes a file for each answer. Its name starts with the query's
// position, so no two are alike and none is a name that a system reserves.
func (a *app) writeFolder(f hitFormat, folder string, answers []answer) error {
	digits := len(strconv.Itoa(len(answers)))
	for i, one := range answers {
		name := fmt.Sprintf("%0*d%s%s", digits, i+1, nameWords(one.Query), f.extension)
		if err := a.write(filepath.Join(folder, name), func(w io.Writer) error { return f.write(w, one) }); err != nil {
			return err
		}
	}
	return nil
}

// nameWords returns the start of a query's letters and digits, in lower case,
// with a hyphen before each run of them.
func nameWords(query string) string {
	const maxBytes = 80
	var b strings.Builder
	gap := true
	for _, r := range query {
		if b.Len() >= maxBytes {
			break
		}
		if !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) {
			gap = true
			continue
		}
		if gap {
			b.WriteByte('-')
		}
		b.WriteRune(unicode.ToLower(r))
		gap = false
	}
	return b.String()
}
