package search

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"textml.example/textml/feature"
	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/textstage"
	"textml.example/textml/internal/wire"
	"textml.example/textml/pipeline"
)

// A savedAnalysis is an analysis as a file holds it.
type savedAnalysis struct {
	stages    []savedStage
	unmarshal func(params []byte, stage any) error
}

// A savedStage is a built-in stage's name and parameters, or the Go type of any other with no parameters.
type savedStage struct{ name, params string }

func (s savedStage) isOwn() bool { return s.params == "" }

func (a savedAnalysis) hasOwnStage() bool { return slices.ContainsFunc(a.stages, savedStage.isOwn) }

func flatten(model *pipeline.PipelineModel) (stages []pipeline.Transformer) {
	for _, stage := range model.Stages() {
		if nested, ok := stage.(*pipeline.PipelineModel); ok {
			stages = append(stages, flatten(nested)...)
		} else {
			stages = append(stages, stage)
		}
	}
	return stages
}

// describe takes a model that has been planned.
func describe(model *pipeline.PipelineModel) savedAnalysis {
	a := savedAnalysis{unmarshal: param.Unmarshal}
	for _, stage := range flatten(model) {
		a.stages = append(a.stages, describeStage(stage))
	}
	return a
}

// describeStage describes stages that do the same alike, and a stop list by its words.
func describeStage(stage pipeline.Transformer) savedStage {
	name := textstage.Name(stage)
	if name == "" {
		return savedStage{name: goType(stage)}
	}
	switch s := stage.(type) {
	case *feature.StopWordsRemover:
		remover := *s
		if s.StopWords == nil {
			remover.StopWords, _ = feature.StopWords(cmp.Or(s.Language, "english")) // Plan checks the language
		}
		remover.Language = ""
		remover.StopWords = append([]string{}, slices.Compact(slices.Sorted(slices.Values(remover.StopWords)))...)
		stage = &remover
	case *feature.Stemmer:
		stemmer := *s
		stemmer.Language = strings.ToLower(s.Language)
		stage = &stemmer
	}
	return savedStage{name, string(param.Marshal(stage))}
}

// goType leaves out type arguments, which spell the paths of packages.
func goType(stage pipeline.Transformer) string {
	name, _, _ := strings.Cut(fmt.Sprintf("%T", stage), "[")
	return name
}

func (a savedAnalysis) encode(e *wire.Encoder) {
	e.Int(len(a.stages))
	for _, s := range a.stages {
		e.Text(s.name)
		e.Text(s.params)
	}
}

func decodeAnalysis(d *indexfile.Decoder) savedAnalysis {
	a := savedAnalysis{make([]savedStage, d.Count(2)), param.Unmarshal}
	for i := range a.stages {
		a.stages[i] = savedStage{d.Text(), d.Text()}
	}
	return a
}

// analyzer restores the analysis. Stages, unless nil, must be the ones described.
func (a savedAnalysis) analyzer(stages []pipeline.Transformer) (*analyzer, error) {
	if stages != nil {
		given, err := newAnalyzer(stages)
		if err != nil {
			return nil, err
		}
		return given, a.compare(flatten(given.model))
	}
	for i := range a.stages {
		stage, err := a.restore(i)
		if err != nil {
			return nil, err
		}
		stages = append(stages, stage)
	}
	return newAnalyzer(stages)
}

func (a savedAnalysis) restore(i int) (pipeline.Transformer, error) {
	s := a.stages[i]
	if s.isOwn() {
		return nil, fmt.Errorf(
			"stage %d of the saved analysis, %s, is not built in: pass the same stages with the option Analysis",
			i, s.name)
	}
	stage, ok := textstage.New(s.name).(pipeline.Transformer)
	if !ok {
		return nil, fmt.Errorf("stage %d of the saved analysis, %q, needs a later textml", i, s.name)
	}
	if err := a.unmarshal([]byte(s.params), stage); err != nil {
		return nil, fmt.Errorf("stage %d of the saved analysis, %s, needs a later textml: %w", i, s.name, err)
	}
	return stage, nil
}

// compare describes each saved stage anew, since another version may have spelled its parameters otherwise.
func (a savedAnalysis) compare(given []pipeline.Transformer) error {
	if len(given) != len(a.stages) {
		return fmt.Errorf("the saved analysis has %d stages, and the one given has %d", len(a.stages), len(given))
	}
	for i, s := range a.stages {
		if s.isOwn() && s.name == goType(given[i]) {
			continue
		}
		described := describeStage(given[i])
		if described.name != s.name {
			return fmt.Errorf("stage %d of the saved analysis is %s, not %s", i, s.name, described.name)
		}
		restored, err := a.restore(i)
		if err != nil {
			return err
		}
		if describeStage(restored) != described {
			return fmt.Errorf("stage %d of the saved analysis, %s, has other parameters than the one given", i, s.name)
		}
	}
	return nil
}
