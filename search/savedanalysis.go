package search

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"textml.example/textml/feature"
	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/wire"
	"textml.example/textml/pipeline"
)

// A savedAnalysis is an analysis as it is saved.
type savedAnalysis []step

// A step is a built-in stage's name with its fields that are not zero, as
// JSON, or the Go type of any other stage with no parameters.
type step struct{ name, params string }

func (s step) isOwn() bool { return s.params == "" }

// builtInStage returns a new stage of the given name, or nil.
func builtInStage(name string) pipeline.Transformer {
	switch name {
	case "TerrierTokenizer":
		return new(feature.TerrierTokenizer)
	case "UnicodeTokenizer":
		return new(feature.UnicodeTokenizer)
	case "RegexTokenizer":
		return new(feature.RegexTokenizer)
	case "Tokenizer":
		return new(feature.Tokenizer)
	case "StopWordsRemover":
		return new(feature.StopWordsRemover)
	case "Stemmer":
		return new(feature.Stemmer)
	case "NGram":
		return new(feature.NGram)
	}
	return nil
}

// describe describes the stages of a model that has been planned.
func describe(model *pipeline.PipelineModel) (r savedAnalysis) {
	for _, stage := range model.Stages() {
		if nested, ok := stage.(*pipeline.PipelineModel); ok {
			r = append(r, describe(nested)...)
		} else {
			r = append(r, stepOf(stage))
		}
	}
	return r
}

func stepOf(stage pipeline.Transformer) step {
	name := reflect.Indirect(reflect.ValueOf(stage)).Type().Name()
	if reflect.TypeOf(builtInStage(name)) != reflect.TypeOf(stage) {
		// Type arguments are left out: they spell the paths of packages.
		own, _, _ := strings.Cut(fmt.Sprintf("%T", stage), "[")
		return step{name: own}
	}
	// Stages that do the same are described alike, and a stop list by its words.
	switch s := stage.(type) {
	case *feature.StopWordsRemover:
		remover := *s
		if s.StopWords == nil {
			remover.StopWords, _ = feature.StopWords(cmp.Or(s.Language, "english")) // Plan has found the list
		}
		remover.Language = ""
		remover.StopWords = append([]string{}, slices.Compact(slices.Sorted(slices.Values(remover.StopWords)))...)
		stage = &remover
	case *feature.Stemmer:
		stemmer := *s
		stemmer.Language = strings.ToLower(cmp.Or(s.Language, "english"))
		stage = &stemmer
	}
	params := map[string]any{}
	for field, value := range reflect.ValueOf(stage).Elem().Fields() {
		if !value.IsZero() {
			params[field.Name] = value.Interface()
		}
	}
	text, _ := json.Marshal(params) // strings, integers and booleans never fail
	return step{name, string(text)}
}

func (r savedAnalysis) encode(e *wire.Encoder) {
	e.Int(len(r))
	for _, s := range r {
		e.Text(s.name)
		e.Text(s.params)
	}
}

func decodeAnalysis(d *indexfile.Decoder) savedAnalysis {
	r := make(savedAnalysis, d.Count(2))
	for i := range r {
		r[i] = step{d.Text(), d.Text()}
	}
	return r
}

// analyzer restores the analysis. Stages, unless nil, must be the ones described.
func (r savedAnalysis) analyzer(stages []pipeline.Transformer) (*analyzer, error) {
	if stages != nil {
		a, err := newAnalyzer(stages)
		if err != nil {
			return nil, err
		}
		return a, r.compare(describe(a.model))
	}
	stages = make([]pipeline.Transformer, len(r))
	for i, s := range r {
		if s.isOwn() {
			return nil, fmt.Errorf("stage %d of the saved analysis, %s, is not built in: pass the same stages with the option Analysis", i, s.name)
		}
		if stages[i] = builtInStage(s.name); stages[i] == nil {
			return nil, fmt.Errorf("stage %d of the saved analysis, %q, needs a later textml", i, s.name)
		}
		params := json.NewDecoder(strings.NewReader(s.params))
		params.DisallowUnknownFields()
		if err := params.Decode(stages[i]); err != nil {
			return nil, fmt.Errorf("stage %d of the saved analysis, %s, needs a later textml: %w", i, s.name, err)
		}
	}
	return newAnalyzer(stages)
}

func (r savedAnalysis) compare(given savedAnalysis) error {
	if len(given) != len(r) {
		return fmt.Errorf("the saved analysis has %d stages, and the one given has %d", len(r), len(given))
	}
	for i, s := range r {
		if given[i].name != s.name {
			return fmt.Errorf("stage %d of the saved analysis is %s, not %s", i, s.name, given[i].name)
		}
		if given[i].params != s.params {
			return fmt.Errorf("stage %d of the saved analysis, %s, has other parameters than the one given", i, s.name)
		}
	}
	return nil
}

func (r savedAnalysis) hasOwnStage() bool { return slices.ContainsFunc(r, step.isOwn) }
