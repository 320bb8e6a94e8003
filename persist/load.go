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
	stage, err := l.loadStage(l.findRoot(dir), 0, false)
	if err == nil {
		_, err = openPlan(stage)
	}
	if errors.Is(err, modeldata.ErrTooLarge) {
		err = fmt.Errorf("%w of %d bytes", err, l.maxBytes)
	}
	return stage, err
}

// loadStage reads the stage in a folder. For inModel, see Reader.
func (l *loader) loadStage(dir string, depth int, inModel bool) (pipeline.Stage, error) {
	r, err := l.newReader(dir, depth, inModel)
	if err != nil {
		return nil, err
	}
	stage, err := r.stage()
	l.loaded[r.meta.UID] = stage
	if r.meta.changed != nil && err != nil {
		return nil, fmt.Errorf("%w; and %w", r.meta.changed, err)
	}
	return stage, cmp.Or(r.meta.changed, err)
}

func (l *loader) newReader(dir string, depth int, inModel bool) (*Reader, error) {
	if depth > maxNesting {
		return nil, errTooDeep
	}
	// The fee bounds the work on folders that link to each other.
	if err := l.budget.Spend(1, 4<<10); err != nil {
		return nil, err
	}
	meta, err := l.readMetadata(dir)
	r := &Reader{loader: l, dir: dir, meta: meta, unread: map[string]bool{}, depth: depth, inModel: inModel}
	for name := range meta.Params {
		r.unread[name] = true
	}
	for name := range meta.Own {
		r.unread[name] = true
	}
	return r, err
}

func (r *Reader) stage() (pipeline.Stage, error) {
	class := jvmClass(r.meta.Class)
	switch class {
	case pipelineClass:
		stages, err := loadStages[pipeline.Stage](r)
		return pipeline.New(stages...), err
	case modelClass:
		stages, err := loadStages[pipeline.Transformer](r)
		return pipeline.NewModel(stages...), err
	}
	codec, err := r.findCodec(func(c *Codec) bool { return c.class == r.meta.Class || c.class == class })
	if codec == nil {
		return nil, cmp.Or[error](err, &UnknownStageError{r.meta.Class})
	}
	stage, err := codec.load(r)
	if err = cmp.Or(err, r.checkAllRead()); err == nil && nilcheck.IsNil(stage) {
		err = errors.New("the codec returned no stage")
	}
	return stage, err
}

// loadPart reads the stage in a folder below r's, which must be an S. kind says what that is.
func loadPart[S pipeline.Stage](r *Reader, dir, kind string, inModel bool) (S, error) {
	loaded, err := r.loadStage(path.Join(r.dir, dir), r.depth+1, inModel)
	stage, ok := loaded.(S)
	if err == nil && !ok {
		err = fmt.Errorf("it does not hold %s", kind)
	}
	if err != nil {
		return stage, fmt.Errorf("%s: %w", dir, err)
	}
	return stage, nil
}

func loadStages[S pipeline.Stage](r *Reader) ([]S, error) {
	var uids []string
	switch err := r.Param("stageUids", &uids); {
	case err != nil:
		return nil, err
	case uids == nil:
		return nil, errors.New("the pipeline's metadata lacks stageUids")
	}
	var stages []S
	for i, uid := range uids {
		if !isPlainName(uid) {
			return nil, fmt.Errorf("stage %d: the name %.200q leads outside the stage's folder", i, uid)
		}
		loaded, err := r.loadStage(path.Join(r.dir, stageDir(i, len(uids), uid)), r.depth+1, r.inModel)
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
