package persist

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path"
	"reflect"
	"strconv"
	"strings"

	"textml.example/textml/internal/deepcopy"
	"textml.example/textml/internal/nilcheck"
	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
	"textml.example/textml/tuning"
)

// A search is what both kinds of tuning model keep beside their parameters.
type search struct {
	estimator pipeline.Estimator
	grid      []tuning.Candidate
	evaluator tuning.Evaluator
	best      pipeline.Transformer
	metrics   []float64
}

// savedSetting is one entry of Spark's estimatorParamMaps.
type savedSetting struct {
	Parent string `json:"parent"` // the uid of a stage of the estimator
	Name   string `json:"name"`
	// Value is a string that holds JSON or, if IsJSON is "false", the folder of a
	// stage. PySpark's own writer leaves the quotes off both.
	Value  json.RawMessage `json:"value"`
	IsJSON any             `json:"isJson"`
}

func saveCrossValidator(m *tuning.CrossValidatorModel, w *Writer) error {
	p := m.Params()
	s := search{p.Estimator, p.Grid, p.Evaluator, m.Unwrap(), m.AvgMetrics()}
	return cmp.Or(saveParams(w, p, true), saveSearch(w, "avgMetrics", s))
}

func loadCrossValidator(r *Reader) (*tuning.CrossValidatorModel, error) {
	p, err := loadParams[tuning.CrossValidator](r, true)
	s, failure := loadSearch(r, "avgMetrics")
	if err = cmp.Or(err, failure); err != nil {
		return nil, err
	}
	p.Estimator, p.Grid, p.Evaluator = s.estimator, s.grid, s.evaluator
	return tuning.NewCrossValidatorModel(p, s.best, s.metrics)
}

func saveValidationSplit(m *tuning.TrainValidationSplitModel, w *Writer) error {
	p := m.Params()
	s := search{p.Estimator, p.Grid, p.Evaluator, m.Unwrap(), m.ValidationMetrics()}
	return cmp.Or(saveParams(w, p, true), saveSearch(w, "validationMetrics", s))
}

func loadValidationSplit(r *Reader) (*tuning.TrainValidationSplitModel, error) {
	p, err := loadParams[tuning.TrainValidationSplit](r, true)
	s, failure := loadSearch(r, "validationMetrics")
	if err = cmp.Or(err, failure); err != nil {
		return nil, err
	}
	p.Estimator, p.Grid, p.Evaluator = s.estimator, s.grid, s.evaluator
	return tuning.NewTrainValidationSplitModel(p, s.best, s.metrics)
}

func saveSearch(w *Writer, metricsName string, s search) error {
	if err := w.savePart("bestModel", s.best, w.plan); err != nil {
		return err
	}
	plan, err := openPlan(s.estimator)
	if err != nil && len(s.grid) > 0 { // the grid may give what has no default, such as a network's layers
		plan, err = openPlan(withCandidate(s.estimator, s.grid[0]))
	}
	if err != nil {
		return fmt.Errorf("estimator: %w", err)
	}
	if err := w.savePart("estimator", s.estimator, plan); err != nil {
		return err
	}
	estimator := w.parts[len(w.parts)-1]
	evaluator := w.config.newWriter(s.evaluator.Class, pipeline.Plan{}, w.depth+1)
	maps.Copy(evaluator.meta.Params, s.evaluator.Params)
	w.parts = append(w.parts, part{"evaluator", evaluator})

	grid, metrics := make([][]savedSetting, len(s.grid)), make([]param.Double, len(s.metrics))
	for i, x := range s.metrics {
		metrics[i] = param.Double(x)
	}
	for i, candidate := range s.grid {
		grid[i] = make([]savedSetting, len(candidate))
		for k, setting := range candidate {
			if grid[i][k], err = saveSetting(w, estimator.Writer, setting); err != nil {
				return fmt.Errorf("candidate %d: %s: %w", i, setting.Name, err)
			}
		}
	}
	w.SetParam("estimatorParamMaps", grid)
	w.setMember(metricsName, metrics)
	w.setMember("persistSubModels", false)
	return nil
}

// withCandidate returns an estimator, or a copy of it with those of the settings that it takes.
func withCandidate(stage pipeline.Stage, candidate tuning.Candidate) pipeline.Stage {
	if nilcheck.IsNil(stage) || reflect.ValueOf(stage).Kind() != reflect.Pointer {
		return stage
	}
	if p, ok := stage.(*pipeline.Pipeline); ok {
		var stages []pipeline.Stage
		for _, s := range p.Stages() {
			stages = append(stages, withCandidate(s, candidate))
		}
		return pipeline.New(stages...)
	}
	changed := deepcopy.Of(stage)
	for _, s := range candidate {
		if s.Stage == stage {
			_ = param.Set(changed, s.Name, s.Value) // planning names what is still missing
		}
	}
	return changed
}

func saveSetting(w, estimator *Writer, s tuning.Setting) (saved savedSetting, err error) {
	saved = savedSetting{Parent: estimator.uidOf(s.Stage), Name: s.Name, IsJSON: "true"}
	if saved.Parent == "" {
		return saved, errors.New("its stage is not part of the estimator")
	}
	var value []byte
	if stage, ok := s.Value.(pipeline.Stage); ok {
		dir := fmt.Sprint("epm_", len(w.parts))
		value, saved.IsJSON = strconv.AppendQuote(nil, dir), "false"
		err = w.saveAlone(dir, stage)
	} else {
		value, err = param.EncodeValue(s.Stage, s.Name, s.Value)
	}
	saved.Value, _ = json.Marshal(string(value))
	return saved, err
}

// uidOf returns the uid under which a stage was saved in or below w, or "".
func (w *Writer) uidOf(stage pipeline.Stage) (uid string) {
	if v := reflect.ValueOf(stage); v.Kind() == reflect.Pointer && stage == w.stage {
		return w.meta.UID
	}
	for _, p := range w.parts {
		uid = cmp.Or(uid, p.uidOf(stage))
	}
	return uid
}

func loadSearch(r *Reader, metricsName string) (s search, err error) {
	var grid [][]savedSetting
	var metrics []param.Double
	if json.Unmarshal(r.raw("estimatorParamMaps"), &grid) != nil {
		return s, errors.New("the metadata's estimatorParamMaps is missing or of the wrong kind")
	}
	if err := r.member(metricsName, &metrics); err != nil {
		return s, err
	}
	for _, x := range metrics {
		s.metrics = append(s.metrics, float64(x))
	}
	var bestErr, estimatorErr error
	s.best, bestErr = loadPart[pipeline.Transformer](r, "bestModel", "a fitted model", false)
	// The estimator's stages have the uids of the best model's, and so replace them in r.loaded.
	if !errors.Is(bestErr, errTooDeep) {
		s.estimator, estimatorErr = loadPart[pipeline.Estimator](r, "estimator", "an estimator", true)
	}
	s.evaluator, err = loadEvaluator(r)
	if err := allOf(bestErr, estimatorErr, within(err, "evaluator")); err != nil {
		return s, err
	}
	s.grid = make([]tuning.Candidate, len(grid))
	for i, candidate := range grid {
		for _, saved := range candidate {
			s.grid[i] = append(s.grid[i], tuning.Setting{Stage: r.loaded[saved.Parent], Name: saved.Name})
		}
	}
	read := map[string]bool{"bestModel": true, "estimator": true}
	for i, candidate := range grid { // a value may be a stage too, so those above were looked up first
		for k, saved := range candidate {
			if err := loadSetting(r, saved, &s.grid[i][k], read); err != nil {
				return s, fmt.Errorf("candidate %d: %.80s: %w", i, saved.Name, err)
			}
		}
	}
	return s, nil
}

// loadEvaluator takes any class, as serving the model does not need it.
func loadEvaluator(r *Reader) (tuning.Evaluator, error) {
	meta, err := r.readMetadata(path.Join(r.dir, "evaluator"))
	params := map[string]json.RawMessage{}
	maps.Copy(params, meta.Defaults)
	maps.Copy(params, meta.Params)
	return tuning.Evaluator{Class: meta.Class, Params: params}, cmp.Or(err, meta.changed)
}

// loadSetting fills in the value of a setting. read has the folders that were loaded
// before: a grid that named one many times would turn a small file into many models.
func loadSetting(r *Reader, saved savedSetting, setting *tuning.Setting, read map[string]bool) (err error) {
	if setting.Stage == nil {
		return fmt.Errorf("the estimator has no stage %.80q", saved.Parent)
	}
	text := string(saved.Value)
	if saved.IsJSON != true && json.Unmarshal(saved.Value, &text) != nil {
		return errors.New("its value is not a string")
	}
	if saved.IsJSON == false || saved.IsJSON == "false" {
		_ = json.Unmarshal([]byte(text), &text) // the JVM quotes the folder's name twice
		if !isPlainName(text) {
			return fmt.Errorf("the name %.200q leads outside the stage's folder", text)
		}
		if read[text] {
			return fmt.Errorf("the folder %.200q is used twice", text)
		}
		read[text] = true
		setting.Value, err = loadPart[pipeline.Stage](r, text, "a stage", true)
		return err
	}
	dec := json.NewDecoder(strings.NewReader(text))
	dec.UseNumber() // Spark tells 1 from 1.0
	return dec.Decode(&setting.Value)
}
