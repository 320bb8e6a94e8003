package cluster

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"slices"
	"strings"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/file/outname"
	"textml.example/textml/internal/parquet/frames"
	"textml.example/textml/pipeline"
)

// A Format is a way to write rows. Its value is the extension of the files, and
// adding ".gz" or ".zst" compresses them: JSONLines + ".gz".
type Format string

// The formats that [Data.Save] writes.
const (
	JSONLines   Format = "jsonl"        // as [dataset.WriteJSONLines]
	CSV         Format = "csv"          // as [dataset.WriteCSV], with the names at the top of each file
	TSV         Format = "tsv"          // as [dataset.WriteTSV], likewise
	VerbatimCSV Format = "verbatim.csv" // CSV with [dataset.Verbatim]
	VerbatimTSV Format = "verbatim.tsv" // TSV with [dataset.Verbatim]
	LIBSVM      Format = "libsvm"       // as [dataset.WriteLIBSVM]
	Parquet     Format = "parquet"      // as [dataset.WriteParquet], with one schema for all files
	Lines       Format = "txt"          // the default column, which holds strings with no line breaks
)

// split returns the format without its compression, and that.
func (f Format) split() (Format, outname.Promise) {
	for _, compression := range []string{"gz", "zst"} {
		if plain, ok := strings.CutSuffix(string(f), "."+compression); ok {
			return Format(plain), outname.Promise{Compression: compression}
		}
	}
	return f, outname.Promise{}
}

// Save has the executors write the rows to a folder at any path that Spark can
// write, as Spark does: a file for each partition, with names in the order of the
// rows, and "_SUCCESS". If the path is taken by anything but an empty folder, the
// error is [fs.ErrExist]. A Save that fails or is cancelled leaves no folder.
func (d *Data) Save(ctx context.Context, path string, format Format) error {
	if !d.made() {
		return fail(errNoData)
	}
	return fail(d.save(ctx, path, format))
}

func (d *Data) save(ctx context.Context, path string, format Format) (err error) {
	work, survey := &saving{Format: format}, frames.Survey{}
	if plain, _ := format.split(); plain == Parquet {
		survey = frames.NewSurvey(d.schema)
		if work.Layout, err = survey.Layout(d.schema); err != nil {
			return err
		}
	}
	if err := work.write(ctx, io.Discard, noRows{d.schema}); err != nil {
		return err
	}
	if err := d.session.checkFree(ctx, path); err != nil {
		return err
	}
	if len(survey.Columns) > 0 {
		surveyed, err := d.reduce(ctx, &surveying{survey})
		if err == nil {
			err = unmarshal(surveyed, &survey)
		}
		if err == nil {
			work.Layout, err = survey.Layout(d.schema)
		}
		if err != nil {
			return err
		}
	}
	_, notes, err := d.pass(ctx, work, "save", path, "."+format)
	if err != nil && len(notes) > 0 { // the job made the folder, and only then did its input prove to have changed
		_, removal := d.session.call(context.WithoutCancel(ctx), "remove", path)
		err = errors.Join(err, removal)
	}
	return err
}

// CheckPath returns the error that [Data.Save] would give because of what is at
// path now. Call it before a long fit.
func (s *Session) CheckPath(ctx context.Context, path string) error {
	return fail(s.checkFree(ctx, path))
}

func (s *Session) checkFree(ctx context.Context, path string) error {
	if path == "" {
		return errors.New("the path to save to is empty")
	}
	files := s.storage(ctx)
	info, err := files.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if info.IsDir() {
		if entries, err := files.ReadDir(path); err != nil || len(entries) == 0 {
			return err
		}
	}
	return fmt.Errorf("%s: %w; remove it, or name a new path", path, fs.ErrExist)
}

// surveying finds the types of the Parquet columns, which all files must share.
type surveying struct{ Survey frames.Survey }

func (s *surveying) run(ctx context.Context, t *task) error {
	if err := s.Survey.Add(ctx, t.data); err != nil {
		return err
	}
	result, err := marshal(s.Survey)
	if err != nil {
		return err
	}
	return t.emit(result)
}

func (s *surveying) merge(_ context.Context, _ *config, results [][]byte) ([]byte, error) {
	all := frames.Survey{Columns: slices.Clone(s.Survey.Columns)}
	for _, result := range results {
		var part frames.Survey
		if err := unmarshal(result, &part); err != nil {
			return nil, err
		}
		all.Merge(part)
	}
	return marshal(all)
}

// saving emits the bytes of a file.
type saving struct {
	Format Format
	Layout frames.Layout // for Parquet
}

func (s *saving) run(ctx context.Context, t *task) error {
	w := bufio.NewWriterSize(emitter(t.emit), blockBytes)
	if err := s.write(ctx, w, t.data); err != nil {
		return err
	}
	return w.Flush()
}

func (s *saving) write(ctx context.Context, w io.Writer, data pipeline.Dataset) error {
	format, promise := s.Format.split()
	return promise.Compress(w, func(w io.Writer) error {
		switch format {
		case JSONLines:
			return dataset.WriteJSONLines(ctx, w, data)
		case CSV:
			return dataset.WriteCSV(ctx, w, data)
		case TSV:
			return dataset.WriteTSV(ctx, w, data)
		case VerbatimCSV:
			return dataset.WriteCSV(ctx, w, data, dataset.Verbatim())
		case VerbatimTSV:
			return dataset.WriteTSV(ctx, w, data, dataset.Verbatim())
		case LIBSVM:
			return dataset.WriteLIBSVM(ctx, w, data)
		case Parquet:
			return frames.Write(ctx, w, data, s.Layout, func(err error) error { return err })
		case Lines:
			return writeLines(ctx, w, data)
		}
		return fmt.Errorf("no format %q", string(s.Format))
	})
}

// An emitter writes in pieces of at most blockBytes.
type emitter func([]byte) error

func (emit emitter) Write(b []byte) (n int, err error) {
	for piece := range slices.Chunk(b, blockBytes) {
		if err := emit(piece); err != nil {
			return n, err
		}
		n += len(piece)
	}
	return n, nil
}

func writeLines(ctx context.Context, w io.Writer, data pipeline.Dataset) error {
	field, err := data.Schema().Input("", pipeline.TypeString)
	if err != nil {
		return err
	}
	join := func(f *pipeline.Frame) (lines []byte, _ error) {
		c, err := f.Column(field.Name)
		for i, line := range c.Strings() {
			if c.IsNull(i) || strings.ContainsAny(line, "\n\r") {
				return nil, &pipeline.RowError{Row: i, Err: fmt.Errorf("column %q is null or has a line break", field.Name)}
			}
			lines = append(append(lines, line...), '\n')
		}
		return lines, err
	}
	for lines, err := range pipeline.Map(ctx, data, []string{field.Name}, func() func(*pipeline.Frame) ([]byte, error) { return join }) {
		if err == nil {
			_, err = w.Write(lines)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// noRows is a Dataset that is only a schema.
type noRows struct{ schema pipeline.Schema }

func (n noRows) Schema() pipeline.Schema { return n.schema }

func (noRows) Batches(context.Context) iter.Seq2[*pipeline.Frame, error] {
	return func(func(*pipeline.Frame, error) bool) {}
}
