package dataset

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"time"

	"textml.example/textml/dataset/internal/listing"
	"textml.example/textml/internal/file/textfile"
	"textml.example/textml/pipeline"
)

// OpenAllFS is [OpenAll] for paths in fsys.
func OpenAllFS(fsys fs.FS, paths []string, opts ...Option) (*Source, error) {
	if fsys == nil {
		return nil, fail(errors.New("the file system is nil"))
	}
	return open(fsys, paths, opts)
}

// A Part is a run of a Source's records that another process can read, with the
// same options and columns. It travels between equal versions of textml.
type Part struct {
	// Limit is the most rows to read of this part, or 0 for all. It starts as the
	// Source's limit, which whoever reads the parts must share out among them.
	Limit int

	settings partSettings
	pieces   []piece
}

// partSettings is a Source without its files.
type partSettings struct {
	TextField, TextColumn, Text, Encoding string
	OptionalTitles                        bool
	NoText, Articles, SkipBad             bool
	Paragraphs, MaxRecord, MaxDepth       int
	Format                                Format
	Header                                *bool
	Delimiter, Escape                     rune
	MaxWindow                             int64
	RecordAFile                           bool
	Fields                                []pipeline.Field
	Declared, Columns                     []partColumn
}

type partColumn struct {
	Field           pipeline.Field
	From            string
	Carried, Stored bool
}

// A piece is the records of a file that start from byte Start and before End.
// If the file turns out not to hold a record a line, its first piece has them all.
type piece struct {
	Name, ID         string
	InFolder         bool
	Size, Start, End int64
	Modified         time.Time
	Partition        []listing.Value
}

func (p *piece) whole() bool { return p == nil || p.Start == 0 && p.End == p.Size }

func (p *piece) String() string {
	if p.Start == 0 {
		return p.Name
	}
	return fmt.Sprintf("%s from byte %d", p.Name, p.Start)
}

// Parts cuts s into one or more parts of about size bytes as stored, and reads
// nothing. Their rows, in order, are those of s, but that an article with no id
// has an empty one. Only uncompressed UTF-8 with a record a line is cut inside a file.
func (s *Source) Parts(size int64) ([]Part, error) {
	if size < 1 {
		return nil, fail(fmt.Errorf("the size of a part, %d, is under 1", size))
	}
	empty := Part{Limit: s.config.limit, settings: s.settings()}
	parts, room := []Part{empty}, size
	for _, f := range s.files {
		if f.size < 0 {
			return nil, fail(fmt.Errorf("%s is a stream, which only one process can read", f.name))
		}
		count := int64(1)
		if s.mayCut(f) {
			count = max((f.size-1)/size+1, 1)
		}
		for i, step := int64(0), f.size/count; i < count; i++ {
			p := piece{Name: f.name, ID: f.id, InFolder: f.inFolder, Size: f.size, Start: i * step, End: (i + 1) * step}
			p.Modified, p.Partition = f.modified.UTC(), f.partition
			if i == count-1 {
				p.End = f.size
			}
			cost := p.End - p.Start + size/1024 // of opening a file
			if (room < cost || i > 0) && parts[len(parts)-1].pieces != nil {
				parts, room = append(parts, empty), size
			}
			last := &parts[len(parts)-1]
			last.pieces, room = append(last.pieces, p), room-cost
		}
	}
	return parts, nil
}

// mayCut reports whether the name of f leaves it possible that it has a record a line.
func (s *Source) mayCut(f *file) bool {
	byLine := []Format{"", JSON, Lines}
	_, compressed := textfile.CutCompression(f.name)
	return !compressed && slices.Contains(byLine, s.config.format) && slices.Contains(byLine, formatOf(f.name))
}

func (s *Source) settings() partSettings {
	c := s.config
	p := partSettings{
		TextField: c.textField, TextColumn: c.textColumn, Text: s.text, Encoding: c.encodingName,
		NoText: c.noText, Articles: c.articles, SkipBad: c.skipBad, OptionalTitles: c.optionalTitles,
		Paragraphs: c.paragraphs, MaxRecord: c.maxRecord, MaxDepth: c.maxDepth,
		Format: c.format, Header: c.header, Delimiter: c.delimiter, Fields: slices.Clone(s.fields.list),
		Escape: c.escape, MaxWindow: c.maxWindow, RecordAFile: *c.recordAFile,
	}
	for _, d := range c.declared {
		p.Declared = append(p.Declared, partColumn{Field: pipeline.Field{Name: d.name, Type: d.typ}, From: d.field})
	}
	for _, col := range s.columns {
		p.Columns = append(p.Columns, partColumn{col.Field, col.from, col.carried, col.stored})
	}
	return p
}

func (p *partSettings) apply(c *config) {
	c.textField, c.textColumn, c.encodingName = p.TextField, p.TextColumn, p.Encoding
	c.noText, c.articles, c.skipBad, c.optionalTitles = p.NoText, p.Articles, p.SkipBad, p.OptionalTitles
	c.paragraphs, c.maxRecord, c.maxDepth = p.Paragraphs, p.MaxRecord, p.MaxDepth
	c.format, c.header, c.delimiter = p.Format, p.Header, p.Delimiter
	c.escape, c.maxWindow, *c.recordAFile = p.Escape, p.MaxWindow, p.RecordAFile
	for _, d := range p.Declared {
		c.declared = append(c.declared, declaration{name: d.Field.Name, field: d.From, typ: d.Field.Type})
	}
}

// Open returns the part as a Source. fsys has the files under the names they had
// for the whole Source, or is nil for the operating system's. They must be
// able to ReadAt.
func (p Part) Open(fsys fs.FS) (*Source, error) {
	c, err := newConfig([]Option{p.settings.apply, Limit(p.Limit)})
	if err != nil {
		return nil, fail(err)
	}
	s, t := &Source{config: c, text: p.settings.Text, isPart: true}, listing.Tree{FS: fsys}
	for _, piece := range p.pieces {
		info, err := t.Stat(piece.Name)
		if err != nil {
			return nil, fail(fmt.Errorf("%s: %w", piece.Name, cause(err)))
		} else if err := compareFile(info, piece.Size, piece.Modified); err != nil {
			return nil, fail(fmt.Errorf("%s: %w", piece.Name, err))
		}
		f := newFile(t, listing.File{
			Name: piece.Name, ID: piece.ID, Info: info, Document: piece.InFolder, Partition: piece.Partition,
		})
		f.piece = &piece
		s.files = append(s.files, f)
	}
	s.fields.add(p.settings.Fields...)
	for _, col := range p.settings.Columns {
		s.columns = append(s.columns, column{col.Field, col.From, col.Carried, col.Stored})
	}
	s.publish()
	return s, nil
}

// String says where the part starts.
func (p Part) String() string {
	if len(p.pieces) == 0 {
		return "no file"
	}
	return p.pieces[0].String()
}

type partJSON struct {
	Limit    int
	Settings partSettings
	Pieces   []piece
}

// MarshalBinary implements [encoding.BinaryMarshaler].
func (p Part) MarshalBinary() ([]byte, error) {
	return json.Marshal(partJSON{p.Limit, p.settings, p.pieces})
}

// UnmarshalBinary replaces p with what MarshalBinary wrote.
func (p *Part) UnmarshalBinary(data []byte) error {
	var read partJSON
	if err := json.Unmarshal(data, &read); err != nil {
		return fail(err)
	}
	*p = Part{read.Limit, read.Settings, read.Pieces}
	return nil
}

// AddFields adds the columns that [Source.ScanFields] found in a part of s.
// Doing so for all parts in order is ScanFields on s.
func (s *Source) AddFields(ctx context.Context, fields ...pipeline.Field) error {
	if !s.opened() {
		return errNotOpen
	}
	known := s.schema.Fields()
	fields = slices.DeleteFunc(slices.Clone(fields), func(f pipeline.Field) bool {
		return slices.ContainsFunc(known, func(k pipeline.Field) bool { return k.Name == f.Name && k.Type == f.Type })
	})
	if len(fields) == 0 {
		return nil
	}
	if s.fields.add(fields...); s.fields.full {
		return fail(fmt.Errorf("the records have more than %d different fields", maxFields))
	}
	return fail(s.setSchema(ctx))
}

// narrow turns a window at the head of a file into one on the file's piece, and
// reports whether that has anything to read.
func (w *window) narrow(cuttable bool) (bool, error) {
	in, p := w.input, w.input.piece
	if p.whole() || !cuttable || w.encoding.String() != "UTF-8" {
		return p == nil || p.Start == 0, nil
	}
	r, ok := in.r.(io.ReaderAt)
	if !ok {
		return false, errors.New("the file cannot be read from the middle")
	}
	start, err := breakBefore(r, p.Start, p.End)
	if err != nil || start == p.End {
		return false, err
	}
	end, err := breakBefore(r, p.End, p.Size)
	if err != nil {
		return false, err
	}
	in.r = io.NewSectionReader(r, start, min(end+1, p.Size)-start)
	in.offset.Store(0)
	w.input = &input{file: &file{name: p.String(), size: p.Size}, r: in}
	w.buf, w.err, w.line = w.buf[:0], nil, 1
	if start > 0 {
		w.line = 0 // the line that ends here is not the piece's
	}
	w.text, _ = textfile.NewReader(w.input, w.encoding)
	return true, nil
}

// breakBefore returns the offset of the line break before the first line that
// starts at or after from. That is 0 for the first line, and limit if no line
// starts before limit.
func breakBefore(r io.ReaderAt, from, limit int64) (int64, error) {
	if from == 0 {
		return 0, nil
	}
	block := make([]byte, 16<<10)
	for at := from - 1; at < limit-1; {
		n, err := r.ReadAt(block[:min(int64(len(block)), limit-1-at)], at)
		if i := bytes.IndexByte(block[:n], '\n'); i >= 0 {
			return at + int64(i), nil
		} else if err != nil {
			return 0, err
		}
		at += int64(n)
	}
	return limit, nil
}

// locate counts the lines before a piece, to place a fault in it in the whole file.
// That reads all that comes before, so it is not done for records that are skipped.
func (s *Source) locate(err error) error {
	e, ok := err.(*RecordError) //nolint:errorlint // it is not yet wrapped
	if !ok {
		return err
	}
	for _, f := range s.files {
		if p := f.piece; !p.whole() && p.Start > 0 && e.Path == p.String() {
			if before, failure := f.linesBefore(); failure == nil {
				return &RecordError{Path: f.name, Line: before + e.Line, Err: e.Err}
			}
		}
	}
	return err
}

func (f *file) linesBefore() (lines int, err error) {
	opened, err := f.open()
	if err != nil {
		return 0, err
	}
	defer opened.Close()
	r, ok := opened.(io.ReaderAt)
	if !ok {
		return 0, errors.ErrUnsupported
	}
	start, err := breakBefore(r, f.piece.Start, f.piece.End)
	text, _ := textfile.NewReader(io.NewSectionReader(r, 0, start+1), textfile.Encoding{})
	for block := make([]byte, chunkBytes); err == nil; {
		var n int
		n, err = text.Read(block)
		lines += bytes.Count(block[:n], newline)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return lines, err
}
