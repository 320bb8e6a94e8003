package persist

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/pipeline"
)

// A Description is what Save records about a stage, apart from what it has learned.
type Description struct {
	// Class is the saved name of the stage's type, such as
	// "org.apache.spark.ml.feature.HashingTF".
	Class string
	// Params has the parameters, under their saved names.
	Params map[string]json.RawMessage
	// Inputs and Outputs are the columns that the stage reads and writes.
	Inputs, Outputs []pipeline.Field
	// Stages describes the stages of a Pipeline or a PipelineModel.
	Stages []Description
	// Parts describes the stages that any other stage holds, by the names of
	// their folders, such as "bestModel" or "model_0".
	Parts map[string]Description
	// Metadata has what is saved beside the parameters, such as "numTrees" or "avgMetrics".
	Metadata map[string]json.RawMessage
}

// Describe returns what Save would record about a stage, a pipeline or a model.
func Describe(stage pipeline.Stage, opts ...Option) (Description, error) {
	w, err := configure(opts).encode(stage)
	if err != nil {
		return Description{}, fmt.Errorf("persist: %w", err)
	}
	return w.describe(), nil
}

func (w *Writer) describe() Description {
	d := Description{Class: w.meta.Class, Params: w.meta.Params, Inputs: w.plan.Inputs, Outputs: w.plan.Outputs}
	maps.Copy(d.Params, w.meta.Own)
	if len(w.meta.members) > 0 {
		d.Metadata = w.meta.members
	}
	if d.Class == pipelineClass || d.Class == modelClass {
		delete(d.Params, "stageUids")
		for _, p := range w.parts {
			d.Stages = append(d.Stages, p.describe())
		}
	} else if len(w.parts) > 0 {
		d.Parts = map[string]Description{}
		for _, p := range w.parts {
			d.Parts[p.dir] = p.describe()
		}
	}
	return d
}

// encode runs the codecs, and writes nothing yet.
func (c *config) encode(stage pipeline.Stage) (*Writer, error) {
	if nilcheck.IsNil(stage) {
		return nil, errors.New("the stage is nil")
	}
	var plan pipeline.Plan
	var err error
	if c.schema != nil {
		plan, err = stage.Plan(*c.schema)
	} else {
		plan, err = openPlan(stage)
	}
	if err != nil {
		return nil, err
	}
	return c.encodeStage(stage, plan, 0)
}

func (c *config) encodeStage(stage pipeline.Stage, plan pipeline.Plan, depth int) (*Writer, error) {
	if depth > maxNesting {
		return nil, errTooDeep
	}
	stages, class := children(stage)
	if class == "" {
		codec, err := c.findCodec(func(c *Codec) bool { return c.matches(stage) })
		if codec == nil {
			return nil, cmp.Or(err, fmt.Errorf("no codec for a %T: pass one with persist.Codecs", stage))
		}
		w := c.newWriter(codec.class, plan, depth)
		w.stage = stage
		err = codec.save(stage, w)
		return w, cmp.Or(err, w.err)
	}
	w, uids := c.newWriter(class, plan, depth), []string{}
	for i, s := range stages {
		child, err := c.encodeStage(s, plan.Stages[i], depth+1)
		if err != nil {
			return nil, fmt.Errorf("stage %d: %w", i, err)
		}
		w.parts = append(w.parts, part{stageDir(i, len(stages), child.meta.UID), child})
		uids = append(uids, child.meta.UID)
	}
	w.stage = stage
	w.SetParam("stageUids", uids)
	return w, nil
}

// savePart saves a stage in a folder below w's.
func (w *Writer) savePart(dir string, stage pipeline.Stage, plan pipeline.Plan) error {
	child, err := w.config.encodeStage(stage, plan, w.depth+1)
	if err != nil {
		return fmt.Errorf("%s: %w", dir, err)
	}
	w.parts = append(w.parts, part{dir, child})
	return nil
}

// saveAlone is savePart for a stage whose columns are its own affair.
func (w *Writer) saveAlone(dir string, stage pipeline.Stage) error {
	plan, err := openPlan(stage)
	if err == nil {
		err = w.savePart(dir, stage, plan)
	}
	return err
}

func (c *config) newWriter(class string, plan pipeline.Plan, depth int) *Writer {
	// The uid becomes a folder's name, which go:embed and Hadoop must both take.
	name := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, shortName(class))
	return &Writer{plan: plan, config: c, depth: depth, files: map[string]func(io.Writer) error{}, meta: metadata{
		Class: class, Timestamp: time.Now().UnixMilli(), SparkVersion: savedVersion,
		UID:    fmt.Sprintf("%.64s_%.12s", name, strings.ToLower(rand.Text())),
		Params: map[string]json.RawMessage{}, Defaults: map[string]json.RawMessage{}, Own: map[string]json.RawMessage{},
		members: map[string]json.RawMessage{},
	}}
}

// A sink stores a file under a slash-separated name.
type sink func(name string, write func(io.Writer) error) error

// emit passes the files of a stage, and of the stages in it, to store.
func (w *Writer) emit(dir string, store sink) error {
	err := store(path.Join(dir, "metadata", "part-00000"), func(out io.Writer) error {
		line, err := w.meta.marshal()
		if err == nil {
			_, err = out.Write(line)
		}
		return err
	})
	for _, name := range slices.Sorted(maps.Keys(w.files)) {
		if err == nil {
			err = store(path.Join(dir, name), w.files[name])
		}
	}
	for _, p := range w.parts {
		if err == nil {
			err = p.emit(path.Join(dir, p.dir), store)
		}
	}
	return err
}
