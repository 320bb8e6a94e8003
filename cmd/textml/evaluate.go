package main

import (
	"encoding/json"
	"io"

	"github.com/spf13/cobra"
)

type evaluateFlags struct {
	run    runFlags
	format string
}

// A report is what evaluate found. As JSON it is the value itself.
type report interface {
	writeTable(io.Writer) error
}

func (a *app) evaluateCommand() *cobra.Command {
	var f evaluateFlags
	cmd := &cobra.Command{
		Use:   "evaluate --qrels FILE --run FILE",
		Short: "Measure a search's results against judgements",
		Long: `Evaluate prints the MAP, nDCG, precision and recall of a TREC run, such as
"textml search --format trec" writes, as trec_eval computes them. They are means
over the judged queries, of which one that the run lacks counts as 0.`,
		Example: `  textml evaluate --qrels qrels/test.tsv --run docs.run
  textml evaluate --qrels qrels.txt --run docs.run -k 1000 --format json`,
		RunE: func(cmd *cobra.Command, paths []string) error { return a.evaluate(cmd, &f, paths) },
	}
	f.run.register(cmd)
	cmd.Flags().StringVar(&f.format, "format", "table", "print a `table|json` report")
	return cmd
}

func (a *app) evaluate(cmd *cobra.Command, f *evaluateFlags, paths []string) error {
	if f.format != "table" && f.format != "json" {
		return usagef("--format %q is neither table nor json", f.format)
	}
	r, err := a.evaluateRun(cmd.Context(), &f.run, paths)
	if err != nil {
		return err
	}
	return a.write("", func(w io.Writer) error {
		if f.format == "json" {
			return json.NewEncoder(w).Encode(r)
		}
		return r.writeTable(w)
	})
}
