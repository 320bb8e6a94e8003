package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"textml.example/textml/similarity"
)

type similarFlags struct {
	input                 inputFlags
	pipeline              pipelineFlags
	models                modelFlags
	doc, k                int
	text                  string
	all, groups, explain  bool
	minScore              float64
	column                string
	output, format        string
	byDoc, byText, byFile bool // whether --doc, --text and --model were given
}

const (
	// textRow stands in the row column for the query of --text.
	textRow = -1
	// groupScore is the default --min-score of --groups.
	groupScore = 0.8
)

func (a *app) similarCommand() *cobra.Command {
	var f similarFlags
	cmd := &cobra.Command{
		Use:   "similar INPUT... (--doc N | --text T | --all | --groups)",
		Short: "Find each document's nearest neighbours, or the near-duplicates",
		Long: `Similar ranks documents by the cosine of their TF-IDF vectors, exactly. Only
scores above zero count, and ties go to the lower row. Rows count from 0 and
ranks from 1.

--format tsv prints row, rank, neighbour and cosine; the row of --text is -1.
--explain adds a term and its part of the cosine for each of the five features
that add most. For --groups it prints group and row.`,
		Example: `  textml similar docs.jsonl --doc 0 --explain
  textml similar docs.jsonl --text "slow-cooked brisket" --model model
  textml similar docs.jsonl --all -k 10 --format tsv -o related.tsv
  textml similar 'crawl/*.json.gz' --groups --min-score 0.9`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error { return a.similar(cmd, &f, paths) },
	}
	f.input.register(cmd)
	f.pipeline.register(cmd)
	f.models.register(cmd, "take the vectors from the saved `MODEL` in place of fitting one")
	a.master.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.doc, "doc", 0, "find the neighbours of the document in row `N`")
	flags.StringVar(&f.text, "text", "", "find the documents most like the text `T`")
	flags.BoolVar(&f.all, "all", false, "find the neighbours of every document")
	flags.BoolVar(&f.groups, "groups", false, "list the groups of near-duplicates: documents linked by --min-score or more")
	flags.IntVarP(&f.k, "top", "k", 5, "print at most `N` neighbours of a document")
	flags.Float64Var(&f.minScore, "min-score", 0, "leave out cosines under `S` (default 0, and 0.8 with --groups)")
	flags.BoolVar(&f.explain, "explain", false, "show the terms that add most to each cosine")
	flags.StringVar(&f.column, "vector-column", "", "compare the model's column `NAME` (default: its last features)")
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE` in place of standard output")
	flags.StringVar(&f.format, "format", "table", "write `table|tsv`")
	return cmd
}

func (f *similarFlags) check(given func(flag string) bool) error {
	f.byDoc, f.byText, f.byFile = given("doc"), given("text"), given("model")
	modes := 0
	for _, on := range []bool{f.byDoc, f.byText, f.all, f.groups} {
		if on {
			modes++
		}
	}
	switch {
	case modes != 1:
		return usagef("give exactly one of --doc, --text, --all and --groups")
	case f.doc < 0:
		return usagef("--doc %d is negative", f.doc)
	case f.k < 1:
		return usagef("-k %d is less than 1", f.k)
	case math.IsNaN(f.minScore) || f.minScore > 1:
		return usagef("--min-score %v is not a cosine, which is at most 1", f.minScore)
	case f.format != "table" && f.format != "tsv":
		return usagef("--format %q is neither table nor tsv", f.format)
	case f.groups && (f.explain || given("top")):
		return usagef("-k and --explain do not go with --groups")
	case slices.Contains(f.models.paths, ""):
		return usagef("--model is empty")
	case !f.byFile && f.column != "":
		return usagef("--vector-column needs --model")
	}
	for _, name := range pipelineFlagNames() {
		if f.byFile && given(name) {
			return usagef("--%s does not go with --model, which has its own stages", name)
		}
	}
	if f.groups && !given("min-score") {
		f.minScore = groupScore
	}
	return nil
}

func (a *app) similar(cmd *cobra.Command, f *similarFlags, paths []string) error {
	ctx := cmd.Context()
	if err := f.check(cmd.Flags().Changed); err != nil {
		return err
	}
	c, err := a.openCorpus(cmd, f, paths)
	if err != nil {
		return err
	}
	return a.writeAnywhere(ctx, f.output, func(w io.Writer) (err error) {
		if c.model == nil {
			if c.model, err = a.backend.fit(ctx, c.docs, c.stages...); err != nil {
				return err
			}
		}
		return a.backend.similar(ctx, f, &similarWriter{w: w, corpus: c, table: f.format == "table", explain: f.explain})
	})
}

// checkDoc fails if --doc is not one of so many rows.
func (f *similarFlags) checkDoc(rows int) error {
	if f.doc >= rows {
		return fmt.Errorf("--doc %d: the input has %d documents, and rows count from 0", f.doc, rows)
	}
	return nil
}

// similarInMemory answers from an index of all the vectors.
func similarInMemory(ctx context.Context, f *similarFlags, out *similarWriter) error {
	if err := out.load(ctx, out.table, f.explain); err != nil {
		return err
	}
	switch {
	case f.groups:
		groups, err := out.index.Groups(ctx, f.minScore)
		if err != nil {
			return err
		}
		return out.groups(groups)
	case f.all:
		return allNeighbours(ctx, f, out)
	case f.byText:
		return textNeighbours(ctx, f, out)
	}
	return docNeighbours(f, out)
}

func allNeighbours(ctx context.Context, f *similarFlags, out *similarWriter) error {
	for r, err := range out.index.TopKAll(ctx, f.k, similarity.MinScore(f.minScore)) {
		if err == nil && len(r.Hits) > 0 {
			err = out.rowHits(r.Row, r.Hits)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func docNeighbours(f *similarFlags, out *similarWriter) error {
	if err := f.checkDoc(out.index.Len()); err != nil {
		return err
	}
	hits, err := out.index.TopKRow(f.doc, f.k, similarity.MinScore(f.minScore))
	if err != nil {
		return err
	}
	return out.rowHits(f.doc, hits)
}

func textNeighbours(ctx context.Context, f *similarFlags, out *similarWriter) error {
	query, err := out.vectorOf(ctx, f.text)
	if err != nil {
		return err
	}
	hits, err := out.index.TopK(query, f.k, similarity.MinScore(f.minScore))
	if err != nil {
		return err
	}
	return out.hits(textRow, preview(f.text), query, hits)
}
