package main

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/file/safefile"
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
	return safefile.Write(path, func(w io.Writer) (err error) {
		var compressor io.WriteCloser
		switch strings.ToLower(filepath.Ext(path)) {
		case ".gz":
			compressor = gzip.NewWriter(w)
		case ".zst":
			if compressor, err = zstd.NewWriter(w); err != nil {
				return err
			}
		default:
			return fn(w)
		}
		err = fn(compressor)
		return cmp.Or(err, compressor.Close())
	})
}

func isStdout(path string) bool { return path == "" || path == "-" }

// currentStdout writes to the app's standard output, which a progress bar may wrap at any time.
type currentStdout struct{ a *app }

func (s currentStdout) Write(p []byte) (int, error) { return s.a.stdout.Write(p) }

type datasetWriter func(context.Context, io.Writer, pipeline.Dataset) error

// writerFor returns the writer of a format or, if that is empty, of the format
// that path's extension suggests.
func writerFor(path, format string) (datasetWriter, error) {
	if format == "" {
		format = formatOf(path)
	}
	switch format {
	case "", "jsonl":
		return dataset.WriteJSONLines, nil
	case "libsvm":
		return dataset.WriteLIBSVM, nil
	case "parquet":
		if isStdout(path) && isTerminal(os.Stdout) {
			return nil, usagef("Parquet is not for a terminal; name a file with -o")
		}
		return dataset.WriteParquet, nil
	}
	return nil, usagef("--format %q is not jsonl, libsvm or parquet", format)
}

// formatOf returns the format that path's extension stands for, or "".
func formatOf(path string) string {
	switch filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".zst")) {
	case ".jsonl", ".ndjson", ".json":
		return "jsonl"
	case ".libsvm", ".svm", ".svmlight":
		return "libsvm"
	case ".parquet":
		return "parquet"
	}
	return ""
}
