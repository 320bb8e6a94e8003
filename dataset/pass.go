package dataset

import (
	"context"
	"iter"
	"math"
	"slices"
	"strconv"
	"sync"

	"textml.example/textml/pipeline"
)

// maxListed is how many bad records a pass describes.
const maxListed = 100

// A chunk is whole records of one file, cut out and not yet decoded.
type chunk struct {
	size    int   // its bytes of text
	offset  int64 // how much of the file had been read when it was cut
	decode  func(*decoder)
	release func() // gives its memory back; may be nil
}

// A pass is one reading of a Source. Workers decode its chunks in any order,
// and it adds up their results in the order of the files.
type pass struct {
	source    *Source
	plan      *plan
	report    func(Stats)
	decoders  sync.Pool
	reporting sync.Mutex

	mu      sync.Mutex
	pending []*job // from the first that is not yet added up
	stats   Stats
	fields  fieldList
}

// A job is the decoding of a chunk.
type job struct {
	pass  *pass
	chunk *chunk
	once  sync.Once
	result

	done     bool // under the pass's lock
	firstRow int  // set when the job is added up
}

// A result is what a decoder made of a chunk.
type result struct {
	room                   int // how many rows it may have
	rows, dropped, skipped int
	untitled, noID         int // the articles with no title field, and with no id or an empty one
	bad                    []*RecordError
	err                    error
	columns                []pipeline.Column
	fields                 []pipeline.Field
	isTable                bool     // all records of its file have these fields
	unnamed                []int    // the articles with no id
	found                  []int    // in sampling, the slots that got a value
	inner                  []string // in sampling, some nested fields

	parquetTypes map[string]string // in sampling, those of the fields of a Parquet file
}

func (s *Source) newPass(plan *plan) *pass {
	p := &pass{source: s, plan: plan}
	p.decoders.New = func() any { return newDecoder(plan) }
	for _, f := range s.files {
		if f.size < 0 {
			p.stats.TotalBytes = 0
			break
		}
		p.stats.TotalBytes += f.size
	}
	return p
}

// jobs yields a job for each chunk. Under a limit it runs each itself, to know
// where to stop, while the workers are busy with the rows before.
func (p *pass) jobs(ctx context.Context) iter.Seq2[*job, error] {
	return func(yield func(*job, error) bool) {
		room, limited := math.MaxInt, p.plan.limit > 0 && !p.plan.sampling
		if limited {
			room = p.plan.limit
		}
		var before int64
		for _, f := range p.source.files {
			for c, err := range p.source.chunks(ctx, f, p.plan) {
				if ctx.Err() != nil {
					err = ctx.Err()
				}
				if err != nil {
					yield(nil, err)
					return
				}
				c.offset += before
				j := &job{pass: p, chunk: c, result: result{room: room}}
				p.mu.Lock()
				p.pending = append(p.pending, j)
				p.mu.Unlock()
				if limited {
					j.run()
					room -= j.rows
				}
				if !yield(j, nil) || room == 0 {
					return
				}
			}
			before += max(f.size, 0)
		}
	}
}

// run decodes the chunk, or waits for whoever is doing so.
func (j *job) run() {
	j.once.Do(func() {
		d := j.pass.decoders.Get().(*decoder)
		d.run(j.chunk, &j.result)
		if j.chunk.size <= hugeBytes { // or else its buffers have grown too large to keep
			j.pass.decoders.Put(d)
		}
		if j.chunk.release != nil {
			j.chunk.release()
		}
		j.chunk.decode, j.chunk.release = nil, nil
		j.pass.finish(j)
	})
}

// finish adds up the jobs that are done and follow no unfinished one.
func (p *pass) finish(done *job) {
	p.mu.Lock()
	done.done = true
	for len(p.pending) > 0 && p.pending[0].done {
		j, stats := p.pending[0], &p.stats
		p.pending = slices.Delete(p.pending, 0, 1)
		j.firstRow = stats.Rows
		stats.Rows, stats.Dropped, stats.Skipped = stats.Rows+j.rows, stats.Dropped+j.dropped, stats.Skipped+j.skipped
		stats.Bad = append(stats.Bad, j.bad[:min(len(j.bad), maxListed-len(stats.Bad))]...)
		stats.Untitled, stats.Unnamed = stats.Untitled+j.untitled, stats.Unnamed+j.noID
		stats.Bytes = j.chunk.offset
		known := len(p.fields.list)
		p.fields.add(j.fields...)
		for _, f := range p.fields.list[known:] {
			if p.source.unlisted(f.Name) {
				stats.Unlisted = append(stats.Unlisted, f.Name)
			}
		}
	}
	p.mu.Unlock()
	if p.report != nil {
		p.reporting.Lock()
		defer p.reporting.Unlock()
		p.report(p.snapshot())
	}
}

func (p *pass) snapshot() Stats {
	p.mu.Lock()
	defer p.mu.Unlock()
	stats := p.stats
	stats.Bad, stats.Unlisted = slices.Clone(stats.Bad), slices.Clone(stats.Unlisted)
	if p.source.missedNewsTitles(&p.fields) {
		stats.Unlisted = append(stats.Unlisted, "title")
	}
	return stats
}

func (j *job) frame() (*pipeline.Frame, error) {
	if j.run(); j.err != nil {
		return nil, fail(j.pass.source.locate(j.err))
	}
	if len(j.unnamed) > 0 && !j.pass.plan.emptyIDs && !j.pass.source.isPart {
		j.nameArticles()
	}
	return pipeline.NewFrame(j.pass.plan.schema, j.columns...)
}

// nameArticles gives articles with no id their row's number, which needs all
// the chunks before. It runs those that no worker has started, as none may.
func (j *job) nameArticles() {
	p := j.pass
	p.mu.Lock()
	before := slices.Clone(p.pending[:max(slices.Index(p.pending, j), 0)])
	p.mu.Unlock()
	for _, earlier := range before {
		earlier.run()
	}
	p.mu.Lock()
	first := j.firstRow
	p.mu.Unlock()
	if k := slices.Index(p.plan.schema.Names(), "id"); k >= 0 {
		for _, row := range j.unnamed {
			j.columns[k].Strings()[row] = strconv.Itoa(first + row)
		}
	}
}
