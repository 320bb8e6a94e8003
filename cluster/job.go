package cluster

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"textml.example/textml/dataset"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// A job is broadcast to the workers. Each reads one part through the layers,
// and does its work on the result.
type job struct {
	Layers []layer
	Work   work
}

// A work is the last step of a job. Its exported fields travel.
type work interface {
	// run reads t.data, and writes to t.emit.
	run(ctx context.Context, t *task) error
}

// A reduction is a work with one result a task, which are merged as a tree.
type reduction interface {
	work
	// merge makes one result of those of consecutive tasks.
	merge(ctx context.Context, c *config, results [][]byte) ([]byte, error)
}

// newWork returns the zero work of a name that nameOf gave, or nil.
func newWork(name string) work {
	for _, w := range []work{
		new(counting), new(scanning), new(streaming), new(saving), new(accumulating), new(exampleFeed),
		new(sentenceFeed), new(searchStats), new(searchCandidates), new(nearest), new(surveying),
	} {
		if nameOf(w) == name {
			return w
		}
	}
	return nil
}

func nameOf(w work) string { return fmt.Sprintf("%T", w) }

// wireJob is a job as it travels. Merge asks for the work's merge in place of its run.
type wireJob struct {
	Layers []layer
	Name   string
	Work   []byte
	Merge  bool
}

func (j job) encode(merge bool) ([]byte, error) {
	work, err := marshal(j.Work)
	if err != nil {
		return nil, err
	}
	wire := wireJob{Name: nameOf(j.Work), Work: work, Merge: merge}
	if !merge {
		wire.Layers = j.Layers
	}
	return marshal(wire)
}

func decodeJob(data []byte) (j job, merge bool, err error) {
	var wire wireJob
	if err := unmarshal(data, &wire); err != nil {
		return job{}, false, err
	}
	if j = (job{wire.Layers, newWork(wire.Name)}); j.Work == nil {
		return job{}, false, errors.New("the worker binary has another version of textml than the driver")
	}
	return j, wire.Merge, unmarshal(wire.Work, j.Work)
}

func marshal(value any) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(value)
	return b.Bytes(), err
}

func unmarshal(data []byte, value any) error {
	return gob.NewDecoder(bytes.NewReader(data)).Decode(value)
}

// An input is what one task of a job reads.
type input struct {
	Index int // among the inputs of the job
	Part  dataset.Part
	// Tentative makes a failure a note, as the rows before it may be all that a limit wants.
	Tentative bool
	Rows      []int // if any, the only rows to stream
}

// A note is what a task says of its input, besides its results.
type note struct {
	Index             int
	Failed            bool
	Rows              int // after the layers; only counting sets it
	Read              int
	Dropped, Skipped  int
	Untitled, Unnamed int
	Bad               []badRecord
	Unlisted          []string
	Fields            []pipeline.Field // only scanning sets it
}

type badRecord struct {
	Path, Cause string
	Line, Row   int
}

func (n *note) record(stats dataset.Stats) {
	n.Untitled, n.Unnamed = stats.Untitled, stats.Unnamed
	n.Read, n.Dropped, n.Skipped, n.Unlisted = stats.Rows, stats.Dropped, stats.Skipped, stats.Unlisted
	for _, e := range stats.Bad {
		n.Bad = append(n.Bad, badRecord{e.Path, e.Err.Error(), e.Line, e.Row})
	}
}

// maxListed is how many bad records [dataset.Stats] describes.
const maxListed = 100

func sumNotes(notes []note) (stats dataset.Stats) {
	for _, n := range notes {
		stats.Rows, stats.Dropped, stats.Skipped = stats.Rows+n.Read, stats.Dropped+n.Dropped, stats.Skipped+n.Skipped
		stats.Untitled, stats.Unnamed = stats.Untitled+n.Untitled, stats.Unnamed+n.Unnamed
		for _, e := range n.Bad[:min(len(n.Bad), maxListed-len(stats.Bad))] {
			stats.Bad = append(stats.Bad, &dataset.RecordError{Path: e.Path, Line: e.Line, Row: e.Row, Err: errors.New(e.Cause)})
		}
		for _, name := range n.Unlisted {
			if !slices.Contains(stats.Unlisted, name) {
				stats.Unlisted = append(stats.Unlisted, name)
			}
		}
	}
	return stats
}

// run runs a job with a task for each input. finish tells the driver what to do
// with their output. There is one note for each input, however often its task ran.
func (s *Session) run(ctx context.Context, j job, inputs []input, finish ...any) (results message, notes []note, err error) {
	encoded, err := j.encode(false)
	packed := make(message, len(inputs))
	for i := 0; i < len(inputs) && err == nil; i++ {
		inputs[i].Index = i
		packed[i], err = marshal(inputs[i])
	}
	if err != nil {
		return nil, nil, err
	}
	reply, err := s.call(ctx, "job", encoded, packed, newMessage(finish...))
	if err != nil {
		return nil, nil, err
	}
	count, err := reply.number(0)
	if err != nil || count < 0 || count >= int64(len(reply)) {
		return nil, nil, errMessage
	}
	notes = make([]note, len(inputs))
	for _, data := range reply[1 : 1+count] {
		var n note
		if err := unmarshal(data, &n); err != nil || n.Index < 0 || n.Index >= len(notes) {
			return nil, nil, errMessage
		}
		notes[n.Index] = n
	}
	return reply[1+count:], notes, nil
}

// A layer is a model's Stream.
type layer struct {
	Model   []byte // nil for one with no stages
	Inputs  []string
	Columns []string
}

func (l layer) apply(c *config, data pipeline.Dataset) (pipeline.Dataset, error) {
	if l.Model == nil {
		return pipeline.NewModel().Stream(data, l.Columns...)
	}
	model, err := unpackStage[*pipeline.PipelineModel](c, l.Model)
	if err != nil {
		return nil, err
	}
	if plan, err := model.Plan(data.Schema()); err == nil && !slices.Equal(fieldNames(plan.Inputs), l.Inputs) {
		return nil, fmt.Errorf("the model reads %q on the driver but %q on a worker; name the input columns of your own stages", l.Inputs, fieldNames(plan.Inputs))
	}
	return model.Stream(data, l.Columns...)
}

func fieldNames(fields []pipeline.Field) []string { return pipeline.NewSchema(fields...).Names() }

// packStage returns a stage as package persist saves it, in a zip.
func (s *Session) packStage(stage pipeline.Stage, in pipeline.Schema) ([]byte, error) {
	folder, err := os.MkdirTemp(s.folder, "stage")
	if err != nil {
		return nil, errors.Join(errClosed, err)
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "stage.zip")
	if err := persist.Save(path, stage, persist.Codecs(s.config.codecs...), persist.InputSchema(in)); err != nil {
		return nil, fmt.Errorf("a stage cannot travel to the workers (cluster.Codecs takes the codecs of your own): %w", err)
	}
	return os.ReadFile(path)
}

func unpackStage[S pipeline.Stage](c *config, data []byte) (stage S, err error) {
	files, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err == nil {
		stage, err = persist.LoadStageFS[S](files, ".", persist.Codecs(c.codecs...), persist.MaxBytes(math.MaxInt))
	}
	if err != nil {
		err = fmt.Errorf("a worker cannot load a stage (cluster.Work needs the same codecs as cluster.Start): %w", err)
	}
	return stage, err
}
