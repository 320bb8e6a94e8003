package conformance_test

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/internal/param"
	"textml.example/textml/linalg"
	"textml.example/textml/persist"
	"textml.example/textml/pipeline"
)

// recording has a model that Spark 3.5.1 fitted for each subject, and for each
// that only testdata/with_spark.py can build, with Spark's answer on [trial].
const recording = "testdata/spark.zip"

func openRecording(t testing.TB) fs.FS {
	archive, err := zip.OpenReader(recording)
	require.NoError(t, err)
	t.Cleanup(func() { archive.Close() })
	return archive
}

// recordedModels returns the names of the models in a recording.
func recordedModels(files fs.FS) []string {
	names := must(fs.Glob(files, "*.json"))
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".json")
	}
	return names
}

// fit returns nil for a stage that only Spark can fit.
func fit(ctx context.Context, t *testing.T, stage pipeline.Stage, data pipeline.Dataset) *pipeline.PipelineModel {
	t.Helper()
	model, err := pipeline.New(stage).Fit(ctx, data)
	if !errors.Is(err, errors.ErrUnsupported) {
		require.NoError(t, err)
	}
	return model
}

func reloaded[S pipeline.Stage](t *testing.T, stage S) S {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model.zip")
	require.NoError(t, persist.Save(path, stage))
	loaded, err := persist.LoadStage[S](path)
	require.NoError(t, err)
	return loaded
}

func cancelled(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

func TestStagesBeforeFitting(t *testing.T) {
	files := openRecording(t)
	for _, s := range subjects() {
		t.Run(s.name, func(t *testing.T) {
			checkTable(t, s.stage)
			checkNilAndZero(t, s.stage)
			assert.Equal(t, must(persist.Describe(s.stage)), must(persist.Describe(reloaded(t, s.stage))))
			_, err := pipeline.New(s.stage).Fit(cancelled(t), training())
			assert.ErrorIs(t, err, context.Canceled)
			if s.kind != own {
				require.Contains(t, recordedModels(files), s.name, "record Spark's answer, as the package comment says")
			}
			model := fit(pipeline.WithWorkers(t.Context(), 1), t, s.stage, training())
			if model == nil {
				return
			}
			checkModel(t, model)
			checkFit(t, s, model)
			if s.kind == exact {
				requireSparks(t, must(fs.ReadFile(files, s.name+".json")), model)
			}
		})
	}
}

func TestModelsThatSparkFitted(t *testing.T) {
	files := openRecording(t)
	for _, name := range recordedModels(files) {
		t.Run(name, func(t *testing.T) {
			model, err := persist.LoadFS(files, name)
			require.NoError(t, err)
			requireSparks(t, must(fs.ReadFile(files, name+".json")), model)
			checkModel(t, model)
		})
	}
}

// checkTable makes sure that the table has every field, and that setting by name agrees with it.
func checkTable(t *testing.T, stage pipeline.Stage) {
	typ, listed := reflect.TypeOf(stage).Elem(), ""
	for field := range typ.Fields() {
		listed += field.Tag.Get("unless") + " "
	}
	for field := range typ.Fields() {
		isPart := field.Type.Kind() == reflect.Interface || field.Type == reflect.TypeFor[[]feature.Replacement]()
		assert.True(t, field.Tag.Get("param") != "" || isPart || strings.Contains(listed, field.Name+" "),
			"%s is not in the table", field.Name)
	}
	var values map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(param.Marshal(stage), &values))
	built := reflect.New(typ).Interface()
	for name, value := range values {
		require.NoError(t, param.Set(built, name, value))
		_, ok := errors.AsType[*pipeline.ParamError](param.Set(built, name, record{}))
		assert.True(t, ok, name)
	}
	assert.JSONEq(t, string(param.Marshal(stage)), string(param.Marshal(built)))
}

// checkNilAndZero calls the methods of the stage interfaces, and Fit, on a nil
// pointer, which must be an error, and on a zero value, which must not panic.
func checkNilAndZero(t *testing.T, stage pipeline.Stage) {
	typ, data := reflect.TypeOf(stage), training()
	plan := pipeline.Plan{Inputs: data.Schema().Fields()[:1], Outputs: data.Schema().Fields()[:1]}
	calls := map[string][]any{
		"Plan": {data.Schema()}, "NewKernel": {plan}, "NewAccumulator": {data.Schema()},
		"Fit": {t.Context(), data}, "FitStage": {t.Context(), data}, "Predict": {linalg.Vector{}},
	}
	for name, values := range calls {
		var args []reflect.Value
		for _, value := range values {
			args = append(args, reflect.ValueOf(value))
		}
		if method := reflect.Zero(typ).MethodByName(name); method.IsValid() {
			out := method.Call(args)
			assert.False(t, out[len(out)-1].IsNil(), "%s of a nil %v", name, typ)
		}
	}
	_, err := pipeline.New(reflect.New(typ.Elem()).Interface().(pipeline.Stage)).Fit(t.Context(), data)
	assert.NotContains(t, fmt.Sprint(err), "panic")
}

// checkFit fits again in other ways, which must give the same model.
func checkFit(t *testing.T, s subject, model *pipeline.PipelineModel) {
	estimator, ok := s.stage.(pipeline.Estimator)
	if !ok {
		return
	}
	_, err := estimator.FitStage(cancelled(t), training())
	assert.ErrorIs(t, err, context.Canceled)
	for _, input := range must(estimator.Plan(training().Schema())).Inputs {
		_, err := estimator.FitStage(t.Context(), inBatches{withNull(training(), input.Name, 9), 4})
		if bad, ok := errors.AsType[*pipeline.RowError](err); err != nil && assert.True(t, ok, err) {
			assert.Equal(t, 9, bad.Row)
		}
	}
	if s.kind == random {
		return
	}
	want := results(t.Context(), t, model, trial())
	other := fit(pipeline.WithWorkers(t.Context(), 3), t, s.stage, inBatches{training(), 7})
	assert.Equal(t, want, results(t.Context(), t, other, trial()), "on three workers")
	if merging, ok := s.stage.(pipeline.MergingEstimator); ok {
		total := must(pipeline.Accumulate(t.Context(), training().Slice(31, 90), merging))
		sent := must(merging.NewAccumulator(training().Schema()))
		first := must(pipeline.Accumulate(t.Context(), training().Slice(0, 31), merging))
		require.NoError(t, sent.UnmarshalBinary(must(first.MarshalBinary())))
		require.NoError(t, total.Merge(sent))
		assert.Equal(t, want, results(t.Context(), t, pipeline.NewModel(must(total.Model())), trial()), "merged")
	}
}

func checkModel(t *testing.T, model *pipeline.PipelineModel) {
	ctx, data := t.Context(), trial()
	for _, stage := range model.Stages() {
		if _, nested := stage.(*pipeline.PipelineModel); !nested {
			checkNilAndZero(t, stage)
		}
	}
	want := results(ctx, t, model, data)
	assert.Equal(t, want, results(ctx, t, reloaded(t, model), data), "saved and loaded")
	assert.Equal(t, want, results(pipeline.WithWorkers(ctx, 1), t, model, inBatches{data, 1}), "row by row")
	assert.Equal(t, want, results(pipeline.WithWorkers(ctx, 3), t, model, inBatches{data, 3}), "on three workers")
	assert.Empty(t, results(ctx, t, model, data.Slice(0, 0)))
	_, err := model.Transform(cancelled(t), data)
	assert.ErrorIs(t, err, context.Canceled)

	// A null is an error that names its row, or else leaves the other rows as they were.
	for _, input := range must(model.Plan(data.Schema())).Inputs {
		last := data.Len() - 1
		out, err := model.Transform(ctx, inBatches{withNull(data, input.Name, last), 6})
		if err == nil {
			assert.Equal(t, want[:last], recordsOf(out, data.Schema().Names()...)[:last])
		} else if bad, ok := errors.AsType[*pipeline.RowError](err); assert.True(t, ok, err) {
			assert.Equal(t, last, bad.Row)
		}
	}
}

func withNull(f *pipeline.Frame, name string, row int) *pipeline.Frame {
	var columns []pipeline.Column
	for _, other := range f.Schema().Names() {
		nulls := make([]bool, f.Len())
		nulls[row] = other == name
		columns = append(columns, must(f.Column(other)).WithNulls(nulls))
	}
	return must(pipeline.NewFrame(f.Schema(), columns...))
}

// TestNoStageIsLeftOut looks for the exported types that have a Plan method.
func TestNoStageIsLeftOut(t *testing.T) {
	files, tested := openRecording(t), map[string]bool{}
	note := func(stage pipeline.Stage) { tested[reflect.TypeOf(stage).String()] = true }
	for _, s := range subjects() {
		note(s.stage)
		if estimator, ok := s.stage.(pipeline.Estimator); ok && s.kind == own {
			note(must(estimator.FitStage(t.Context(), training())))
		}
	}
	for _, name := range recordedModels(files) {
		for _, stage := range must(persist.LoadFS(files, name)).Stages() {
			note(stage)
		}
	}
	method, found := regexp.MustCompile(`(?m)^func \(\w+ \*([A-Z]\w*)\) Plan\(`), 0
	for _, pkg := range []string{"feature", "classification", "tuning"} {
		for _, source := range must(filepath.Glob(filepath.Join("..", "..", pkg, "*.go"))) {
			for _, match := range method.FindAllSubmatch(must(os.ReadFile(source)), -1) {
				found++
				assert.True(t, tested[fmt.Sprintf("*%s.%s", pkg, match[1])], "%s has no line in subjects", match[1])
			}
		}
	}
	assert.NotZero(t, found)
}

// FuzzLoad replaces one file of a model that Spark saved. Whatever loads must run and save without a panic.
func FuzzLoad(f *testing.F) {
	files := openRecording(f)
	var names []string
	models := map[string]fstest.MapFS{}
	require.NoError(f, fs.WalkDir(files, ".", func(name string, e fs.DirEntry, err error) error {
		if model, _, inside := strings.Cut(name, "/"); inside && err == nil && !e.IsDir() {
			if models[model] == nil {
				models[model] = fstest.MapFS{}
			}
			models[model][name] = &fstest.MapFile{Data: must(fs.ReadFile(files, name))}
			f.Add(uint16(len(names)), models[model][name].Data)
			names = append(names, name)
		}
		return err
	}))
	data := trial().Slice(0, 2)
	f.Fuzz(func(t *testing.T, i uint16, content []byte) {
		name := names[int(i)%len(names)]
		dir, _, _ := strings.Cut(name, "/")
		changed := maps.Clone(models[dir])
		changed[name] = &fstest.MapFile{Data: content}
		model, err := persist.LoadFS(changed, dir, persist.MaxBytes(1<<20))
		if err == nil {
			_, _ = persist.Describe(model)
			_, err = model.Transform(t.Context(), data)
		}
		assert.NotContains(t, fmt.Sprint(err), "panic: ")
	})
}
