package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"textml.example/textml/internal/file/textfile"
	"textml.example/textml/internal/parquet/parquetio"
	"textml.example/textml/pipeline"
)

// chunks opens a file, tells its format and yields its records in chunks.
func (s *Source) chunks(ctx context.Context, f *file, p *plan) iter.Seq2[*chunk, error] {
	return func(yield func(*chunk, error) bool) {
		in, err := f.start(ctx)
		if err == nil {
			defer in.done()
			err = s.readChecked(ctx, in, p, yield)
		}
		if _, foreign := errors.AsType[*textfile.FormatError](err); foreign && f.inFolder && p.skipBad {
			if f.piece == nil || f.piece.Start == 0 {
				yield(badDocument(f, err), nil)
			}
		} else if _, placed := errors.AsType[*RecordError](err); placed {
			yield(nil, err)
		} else if err != nil {
			yield(nil, fmt.Errorf("%s: %w", f.name, cause(err)))
		}
	}
}

// badDocument returns the chunk of a file in a folder of documents that is none, such as an image.
func badDocument(f *file, err error) *chunk {
	return &chunk{offset: f.size, decode: func(d *decoder) {
		d.reject(err, func() RecordError { return RecordError{Path: f.name, Line: 1} })
	}}
}

// readChecked is read with the columns of the file's folders. It fails if the file changed meanwhile.
func (s *Source) readChecked(ctx context.Context, in *input, p *plan, yield func(*chunk, error) bool) error {
	partition, wanted := p.bindPartition(in.partition), true
	err := s.read(ctx, in, p, func(c *chunk, err error) bool {
		if err == nil {
			partition.addTo(c)
		} else if changed := in.checkUnchanged(); changed != nil { // which explains the fault
			err = fmt.Errorf("%s: %w", in.name, changed)
		}
		wanted = yield(c, err) && err == nil
		return wanted
	})
	if err == nil && wanted {
		err = in.checkUnchanged()
	}
	return err
}

// read returns the errors that come before the first chunk, and yields the rest.
func (s *Source) read(ctx context.Context, in *input, p *plan, yield func(*chunk, error) bool) error {
	content, compressed, err := p.decompress(in)
	if err != nil {
		return err
	}
	head, content := textfile.Peek(content, len(parquetio.Magic)+1)
	if format := p.format; format == Parquet || format == "" && (isParquet(head) || formatOf(in.name) == Parquet) {
		if in.piece != nil && in.piece.Start > 0 {
			return nil
		}
		return readParquet(ctx, in, content, compressed, p, yield)
	}
	if compressed && in.size >= 0 && !p.sampling && pipeline.Workers(ctx) > 1 {
		var stop func()
		content, stop = textfile.ReadAhead(content)
		defer stop()
	}
	w := newWindow(ctx, in, content, p.encoding, &s.buffers)
	defer w.close()
	w.sampling = p.sampling
	syn, err := p.without(in.partition).syntaxOf(w)
	if err != nil {
		return err
	}
	more, err := w.narrow(syn.byLine && !compressed)
	if more && syn.rows != nil {
		w.cutRows(p, syn.rows, yield)
	} else if more {
		w.cut(p, syn, yield)
	}
	return err
}

// decompress returns the content of a file, and whether it was compressed.
func (c *config) decompress(in *input) (io.Reader, bool, error) {
	content, compressed, err := textfile.Decompressor{Name: in.name, MaxWindow: c.maxWindow}.Open(in)
	return content, compressed, adviseOnWindow(err)
}

func adviseOnWindow(err error) error {
	if errors.Is(err, textfile.ErrWindow) {
		return fmt.Errorf("%w; the MaxWindowBytes option raises the limit", err)
	}
	return err
}
