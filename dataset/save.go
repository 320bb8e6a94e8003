package dataset

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"

	"textml.example/textml/internal/file/outname"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/pipeline"
)

// Save writes data to a file, in the format and the compression that its name
// promises, as in "vectors.parquet" or "rows.csv.gz". The formats are .jsonl (or
// .json), .csv, .tsv, .libsvm and .parquet, and the compressions .gz and .zst. A
// name that promises no format gets JSON Lines, and one that promises another,
// such as .xlsx or .bz2, is an error.
//
// The file appears when it is whole, so a Save that fails leaves the old one as
// it was. Standard output by any name, a device and a pipe are written to as they
// are. It is an error to replace a file that data reads, by whatever name.
func Save(ctx context.Context, path string, data pipeline.Dataset, opts ...WriteOption) error {
	if data == nil {
		return errNilArgument
	}
	promise := outname.Of(path)
	if err := promise.CheckCompression(); err != nil {
		return fail(fmt.Errorf("save %s: %w", path, err))
	}
	if old, err := os.Stat(path); err == nil {
		ctx = context.WithValue(ctx, outputKey{}, old)
	}
	var write func(w io.Writer) error
	switch promise.Format {
	case "", "json", "jsonl":
		write = func(w io.Writer) error { return WriteJSONLines(ctx, w, data) }
	case "csv":
		write = func(w io.Writer) error { return WriteCSV(ctx, w, data, opts...) }
	case "tsv":
		write = func(w io.Writer) error { return WriteTSV(ctx, w, data, opts...) }
	case "libsvm":
		write = func(w io.Writer) error { return WriteLIBSVM(ctx, w, data) }
	case "parquet":
		write = func(w io.Writer) error { return WriteParquet(ctx, w, data) }
	default:
		return fail(fmt.Errorf("save %s: .%s cannot be written; choose .jsonl, .csv, .tsv, .libsvm or .parquet",
			path, promise.Format))
	}
	return safefile.Write(path, func(w io.Writer) error { return promise.Compress(w, write) })
}

// outputKey finds the file that a pass is being written to. It travels in the
// context, which alone reaches a Source through whatever Datasets wrap it.
type outputKey struct{}

// checkNotOutput fails if the pass would read the file that it is being saved to.
func (s *Source) checkNotOutput(ctx context.Context) error {
	output, ok := ctx.Value(outputKey{}).(fs.FileInfo)
	if !ok {
		return nil
	}
	for _, f := range s.files {
		if f.size != output.Size() { // which also leaves a pipe unopened
			continue
		}
		opened, err := f.open()
		if err != nil {
			continue // the pass reports it
		}
		info, err := opened.Stat()
		if _ = opened.Close(); err == nil && os.SameFile(info, output) {
			return fmt.Errorf("%s is an input, so the output cannot go there", f.name)
		}
	}
	return nil
}
