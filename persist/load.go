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
//
// Loading goes on past a stage that fails. If several things are wrong, the error
// has a line for each, up to 100, and its method Unwrap() []error returns them.
// [errors.Is] and [errors.As] look at them all.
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
		return result, within(err, "persist: load %s", shown)
	}
	if result, ok := stage.(S); ok {
		return result, nil
	}
	wanted := shortName(reflect.TypeFor[S]().String())
	if t, ok := stage.(pipeline.Transformer); ok {
		if result, ok := pipeline.Stage(pipeline.NewModel(t)).(S); ok {
			return result, nil
		}
		return result, fmt.Errorf("persist: load %s: it holds a %s, not a %s", shown, kindOf(stage), wanted)
	}
	return result, fmt.Errorf("persist: load %s: it holds an unfitted %s, not a %s", shown, kindOf(stage), wanted)
}

// load reads a whole model, and checks that its stages fit together.
func (l *loader) load(fsys fs.FS, name string) (pipeline.Stage, error) {
	dir, err := l.mount(fsys, name)
	if err != nil {
		return nil, err
	}
	stage, err := l.loadStage(l.findRoot(dir), 0, false)
	if err == nil {
		if _, err = openPlan(stage); err != nil {
			err = withBadParams(err, stage)
		}
	}
	all := faultsOf(err)
	for i, fault := range all {
		if errors.Is(fault, modeldata.ErrTooLarge) {
			all[i] = fmt.Errorf("%w of %d bytes", fault, l.maxBytes)
		}
	}
	return stage, all.err()
}

// loadStage reads the stage in a folder. For inModel, see Reader.
func (l *loader) loadStage(dir string, depth int, inModel bool) (pipeline.Stage, error) {
	r, err := l.newReader(dir, depth, inModel)
	if err != nil {
		return nil, err
	}
	stage, err := r.stage()
	l.loaded[r.meta.UID] = stage
	return stage, allOf(r.meta.changed, err)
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
	stage, err := r.decode(class)
	if err != nil && !errors.Is(err, errLFSPointer) && !errors.Is(err, errMissingPart) {
		err = allOf(err, r.checkCopied())
	}
	return stage, err
}

// decode has the codec of a class read the stage.
func (r *Reader) decode(class string) (pipeline.Stage, error) {
	codec, err := r.findCodec(func(c *Codec) bool { return c.class == r.meta.Class || c.class == class })
	if codec == nil {
		return nil, cmp.Or[error](err, &UnknownStageError{r.meta.Class})
	}
	stage, err := codec.load(r)
	if err == nil || r.atData { // else the codec may not have come to some parameters
		err = allOf(err, r.checkAllRead())
	}
	if err == nil && nilcheck.IsNil(stage) {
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
	return stage, within(err, "%s", dir)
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
	var errs []error // of each stage
	var all faults
	for i, uid := range uids {
		stage, err := loadListed[S](r, i, len(uids), uid)
		if stages, errs = append(stages, stage), append(errs, err); !all.add(err) {
			break
		}
	}
	if all == nil {
		return stages, nil
	}
	all = nil
	for i, err := range errs {
		if err == nil && !r.inModel { // the model will not be planned, which would have shown these
			err = badParams(stages[i])
		}
		if !all.add(within(err, "stage %d (%.200s)", i, uids[i])) {
			break
		}
	}
	return nil, all.err()
}

// loadListed reads stage i of a pipeline's n.
func loadListed[S pipeline.Stage](r *Reader, i, n int, uid string) (S, error) {
	if !isPlainName(uid) {
		return *new(S), errors.New("the name leads outside the stage's folder")
	}
	loaded, err := r.loadStage(path.Join(r.dir, stageDir(i, n, uid)), r.depth+1, r.inModel)
	stage, ok := loaded.(S)
	if err == nil && !ok {
		err = fmt.Errorf("an unfitted %s in a fitted model", kindOf(loaded))
	}
	return stage, err
}

var errTooDeep = fmt.Errorf("pipelines are nested more than %d deep", maxNesting)
