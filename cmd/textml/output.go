package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"io"
	"os"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/file/outname"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/pipeline"
)

// write gives fn a buffered writer for path, or for standard output if path is
// "" or "-". A path that cannot be written fails before fn is called, and gets
// its content only if fn succeeds. One that ends in .gz or .zst is compressed.
func (a *app) write(path string, fn func(io.Writer) error) error {
	if isStdout(path) {
		w := bufio.NewWriterSize(currentStdout{a}, 64<<10)
		err := fn(w)
		return cmp.Or(err, w.Flush()) // after a failure too, so that no line is cut short
	}
	if err := a.guard.check("the output", path, false); err != nil { // the command may have made up the name
		return err
	}
	return safefile.Write(path, func(w io.Writer) error { return outname.Of(path).Compress(w, fn) })
}

func isStdout(path string) bool { return path == "" || path == "-" }

// toTerminal reports whether an output is the terminal, by any name.
func toTerminal(path string) bool {
	info, err := os.Stat(path)
	stdout := statOf(os.Stdout)
	return path == "/dev/tty" || isTerminal(os.Stdout) && (isStdout(path) || err == nil && os.SameFile(info, stdout))
}

// currentStdout writes to the app's standard output, which a progress bar may wrap at any time.
type currentStdout struct{ a *app }

func (s currentStdout) Write(p []byte) (int, error) { return s.a.stdout.Write(p) }

type datasetWriter func(context.Context, io.Writer, pipeline.Dataset) error

// rowFormats are the formats in which any rows can be written.
const rowFormats = "jsonl|csv|tsv|libsvm|parquet"

// rowFlags say where rows go, and in what format.
type rowFlags struct {
	path, format string
	verbatim     bool

	formats, fallback string
}

// register adds the flags. A fallback that is not among rowFormats is the command's own.
func (f *rowFlags) register(cmd *cobra.Command, fallback string) {
	if f.formats, f.fallback = rowFormats, fallback; fallback != "jsonl" {
		f.formats = fallback + "|" + rowFormats
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.path, "output", "o", "", "write to `FILE` in place of standard output")
	flags.StringVar(&f.format, "format", "",
		"write `"+f.formats+"` (default: by the extension of -o, else "+fallback+")")
	flags.BoolVar(&f.verbatim, "verbatim", false,
		"in csv and tsv, put no apostrophe before text that a spreadsheet would run as a formula")
}

// output checks the flags. The result has no writer if the format is the command's own.
func (f *rowFlags) output() (rowOutput, error) {
	out := rowOutput{path: f.path, format: cmp.Or(f.format, f.fallback)} // keepPromise has looked at the extension
	switch out.format {
	case "jsonl":
		out.write = dataset.WriteJSONLines
	case "libsvm":
		out.write = dataset.WriteLIBSVM
	case "parquet":
		if out.write = dataset.WriteParquet; toTerminal(f.path) {
			return out, usagef("Parquet is not for a terminal; name a file with -o")
		}
	case "csv", "tsv":
		return f.table(out), nil
	case f.fallback:
	default:
		return out, usagef("--format %q is not one of %s", f.format, f.formats)
	}
	if f.verbatim {
		return out, usagef("--verbatim is for csv and tsv, and the format is %s", out.format)
	}
	return out, nil
}

func (f *rowFlags) table(out rowOutput) rowOutput {
	write := dataset.WriteCSV
	if out.format == "tsv" {
		write = dataset.WriteTSV
	}
	var opts []dataset.WriteOption
	if f.verbatim {
		opts, out.format = append(opts, dataset.Verbatim()), "verbatim."+out.format
	}
	out.write = func(ctx context.Context, w io.Writer, data pipeline.Dataset) error {
		if toTerminal(f.path) {
			w = terminalText{w}
		}
		return write(ctx, w, data, opts...)
	}
	return out
}

// terminalText escapes the control characters in whole lines, as CSV itself has no way to.
type terminalText struct{ io.Writer }

func (t terminalText) Write(lines []byte) (int, error) {
	var safe []byte
	for rest := lines; len(rest) > 0; {
		end := bytes.IndexAny(rest, "\t\n")
		if end < 0 {
			safe = append(safe, plaintext.Line(string(rest))...)
			break
		}
		safe, rest = append(append(safe, plaintext.Line(string(rest[:end]))...), rest[end]), rest[end+1:]
	}
	if _, err := t.Writer.Write(safe); err != nil {
		return 0, err
	}
	return len(lines), nil
}
