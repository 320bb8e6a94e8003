package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"textml.example/textml/dataset"
	"textml.example/textml/pipeline"
)

// The bounds of the default size of a partition, which are Spark's.
const (
	minPartBytes = 4 << 20
	maxPartBytes = 128 << 20
)

// Data is rows on a cluster: files, and the models to run on them. It holds no
// rows itself, and each method that takes a context reads the files again.
//
// Data is also a [pipeline.Dataset], whose batches come to this process in
// order. That suits small results; the methods of Data leave the work on the executors.
type Data struct {
	*files
	layers []layer
	schema pipeline.Schema

	counts []int // the rows of each part, once known; under files.mu
}

// files is the input that some Data share.
type files struct {
	session   *Session
	storage   *storage
	source    *dataset.Source // reads only the first records, for the columns
	parts     []dataset.Part
	partBytes int64

	mu    sync.Mutex
	stats dataset.Stats
}

// Open is [dataset.OpenAll] for any paths that Spark can read: files, folders
// and globs, as URLs or in Spark's default file system. Package dataset decodes
// them, so the formats, options, rows and errors are those of one machine.
//
// JSON Lines and plain lines in uncompressed UTF-8 are split among tasks. Any
// other file is read by one task. [dataset.Stdin] and [dataset.Progress] have no effect.
func (s *Session) Open(ctx context.Context, paths []string, opts ...dataset.Option) (*Data, error) {
	d, err := s.open(ctx, paths, opts)
	return d, fail(err)
}

func (s *Session) open(ctx context.Context, paths []string, opts []dataset.Option) (*Data, error) {
	f := &files{session: s, storage: s.storage(ctx)}
	for _, name := range paths {
		if name == "" || name == "-" {
			return nil, fmt.Errorf("%q is no path; the executors cannot read standard input", name)
		}
	}
	var err error
	if f.source, err = dataset.OpenAllFS(f.storage, paths, opts...); err != nil {
		return nil, err
	}
	cores, err := s.cores(ctx)
	if err != nil {
		return nil, err
	}
	f.partBytes = cmp.Or(s.config.partBytes, min(max(f.storage.bytesSeen()/int64(cores)*9/8, minPartBytes), maxPartBytes))
	if f.parts, err = f.source.Parts(f.partBytes); err == nil {
		err = f.shareLimit(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &Data{files: f, schema: f.source.Schema()}, nil
}

// ScanFields is [dataset.Source.ScanFields]: it adds a column for each field that
// the first records did not show. Call it before making other Data from d.
func (d *Data) ScanFields(ctx context.Context) error {
	if !d.made() || len(d.layers) > 0 {
		return errors.New("cluster: ScanFields is for the data that Open returned")
	}
	ended, end := context.WithCancel(ctx)
	end()
	d.storage.call = d.session.storage(ended).call
	var notes []note
	var err error
	if d.source.ScanFields(ended) != nil { // it needs to read
		_, notes, err = d.pass(ctx, &scanning{}, "collect")
	} else if slices.Contains(d.Stats().Unlisted, "title") { // see dataset.OptionalTitles
		notes = []note{{Fields: []pipeline.Field{{Name: "title", Type: pipeline.TypeJSON}}}}
	} else {
		return nil
	}
	d.storage.call = d.session.storage(ctx).call
	for i := 0; i < len(notes) && err == nil; i++ {
		err = d.source.AddFields(ctx, notes[i].Fields...)
	}
	if err != nil {
		return fail(err)
	}
	parts, err := d.source.Parts(d.partBytes)
	if err != nil {
		return fail(err)
	}
	for i := range d.parts {
		parts[i].Limit = d.parts[i].Limit
	}
	d.parts, d.schema, d.stats.Unlisted = parts[:len(d.parts)], d.source.Schema(), nil
	return nil
}

// cores returns how many tasks Spark can run at once, for now.
func (s *Session) cores(ctx context.Context) (int, error) {
	reply, err := s.call(ctx, "cores")
	if err != nil {
		return 0, err
	}
	n, err := reply.number(0)
	return max(int(n), 1), err
}

// shareLimit drops the parts after a limit, and leaves a limit on the last. It
// counts the rows of more and more parts at once, as Spark's take does.
func (f *files) shareLimit(ctx context.Context) error {
	left := f.parts[0].Limit
	if left == 0 {
		return nil
	}
	next := 0
	for wave := 1; next < len(f.parts)-1; wave *= 4 {
		inputs := inputsOf(f.parts[next:min(next+wave, len(f.parts)-1)])
		for i := range inputs {
			inputs[i].Part.Limit, inputs[i].Tentative = left, i > 0
		}
		_, notes, err := f.session.run(ctx, job{Work: &counting{}}, inputs, "collect")
		if err != nil {
			return err
		}
		for _, n := range notes {
			if n.Failed { // the next wave starts here, and knows how far to read
				wave = 1
				break
			}
			if n.Rows >= left {
				f.parts = f.parts[:next+1]
				break
			}
			f.parts[next].Limit, left, next = 0, left-n.Rows, next+1
		}
	}
	f.parts[next].Limit = left
	return nil
}

func inputsOf(parts []dataset.Part) []input {
	inputs := make([]input, len(parts))
	for i, part := range parts {
		inputs[i].Part = part
	}
	return inputs
}

var errNoData = errors.New("the data is not from a Session")

func (d *Data) made() bool { return d != nil && d.files != nil }

// pass does some work on every part.
func (d *Data) pass(ctx context.Context, w work, finish ...any) (message, []note, error) {
	if !d.made() {
		return nil, nil, errNoData
	}
	if err := d.checkUnchanged(ctx); err != nil {
		return nil, nil, err
	}
	results, notes, err := d.session.run(ctx, job{d.layers, w}, inputsOf(d.parts), finish...)
	if err = d.afterPass(ctx, err); err == nil {
		d.setStats(notes)
	}
	return results, notes, err
}

// reduce does some work on every part and merges the results, the last few here.
func (d *Data) reduce(ctx context.Context, r reduction) ([]byte, error) {
	merge, err := job{Work: r}.encode(true)
	if err != nil {
		return nil, err
	}
	results, _, err := d.pass(ctx, r, "merge", merge)
	if err != nil {
		return nil, err
	}
	return r.merge(ctx, d.session.config, results)
}

func (f *files) setStats(notes []note) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.stats = sumNotes(notes)
}

// Schema returns the columns.
func (d *Data) Schema() pipeline.Schema { return d.schema }

// Stats describes the last whole pass over the files, by d or by other Data from
// the same Open. It leaves the bytes at 0.
func (d *Data) Stats() dataset.Stats {
	if !d.made() {
		return dataset.Stats{}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.stats
}

// Transform is [pipeline.PipelineModel.Stream] on the cluster. It returns the
// named columns of what model makes of d, or all if none is named, and reads nothing.
func (d *Data) Transform(model *pipeline.PipelineModel, columns ...string) (*Data, error) {
	out, err := d.transform(model, columns)
	return out, fail(err)
}

func (d *Data) transform(model *pipeline.PipelineModel, columns []string) (*Data, error) {
	if !d.made() {
		return nil, errNoData
	} else if model == nil {
		return nil, errors.New("the model is nil")
	}
	out, err := model.Stream(d, columns...)
	if err != nil {
		return nil, err
	}
	l := layer{Columns: slices.Clone(columns)}
	if len(model.Stages()) > 0 {
		plan, _ := model.Plan(d.schema) // Stream has planned it
		l.Inputs = fieldNames(plan.Inputs)
		if l.Model, err = d.session.packStage(model, d.schema); err != nil {
			return nil, err
		}
	}
	return &Data{files: d.files, layers: append(slices.Clip(d.layers), l), schema: out.Schema()}, nil
}

// Count returns the number of rows. The first call makes a pass that computes the
// first column, and later ones remember the result.
func (d *Data) Count(ctx context.Context) (rows int, err error) {
	counts, err := d.partRows(ctx)
	for _, n := range counts {
		rows += n
	}
	return rows, fail(err)
}

func (d *Data) partRows(ctx context.Context) ([]int, error) {
	if !d.made() {
		return nil, errNoData
	}
	d.mu.Lock()
	counts := d.counts
	d.mu.Unlock()
	if counts != nil {
		return counts, nil
	}
	_, notes, err := d.pass(ctx, &counting{}, "collect")
	for _, n := range notes {
		counts = append(counts, n.Rows)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.counts = counts
	return counts, err
}

// counting notes the number of rows.
type counting struct{}

func (*counting) run(ctx context.Context, t *task) error {
	// It reads only the first column, which is likely one that no stage need compute.
	names := t.data.Schema().Names()
	size := func(f *pipeline.Frame) (int, error) { return f.Len(), nil }
	for n, err := range pipeline.Map(ctx, t.data, names[:min(len(names), 1)], func() func(*pipeline.Frame) (int, error) { return size }) {
		if err != nil {
			return err
		}
		t.note.Rows += n
	}
	return nil
}

// scanning notes all the fields.
type scanning struct{}

func (*scanning) run(ctx context.Context, t *task) error {
	err := t.source.ScanFields(ctx)
	t.note.Fields = t.source.Schema().Fields()
	return err
}
