package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"textml.example/textml/internal/loan"
	"textml.example/textml/pipeline"
)

// A Source is documents in files, which it reads anew on each pass. It is a
// [pipeline.Splitter], and several passes may run at once.
//
// The text is a string column, and the schema's default. The other fields of
// the first records are columns too: those of JSON as [pipeline.TypeJSON], with
// their values as they were written, and those of CSV as strings. See [Column]
// for other types, and [Source.ScanFields] for fields that first appear later.
type Source struct {
	config  *config
	files   []*file
	buffers sync.Pool // of *[]byte, for windows

	fields  fieldList // what the records are known to have
	allSeen bool      // Open saw every field
	text    string    // the field that holds the text
	columns []column
	schema  pipeline.Schema

	parquetTypes map[string]string // of the fields that Open saw in Parquet files

	isPart bool // of another Source, so rows have no known numbers

	last atomic.Pointer[pass]
}

// Open opens a file, a folder, a glob such as "data/*.json.gz", or a file://
// URL. It reads the first records to learn the columns, and fails if they lack
// the text field. No file stays open between passes, and a pass fails with
// [ErrChanged] if one is not as Open found it.
func Open(path string, opts ...Option) (*Source, error) { return OpenAll([]string{path}, opts...) }

// OpenAll is [Open] for several paths, which are read in order as one dataset.
// Their formats may differ.
func OpenAll(paths []string, opts ...Option) (*Source, error) { return open(nil, paths, opts) }

// OpenFS is [Open] for a file, a folder or a glob in fsys.
func OpenFS(fsys fs.FS, path string, opts ...Option) (*Source, error) {
	if fsys == nil {
		return nil, fail(errors.New("the file system is nil"))
	}
	return open(fsys, []string{path}, opts)
}

// OpenReader is [Open] for a stream. So that there can be a second pass, the
// Source keeps what it has read of r: 4 MiB in memory, and the rest in a
// temporary file until [Source.Close].
func OpenReader(r io.Reader, opts ...Option) (*Source, error) {
	if r == nil {
		return nil, fail(errors.New("the reader is nil"))
	}
	return Open("-", append(slices.Clip(opts), Stdin(r), func(c *config) { c.stdinName = "input" })...)
}

func open(fsys fs.FS, paths []string, opts []Option) (*Source, error) {
	c, err := newConfig(opts)
	if err != nil {
		return nil, fail(err)
	}
	s := &Source{config: c}
	if s.files, err = c.findFiles(fsys, paths); err == nil {
		err = s.learnSchema(context.Background())
	}
	if err != nil {
		_ = s.Close()
		return nil, fail(err)
	}
	return s, nil
}

// FromStrings returns a frame with the one column "text".
func FromStrings(texts []string) *pipeline.Frame {
	f, _ := new(pipeline.Frame).With("text", pipeline.StringColumn(slices.Clone(texts))) // one named column is always a frame
	return f
}

// Schema returns the columns.
func (s *Source) Schema() pipeline.Schema {
	if !s.opened() {
		return pipeline.Schema{}
	}
	return s.schema
}

var errNotOpen = errors.New("dataset: the source is not from Open")

func (s *Source) opened() bool { return s != nil && s.config != nil }

// Batches makes one pass over the rows.
func (s *Source) Batches(ctx context.Context) iter.Seq2[*pipeline.Frame, error] {
	return pipeline.ReadSplits(ctx, s)
}

// Splits makes one pass over the rows, and leaves the decoding to its caller.
func (s *Source) Splits(ctx context.Context, columns []string) iter.Seq2[func() (*pipeline.Frame, error), error] {
	return func(yield func(func() (*pipeline.Frame, error), error) bool) {
		if !s.opened() {
			yield(nil, errNotOpen)
			return
		}
		plan, err := s.planFor(columns)
		if err == nil {
			err = s.checkNotOutput(ctx)
		}
		if err != nil {
			yield(nil, fail(err))
			return
		}
		plan.lender = loan.NewLender(s, pipeline.Workers(ctx))
		p := s.newPass(plan)
		p.report = s.config.progress
		s.last.Store(p)
		for j, err := range p.jobs(ctx) {
			if err != nil {
				yield(nil, fail(s.locate(err)))
				return
			}
			if !yield(j.frame, nil) {
				return
			}
		}
	}
}

// ScanFields adds a column for each field that the first records did not show,
// which takes a pass over large JSON files and over several files. Call it before you use the schema, when every
// field must be carried along and records may differ. With [Articles], it looks
// for a title.
func (s *Source) ScanFields(ctx context.Context) error {
	if !s.opened() {
		return errNotOpen
	}
	if s.config.articles && s.config.optionalTitles && slices.Contains(s.Stats().Unlisted, "title") {
		return s.AddFields(ctx, pipeline.Field{Name: "title", Type: pipeline.TypeJSON})
	}
	if s.allSeen && !s.fields.full || s.config.articles && slices.Contains(s.schema.Names(), "title") {
		return nil
	}
	var fewest []string
	if len(s.columns) > 0 {
		fewest = []string{s.schema.Default()}
	}
	ignore := func(*pipeline.Frame) (struct{}, error) { return struct{}{}, nil }
	for _, err := range pipeline.Map(ctx, s, fewest, func() func(*pipeline.Frame) (struct{}, error) { return ignore }) {
		if err != nil {
			return err
		}
	}
	p := s.last.Load()
	s.fields.add(p.fields.list...)
	if s.fields.full || p.fields.full {
		return fail(fmt.Errorf("the records have more than %d different fields", maxFields))
	}
	return fail(s.setSchema(ctx))
}

// Stats describes a pass over a [Source].
type Stats struct {
	Rows    int            // the rows delivered
	Dropped int            // the records whose text is null or missing
	Skipped int            // the bad records that [SkipBad] passed over
	Bad     []*RecordError // the first 100 of those

	// Untitled counts the [Articles] that have no title field, where others
	// have one. Their title is blank, so by default a search hides them. With
	// [OptionalTitles] it counts only news.
	Untitled int
	// Unnamed counts the Articles that have no id, or an empty one.
	Unnamed int

	// Unlisted names the fields that have no column, because the first records
	// did not show them. See [Source.ScanFields].
	Unlisted []string

	Bytes      int64 // read so far, as stored in the files
	TotalBytes int64 // the size of the files; 0 if one is a stream
}

// Stats describes the pass that started last, as far as it has come.
func (s *Source) Stats() Stats {
	if !s.opened() || s.last.Load() == nil {
		return Stats{}
	}
	return s.last.Load().snapshot()
}

// Close discards the copy that s keeps of a stream or a pipe. A Source of
// ordinary files holds nothing, and need not be closed.
func (s *Source) Close() error {
	if !s.opened() {
		return nil
	}
	var errs []error
	for _, f := range s.files {
		errs = append(errs, f.close())
	}
	return fail(errors.Join(errs...))
}

// A RecordError is a fault at a place in a file.
type RecordError struct {
	Path string
	Line int // counts from 1; 0 in Parquet and in a JSON table, whose rows have no lines
	Row  int // where Line is 0; counts from 0
	Err  error
}

// Error returns the place and the cause.
func (e *RecordError) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: row %d: %v", e.Path, e.Row, e.Err)
	}
	return fmt.Sprintf("%s: line %d: %v", e.Path, e.Line, e.Err)
}

// Unwrap returns the cause.
func (e *RecordError) Unwrap() error { return e.Err }

func fail(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("dataset: %w", err)
}
