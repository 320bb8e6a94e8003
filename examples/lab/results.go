package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/internal/text/plaintext"
)

const (
	samples      = 20  // documents shown in full
	previewChars = 100 // of each text
)

// results are the output files. They are created before any work, so that an
// unwritable folder shows at once, and get their names only when complete.
type results struct {
	lab   *lab
	dir   string
	files []*safefile.File // samples, similar, vectors, report
}

func (l *lab) createResults() (*results, error) {
	r := &results{lab: l, dir: filepath.Join(l.out, "results")}
	if err := os.MkdirAll(r.dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot create %s: %w", r.dir, err)
	}
	for _, name := range []string{"samples.txt", "similar.txt", "vectors.txt", "report.html"} {
		f, err := safefile.Create(filepath.Join(r.dir, name))
		if err != nil {
			r.discard()
			return nil, err
		}
		r.files = append(r.files, f)
	}
	return r, nil
}

func (r *results) discard() {
	for _, f := range r.files {
		f.Discard()
	}
}

func (r *results) write(ctx context.Context) error {
	l, start := r.lab, time.Now()
	// The files are buffered, and Commit reports any failure to write.
	for i, write := range []func(io.Writer){l.writeSamples, l.writeSimilar, l.writeVectors} {
		write(r.files[i])
	}
	if err := l.writeReport(ctx, r.files[3]); err != nil {
		return err
	}
	for _, f := range r.files {
		if err := f.Commit(); err != nil {
			return err
		}
	}
	l.log.took("writing", start)
	return nil
}

func (l *lab) preview(row int) string { return plaintext.Preview(l.texts[row], previewChars) }

func (l *lab) writeSamples(w io.Writer) {
	for row := range min(samples, len(l.texts)) {
		fmt.Fprintf(w, "document %d\ntext: %s\n%s: %v\nnormalized: %v\n\n",
			row, l.preview(row), l.method(), l.plain.vectors.Row(row), l.normalized.vectors.Row(row))
	}
}

func (l *lab) writeSimilar(w io.Writer) {
	fmt.Fprintf(w, "reference document %d: %s\n\nrank\tdocument\tcosine\ttext\n", l.doc, l.preview(l.doc))
	for rank, hit := range l.nearest {
		fmt.Fprintf(w, "%d\t%d\t%v\t%s\n", rank+1, hit.Row, hit.Score, l.preview(hit.Row))
	}
}

func (l *lab) writeVectors(w io.Writer) {
	var line []byte
	for _, v := range l.normalized.vectors.All() {
		line = append(v.AppendString(line[:0]), '\n')
		if _, err := w.Write(line); err != nil {
			return
		}
	}
}
