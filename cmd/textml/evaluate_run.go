package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"textml.example/textml/evaluation"
)

// runFlags are those of evaluate for the results of a search.
type runFlags struct {
	qrels, run string
	k          int
	reverse    bool
}

func (f *runFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.qrels, "qrels", "", "the `FILE` of judgements, in three or four columns")
	flags.StringVar(&f.run, "run", "", "the `FILE` of results, a TREC run; - is standard input")
	flags.IntVarP(&f.k, "top", "k", 10, "measure the first `N` documents of each query; 0 is all")
	flags.BoolVar(&f.reverse, "reverse-grades", false, "grade 1 is the best and not the least, as in Cranfield's qrels")
}

type runReport struct {
	K          int     `json:"k"`
	Queries    int     `json:"queries"`
	Unanswered int     `json:"unanswered"`
	Unjudged   int     `json:"unjudged"`
	MAP        float64 `json:"map"`
	NDCG       float64 `json:"ndcg"`
	Precision  float64 `json:"precision"`
	Recall     float64 `json:"recall"`
}

func (r runReport) writeTable(w io.Writer) error {
	at := ""
	if r.K > 0 {
		at = fmt.Sprintf("@%d", r.K)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "queries\t%d\n", r.Queries)
	fmt.Fprintf(table, "MAP%s\t%.4f\nnDCG%[1]s\t%.4[3]f\n", at, r.MAP, r.NDCG)
	fmt.Fprintf(table, "precision%s\t%.4f\nrecall%[1]s\t%.4[3]f\n", at, r.Precision, r.Recall)
	return table.Flush()
}

func (a *app) evaluateRun(ctx context.Context, f *runFlags, paths []string) (report, error) {
	switch {
	case f.qrels == "" || f.run == "" || len(paths) > 0:
		return nil, usagef("name the judgements with --qrels, and the results with --run")
	case f.qrels == "-" && f.run == "-":
		return nil, usagef("standard input cannot hold both the judgements and the results")
	case f.k < 0:
		return nil, usagef("-k %d is negative", f.k)
	}
	qrels, err := readNamed(ctx, a, f.qrels, evaluation.ReadQrels)
	if err != nil {
		return nil, err
	}
	if f.reverse {
		qrels = qrels.Reversed()
	} else if hasCranfieldScale(qrels) {
		a.logf("warning: the grades are -1 and 1 to 4, as on Cranfield's scale; " +
			"if 1 is the best, nDCG needs --reverse-grades")
	}
	run, err := readNamed(ctx, a, f.run, evaluation.ReadRun)
	if err != nil {
		return nil, err
	} else if len(run) == 0 {
		return nil, errors.New("the run is empty, so it shares no query with the qrels")
	}
	m, err := evaluation.Ranking(qrels, run, f.k)
	if errors.Is(err, evaluation.ErrOtherQueries) {
		return nil, fmt.Errorf("%w; search with the collection's own file of queries, "+
			"and with --number-queries if its qrels go by position", err)
	} else if err != nil {
		return nil, err
	}
	c := evaluation.Overlap(qrels, run)
	a.reportCoverage(c, len(qrels), len(run))
	return runReport{f.k, m.Queries, len(c.Unanswered), len(c.Unjudged), m.MAP, m.NDCG, m.Precision, m.Recall}, nil
}

func hasCranfieldScale(qrels evaluation.Qrels) bool {
	used := map[int]bool{}
	for _, grades := range qrels {
		for _, grade := range grades {
			used[grade] = true
		}
	}
	return slices.Equal(slices.Sorted(maps.Keys(used)), []int{-1, 1, 2, 3, 4})
}

func (a *app) reportCoverage(c evaluation.Coverage, judged, answered int) {
	isNumber := func(id string) bool { return strings.Trim(id, "0123456789") == "" }
	if n := len(c.Unanswered); n > 0 {
		a.logf("warning: the run lacks %d of the %d judged queries, such as %q; each counts as 0",
			n, judged, c.Unanswered[0])
	}
	if n := len(c.Unjudged); n > 0 {
		a.logf("the qrels lack %d of the run's %d queries, such as %q; those are left out", n, answered, c.Unjudged[0])
	}
	if slices.ContainsFunc(c.Unanswered, isNumber) && len(c.Unjudged) > 0 {
		a.logf("warning: if the qrels number the queries by position, these figures are wrong; " +
			"search with --number-queries")
	}
	if c.JudgedDocs == 0 {
		a.logf("warning: no document of the run is judged for its query; " +
			"if its ids are not those of the qrels, search or index with --id-field")
	}
}

// readNamed reads a file, or standard input for "-", and names the file in an error.
func readNamed[T any](ctx context.Context, a *app, path string, read func(io.Reader) (T, error)) (T, error) {
	return interruptible(ctx, func() (content T, err error) {
		if path == "-" {
			return read(a.stdin)
		}
		file, err := os.Open(path)
		if err != nil {
			return content, err
		}
		defer file.Close()
		if content, err = read(file); err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
		return content, err
	})
}
