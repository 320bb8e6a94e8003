package persist

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"reflect"

	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/pipeline"
)

// Load opens the fitted model in a folder or a zip file. A single fitted stage
// comes back as a model of that one stage.
func Load(path string, opts ...Option) (*pipeline.PipelineModel, error) {
	return LoadStage[*pipeline.PipelineModel](path, opts...)
}

// LoadFS is Load for the folder or zip file of the given name in fsys.
func LoadFS(fsys fs.FS, name string, opts ...Option) (*pipeline.PipelineModel, error) {
	return LoadStageFS[*pipeline.PipelineModel](fsys, name, opts...)
}

// LoadStage opens whatever was saved at path, which must have type S:
// *pipeline.Pipeline, *feature.IDFModel and so on, or pipeline.Stage for any.
func LoadStage[S pipeline.Stage](path string, opts ...Option) (S, error) {
	fsys, name, err := osFS(path)
	if err != nil {
		return *new(S), fmt.Errorf("persist: %w", err)
	}
	return loadAs[S](fsys, name, path, opts)
}

// LoadStageFS is LoadStage for the folder or zip file of the given name in fsys.
func LoadStageFS[S pipeline.Stage](fsys fs.FS, name string, opts ...Option) (S, error) {
	if fsys == nil {
		return *new(S), errors.New("persist: the file system is nil")
	}
	return loadAs[S](fsys, path.Clean(name), name, opts)
}

func loadAs[S pipeline.Stage](fsys fs.FS, name, shown string, opts []Option) (result S, err error) {
	l := newLoader(configure(opts))
	defer l.close()
	stage, err := l.load(fsys, name)
	if err != nil {
		return result, fmt.Errorf("persist: load %s: %w", shown, err)
	}
	if result, ok := stage.(S); ok {
		return result, nil
	}
	if t, ok := stage.(pipeline.Transformer); ok {
		if result, ok := pipeline.Stage(pipeline.NewModel(t)).(S); ok {
			return result, nil
		}
		return result, fmt.Errorf("persist: load %s: it holds a %T, not a %v", shown, stage, reflect.TypeFor[S]())
	}
	return result, fmt.Errorf("persist: load %s: it holds an unfitted %T, not a %v", shown, stage, reflect.TypeFor[S]())
}

// load reads a whole model, and checks that its stages fit together.
func (l *loader) load(fsys fs.FS, name string) (pipeline.Stage, error) {
	dir, err := l.mount(fsys, name)
	if err != nil {
		return nil, err
	}
	stage, err := l.loadStage(l.findRoot(dir), 0)
	if err == nil {
		_, err = openPlan(stage)
	}
	if errors.Is(err, modeldata.ErrTooLarge) {
		err = fmt.Errorf("%w of %d bytes", err, l.maxBytes)
	}
	return stage, err
}

func (l *loader) loadStage(dir string, depth int) (pipeline.Stage, error) {
	// The fee bounds the work on folders that link to each other.
	if err := l.budget.Spend(1, 4<<10); err != nil {
		return nil, err
	}
	meta, err := l.readMetadata(dir)
	if err != nil {
		return nil, err
	}
	r := &Reader{loader: l, dir: dir, meta: meta, unread: map[string]bool{}}
	switch meta.Class {
	case pipelineClass, "pyspark.ml.pipeline.Pipeline":
		stages, err := loadStages[pipeline.Stage](r, depth)
		return pipeline.New(stages...), err
	case modelClass, "pyspark.ml.pipeline.PipelineModel":
		stages, err := loadStages[pipeline.Transformer](r, depth)
		return pipeline.NewModel(stages...), err
	}
	codec, err := l.findCodec(func(c *Codec) bool { return c.class == meta.Class })
	if codec == nil {
		return nil, cmp.Or(err, fmt.Errorf("no codec for the stage class %.200q", meta.Class))
	}
	for name := range meta.Params {
		r.unread[name] = true
	}
	for name := range meta.Own {
		r.unread[name] = true
	}
	stage, err := codec.load(r)
	if err = cmp.Or(err, r.checkAllRead()); err == nil && nilcheck.IsNil(stage) {
		err = errors.New("the codec returned no stage")
	}
	return stage, err
}

func loadStages[S pipeline.Stage](r *Reader, depth int) ([]S, error) {
	var uids []string
	switch err := r.Param("stageUids", &uids); {
	case err != nil:
		return nil, err
	case uids == nil:
		return nil, errors.New("the pipeline's metadata lacks stageUids")
	case depth >= maxNesting:
		return nil, errTooDeep
	}
	var stages []S
	for i, uid := range uids {
		if !isPlainName(uid) {
			return nil, fmt.Errorf("stage %d: the name %.200q leads outside the stage's folder", i, uid)
		}
		loaded, err := r.loadStage(path.Join(r.dir, stageDir(i, len(uids), uid)), depth+1)
		stage, ok := loaded.(S)
		if err == nil && !ok {
			err = fmt.Errorf("an unfitted %T in a fitted model", loaded)
		}
		if err != nil {
			return nil, fmt.Errorf("stage %d (%.200s): %w", i, uid, err)
		}
		stages = append(stages, stage)
	}
	return stages, nil
}

var errTooDeep = fmt.Errorf("pipelines are nested more than %d deep", maxNesting)
