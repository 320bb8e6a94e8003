package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

// inputFlags say how documents are read.
type inputFlags struct {
	textField, format, encoding, delimiter string
	limit, maxRecord, maxDepth             int
	escape                                 string
	maxWindow                              int64
	header, skipBad                        bool

	// computed names the columns that the command makes itself, so that --columns
	// may have them and the input need not be searched for them.
	computed []string

	cmd        *cobra.Command
	stdinHolds string // what standard input has been read for
}

func (f *inputFlags) register(cmd *cobra.Command) {
	f.cmd = cmd
	flags := cmd.Flags()
	flags.StringVar(&f.textField, "text-field", "text", "the `FIELD` that holds the text: a name, a.b for a nested one, or a CSV column's number from 1")
	flags.IntVar(&f.limit, "limit", 0, "read at most `N` documents (default all)")
	flags.StringVar(&f.format, "input-format", "", "read `json|csv|tsv|lines|files|parquet|trec|smart` (default: by content and name)")
	flags.StringVar(&f.encoding, "encoding", "", "the code page `NAME` of files that are not UTF-8 or UTF-16, such as windows-1252")
	flags.StringVar(&f.delimiter, "delimiter", "", "the `CHARACTER` between CSV fields, or \"tab\" (default: by the first rows)")
	flags.StringVar(&f.escape, "escape", "",
		"a quote inside CSV quotes follows a `quote|backslash`, as from Excel or Spark (default: by the rows)")
	flags.BoolVar(&f.header, "header", false, "a CSV file has a row of names; --header=false if not (default: by the first rows)")
	flags.BoolVar(&f.skipBad, "skip-bad", false, "skip malformed records, and report how many and where")
	flags.IntVar(&f.maxRecord, "max-record-bytes", dataset.DefaultMaxRecordBytes, "refuse a record of more than `N` bytes")
	flags.IntVar(&f.maxDepth, "max-depth", dataset.DefaultMaxDepth, "refuse JSON that nests more than `N` deep")
	flags.Int64Var(&f.maxWindow, "max-window-bytes", dataset.DefaultMaxWindowBytes,
		"refuse a zstd file that needs more than `N` bytes of memory; --long=31 needs 2147483648")
}

// withFlagNames puts the flags in place of the options that package dataset's messages name.
func withFlagNames(message string) string {
	return strings.NewReplacer(
		"the TextField option", "--text-field", "the As option", "--input-format", "the Encoding option", "--encoding",
		"the Delimiter option", "--delimiter", "the Header option", "--header or --header=false",
		"the MaxRecordBytes option", "--max-record-bytes", "the MaxDepth option", "--max-depth",
		"the Escape option", "--escape", "the MaxWindowBytes option", "--max-window-bytes",
	).Replace(message)
}

// allOptions returns what the flags ask for, and then extra.
func (f *inputFlags) allOptions(cmd *cobra.Command, extra []dataset.Option) ([]dataset.Option, error) {
	columns, _ := cmd.Flags().GetStringSlice("columns") // none if the command has no such flag
	opts := []dataset.Option{
		dataset.Limit(f.limit), dataset.As(dataset.Format(strings.Replace(f.format, "jsonl", "json", 1))), dataset.Encoding(f.encoding),
		dataset.MaxRecordBytes(f.maxRecord), dataset.MaxDepth(f.maxDepth), dataset.Spell(columns...),
		dataset.MaxWindowBytes(f.maxWindow),
	}
	switch f.escape {
	case "":
	case "quote", `"`:
		opts = append(opts, dataset.Escape('"'))
	case "backslash", `\`:
		opts = append(opts, dataset.Escape('\\'))
	default:
		return nil, usagef("--escape is quote or backslash, not %q", f.escape)
	}
	if cmd.Flags().Changed("text-field") {
		if f.textField == "" {
			return nil, usagef("--text-field is empty")
		}
		opts = append(opts, dataset.TextField(f.textField))
	}
	if cmd.Flags().Changed("header") {
		opts = append(opts, dataset.Header(f.header))
	}
	if f.skipBad {
		opts = append(opts, dataset.SkipBad())
	}
	if f.delimiter == "tab" || f.delimiter == `\t` {
		opts = append(opts, dataset.Delimiter('\t'))
	} else if r, size := utf8.DecodeRuneInString(f.delimiter); size != len(f.delimiter) {
		return nil, usagef("--delimiter %q is not one character", f.delimiter)
	} else if size > 0 {
		opts = append(opts, dataset.Delimiter(r))
	}
	return append(opts, extra...), nil
}

// needsScan reports whether the command carries along, or looks for, a field
// that may first appear late in the input.
func (f *inputFlags) needsScan(cmd *cobra.Command, data pipeline.Dataset) bool {
	columns, _ := cmd.Flags().GetStringSlice("columns")
	carriesAll := len(columns) == 0 && cmd.Name() == "transform"
	return carriesAll || slices.ContainsFunc(columns, func(name string) bool {
		field, err := data.Schema().Field(name)
		// A later Parquet file may have values that the floats or the tokens of the first cannot hold.
		unsure := err != nil || field.Type == pipeline.TypeFloat || field.Type == pipeline.TypeTokens
		return name != featuresColumn && !slices.Contains(f.computed, name) && unsure
	})
}

// openData opens the documents in paths, where "-" is standard input, and
// reports what was left out when the command ends.
func (a *app) openData(cmd *cobra.Command, f *inputFlags, paths []string, extra ...dataset.Option) (source, error) {
	opts, err := f.allOptions(cmd, extra)
	if err != nil {
		return nil, err
	}
	if err := f.takeStdin("the documents", paths...); err != nil {
		return nil, err
	}
	docs, err := a.backend.open(cmd.Context(), paths, opts)
	if err != nil {
		return nil, usageIfOption(err)
	}
	a.cleanups = append(a.cleanups, func() { a.reportLeftOut(docs.Stats()) })
	if f.needsScan(cmd, docs) {
		err = docs.ScanFields(cmd.Context())
	}
	return docs, err
}

func usageIfOption(err error) error {
	if errors.Is(err, dataset.ErrOption) {
		return usageError{err}
	}
	return err
}

// interruptible returns when ctx ends, though work may be waiting for a pipe.
func interruptible[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return *new(T), ctx.Err()
	}
}

func (a *app) reportLeftOut(stats dataset.Stats) {
	const shown = 20
	for _, bad := range stats.Bad[:min(len(stats.Bad), shown)] {
		a.logf("skipped %s", withFlagNames(bad.Error()))
	}
	if stats.Skipped > shown {
		a.logf("skipped %s; the first %d are above", counted(stats.Skipped, "bad record"), shown)
	} else if stats.Skipped > 0 {
		a.logf("skipped %s", counted(stats.Skipped, "bad record"))
	}
	if stats.Dropped > 0 {
		a.logf("dropped %s with a null or missing text", counted(stats.Dropped, "row"))
	}
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// takeStdin fails if standard input is among paths and has been read for something else.
func (f *inputFlags) takeStdin(what string, paths ...string) error {
	if !slices.Contains(paths, "-") {
		return nil
	}
	if f.stdinHolds != "" && f.stdinHolds != what {
		return usagef("standard input cannot hold both %s and %s", f.stdinHolds, what)
	}
	f.stdinHolds = what
	return nil
}

// readWords reads a file of stop words.
func (a *app) readWords(f *inputFlags, path string) ([]string, error) {
	return readList(a, f, "the stop words", path, dataset.ReadWords)
}

func readList[T any](a *app, f *inputFlags, what, path string, read func(string, ...dataset.Option) ([]T, error)) ([]T, error) {
	if err := f.takeStdin(what, path); err != nil {
		return nil, err
	}
	list, err := interruptible(f.cmd.Context(), func() ([]T, error) {
		return read(path, dataset.Encoding(f.encoding), dataset.MaxWindowBytes(f.maxWindow), dataset.Stdin(a.stdin))
	})
	return list, usageIfOption(err)
}
