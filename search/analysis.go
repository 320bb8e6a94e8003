package search

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// An analyzer turns documents and queries into terms.
type analyzer struct {
	model *pipeline.PipelineModel

	// These are the columns that a text on its own passes through.
	input   string
	tokens  string      // what the tokenizer writes
	stops   [][2]string // what each stop list reads and writes
	words   string      // the terms before any are joined to n-grams
	output  string      // the terms
	written []string    // all but the input

	runners sync.Pool
}

// newAnalyzer checks the stages.
func newAnalyzer(stages []pipeline.Transformer) (*analyzer, error) {
	a := &analyzer{model: pipeline.NewModel(stages...)}
	var err error
	if a.input, err = a.model.TextColumn(); err != nil {
		return nil, fmt.Errorf("analysis: %w", err)
	}
	plan, err := a.model.Plan(pipeline.NewSchema(pipeline.Field{Name: a.input, Type: pipeline.TypeString}))
	if err == nil {
		a.output, err = termsColumn(plan)
	}
	if err != nil {
		return nil, fmt.Errorf("analysis: %w", err)
	}
	a.words = a.output
	a.noteColumns(a.model, plan)
	return a, nil
}

// termsColumn returns the column in which the stages leave the terms.
func termsColumn(plan pipeline.Plan) (string, error) {
	if n := len(plan.Outputs); n > 0 && plan.Outputs[n-1].Type == pipeline.TypeTokens {
		return plan.Outputs[n-1].Name, nil
	}
	return "", errors.New("the last stage must write tokens")
}

func (a *analyzer) noteColumns(stage pipeline.Transformer, plan pipeline.Plan) {
	switch stage := stage.(type) {
	case *pipeline.PipelineModel:
		for i, inner := range stage.Stages() {
			a.noteColumns(inner, plan.Stages[i])
		}
		return
	case *feature.StopWordsRemover:
		a.stops = append(a.stops, [2]string{plan.Inputs[0].Name, plan.Outputs[0].Name})
	case *feature.NGram:
		if a.words == a.output {
			a.words = plan.Inputs[0].Name
		}
	}
	for _, f := range plan.Outputs {
		if a.written = append(a.written, f.Name); a.tokens == "" && f.Type == pipeline.TypeTokens {
			a.tokens = f.Name
		}
	}
}

// run analyses one text, and passes read a row that is valid during the call.
func (a *analyzer) run(ctx context.Context, text string, read func(pipeline.Row) error) error {
	runner, ok := a.runners.Get().(*pipeline.Runner)
	if !ok {
		columns := slices.Concat([]string{a.tokens, a.words, a.output})
		for _, stop := range a.stops {
			columns = append(columns, stop[:]...)
		}
		var err error
		if runner, err = a.model.NewRunner(slices.Compact(slices.Sorted(slices.Values(columns)))...); err != nil {
			return err
		}
	}
	row, err := runner.TransformText(ctx, text)
	if err != nil {
		return err
	}
	defer a.runners.Put(runner)
	return read(row)
}

// column returns one of the columns of tokens for a text. A text that a stage drops has none.
func (a *analyzer) column(ctx context.Context, text, name string) (tokens []string, err error) {
	err = a.run(ctx, text, func(row pipeline.Row) (err error) {
		tokens, err = row.Tokens(name)
		return err
	})
	if errors.Is(err, pipeline.ErrDropped) {
		return nil, nil
	}
	return tokens, err
}

// query returns a result without hits: the terms of a text, and what became of its other words.
func (a *analyzer) query(ctx context.Context, text string) (Result, error) {
	r := Result{Query: text}
	var tokens []string
	err := a.run(ctx, text, func(row pipeline.Row) (err error) {
		tokens, _ = row.Tokens(a.tokens) // only the terms must not be null
		for _, stop := range a.stops {
			before := tokens
			if stop[0] != a.tokens {
				before, _ = row.Tokens(stop[0])
			}
			after, _ := row.Tokens(stop[1])
			r.StopWords = appendMissing(r.StopWords, before, after)
		}
		r.Terms, err = row.Tokens(a.output)
		return err
	})
	if errors.Is(err, pipeline.ErrDropped) {
		return r, nil
	}
	r.StopWords, r.Dropped = distinct(r.StopWords), distinct(a.droppedWords(ctx, text, tokens))
	return r, err
}

// appendMissing appends those of all that kept lacks. kept is a subsequence of all.
func appendMissing(dst, all, kept []string) []string {
	for _, token := range all {
		if len(kept) > 0 && kept[0] == token {
			kept = kept[1:]
		} else {
			dst = append(dst, token)
		}
	}
	return dst
}

// distinct keeps the first of each word.
func distinct(words []string) []string {
	if len(words) < 2 {
		return words
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(words, func(word string) (repeated bool) {
		repeated, seen[word] = seen[word], true
		return repeated
	})
}
