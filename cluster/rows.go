package cluster

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"textml.example/textml/pipeline"
)

// Batches brings the rows to this process, in order. The executors compute a
// partition for each core at a time and keep it on their disks, and the driver
// holds 32 batches at a time.
func (d *Data) Batches(ctx context.Context) iter.Seq2[*pipeline.Frame, error] {
	return pipeline.ReadSplits(ctx, d)
}

// Splits implements [pipeline.Splitter], so that only the named columns travel.
func (d *Data) Splits(ctx context.Context, columns []string) iter.Seq2[func() (*pipeline.Frame, error), error] {
	return func(yield func(func() (*pipeline.Frame, error), error) bool) {
		narrow, err := d.transform(pipeline.NewModel(), columns)
		if err == nil {
			err = narrow.streamAll(ctx, func(batch []byte) bool {
				return yield(func() (*pipeline.Frame, error) {
					f, err := decodeFrame(batch, narrow.schema)
					return f, fail(err)
				}, nil)
			})
		}
		if err != nil {
			yield(nil, fail(err))
		}
	}
}

func (d *Data) streamAll(ctx context.Context, yield func([]byte) bool) error {
	if err := d.checkUnchanged(ctx); err != nil {
		return err
	}
	var all []note
	for len(all) < len(d.parts) {
		cores, err := d.session.cores(ctx)
		if err != nil {
			return err
		}
		notes, more, err := d.stream(ctx, inputsOf(d.parts[len(all):min(len(all)+cores, len(d.parts))]), yield)
		if err != nil {
			return d.afterPass(ctx, err)
		} else if !more {
			return nil
		}
		all = append(all, notes...)
	}
	d.setStats(all)
	return d.afterPass(ctx, nil)
}

// stream yields the encoded batches of some inputs, and reports whether yield wants more.
func (d *Data) stream(ctx context.Context, inputs []input, yield func([]byte) bool) (notes []note, more bool, err error) {
	reply, notes, err := d.session.run(ctx, job{d.layers, &streaming{}}, inputs, "hold")
	if err != nil {
		return nil, false, err
	}
	each := func(batches message) bool {
		return !slices.ContainsFunc(batches, func(b []byte) bool { return !yield(b) })
	}
	if reply.text(0) != "pages" {
		return notes, each(reply[min(1, len(reply)):]), nil
	}
	// If this fails, the disks are freed when the session closes.
	defer func() { _, _ = d.session.call(context.WithoutCancel(ctx), "release", reply.text(1)) }()
	pages, err := reply.number(2)
	for page := range pages {
		batches, err := d.session.call(ctx, "page", reply.text(1), page)
		if err != nil || !each(batches) {
			return nil, false, err
		}
	}
	return notes, err == nil, err
}

// Rows fetches some rows by their numbers, such as the hits of [Data.TopK], in
// the order given. After a [Data.Count], it reads only the partitions that hold them.
func (d *Data) Rows(ctx context.Context, rows ...int) ([]pipeline.Row, error) {
	found, err := d.rows(ctx, rows)
	return found, fail(err)
}

func (d *Data) rows(ctx context.Context, rows []int) ([]pipeline.Row, error) {
	if len(rows) == 0 {
		return nil, nil
	}
	counts, err := d.partRows(ctx)
	if err != nil {
		return nil, err
	}
	wanted := slices.Compact(slices.Sorted(slices.Values(rows)))
	var inputs []input
	rest, first := wanted, 0
	for i, count := range counts {
		in := input{Part: d.parts[i]}
		for ; len(rest) > 0 && rest[0] >= first && rest[0] < first+count; rest = rest[1:] {
			in.Rows = append(in.Rows, rest[0]-first)
		}
		if first += count; in.Rows != nil {
			inputs = append(inputs, in)
		}
	}
	if len(rest) > 0 {
		return nil, fmt.Errorf("no row %d: there are %d, and they count from 0", rest[0], first)
	}
	var batches message
	if _, _, err := d.stream(ctx, inputs, func(b []byte) bool { batches = append(batches, b); return true }); err != nil {
		return nil, err
	} else if len(batches) != len(wanted) {
		return nil, fmt.Errorf("%d of %d rows were found: the input has changed", len(batches), len(wanted))
	}
	found := make([]pipeline.Row, len(rows))
	for i, row := range rows {
		at, _ := slices.BinarySearch(wanted, row)
		f, err := decodeFrame(batches[at], d.schema)
		if err != nil {
			return nil, err
		}
		found[i] = f.Row(0)
	}
	return found, nil
}

// streaming emits the batches, or a batch for each row that its input names.
type streaming struct{}

func (*streaming) run(ctx context.Context, t *task) error {
	if t.Rows == nil {
		return t.emitEach(ctx, nil, func(f *pipeline.Frame) ([]byte, error) { return encodeFrame(f), nil })
	}
	rest, first := t.Rows, 0
	for f, err := range t.data.Batches(ctx) {
		for ; err == nil && len(rest) > 0 && rest[0] < first+f.Len(); rest = rest[1:] {
			err = t.emit(encodeFrame(f.Slice(rest[0]-first, rest[0]-first+1)))
		}
		if err != nil || len(rest) == 0 {
			return err
		}
		first += f.Len()
	}
	return nil
}
