package main

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// pipelineFlags describe the TF-IDF pipeline of vectorize, similar and fit.
type pipelineFlags struct {
	tokenizer, pattern, stopWords string
	numFeatures                   int
	normalize                     bool
	cleaning                      cleaningFlags
}

const defaultPattern = `\s+|[.,;!?()"']`

// pipelineFlagNames lists what register adds, for commands that can take a saved model instead.
func pipelineFlagNames() []string {
	return []string{"tokenizer", "pattern", "stop-words", "num-features", "normalize", "join", "strip-tags", "strip-urls", "replace"}
}

func (f *pipelineFlags) register(cmd *cobra.Command) {
	f.cleaning.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.tokenizer, "tokenizer", "regex", "split text by `regex|whitespace`; whitespace is Spark's plain Tokenizer")
	flags.StringVar(&f.pattern, "pattern", defaultPattern, "the Java `regex` that matches the gaps between tokens")
	flags.StringVar(&f.stopWords, "stop-words", "english", "the words to drop: `LANGUAGE|FILE|none`")
	flags.IntVar(&f.numFeatures, "num-features", 1<<18, "hash terms into vectors of size `N`")
	flags.BoolVar(&f.normalize, "normalize", false, "scale each vector to length 1")
}

// featuresColumn is the output of the flags' stages.
const featuresColumn = "features"

// stages checks the flags and returns their stages, the last of which writes
// featuresColumn. readWords reads a file of stop words.
func (a *app) stages(ctx context.Context, f *pipelineFlags, readWords func(path string) ([]string, error)) ([]pipeline.Stage, error) {
	var tokenizer pipeline.Transformer
	switch {
	case f.numFeatures < 1 || f.numFeatures > math.MaxInt32:
		return nil, usagef("--num-features %d is not between 1 and %d", f.numFeatures, math.MaxInt32)
	case f.tokenizer == "regex" && f.pattern == "":
		tokenizer = &feature.RegexTokenizer{Pattern: "(?:)"}
	case f.tokenizer == "regex":
		tokenizer = &feature.RegexTokenizer{Pattern: f.pattern}
	case f.tokenizer != "whitespace":
		return nil, usagef("--tokenizer %q is neither regex nor whitespace", f.tokenizer)
	case f.pattern != defaultPattern:
		return nil, usagef("--pattern does not go with --tokenizer whitespace")
	default:
		tokenizer = &feature.Tokenizer{}
	}
	if _, err := tokenizer.Plan(pipeline.OpenSchema()); err != nil {
		return nil, usagef("--pattern: %w", err)
	}
	stages := []pipeline.Stage{tokenizer}
	if cleaner, err := f.cleaning.cleaner(); err != nil {
		return nil, err
	} else if cleaner != nil && len(cleaner.InputCols) == 0 { // else it is a joining
		stages = []pipeline.Stage{cleaner, tokenizer}
	}
	words, err := a.stopWords(ctx, f.stopWords, tokenizer, readWords)
	if err != nil {
		return nil, err
	}
	if len(words) > 0 {
		stages = append(stages, &feature.StopWordsRemover{StopWords: words})
	}
	stages = append(stages, &feature.HashingTF{NumFeatures: f.numFeatures})
	if f.normalize {
		stages = append(stages, &feature.IDF{}, &feature.Normalizer{OutputCol: featuresColumn})
	} else {
		stages = append(stages, &feature.IDF{OutputCol: featuresColumn})
	}
	if _, err := pipeline.New(stages...).Plan(pipeline.OpenSchema()); err != nil {
		return nil, usageError{err}
	}
	return stages, nil
}

// stopWords resolves --stop-words LANGUAGE|FILE|none; none is an empty list.
// It warns of words in a file that the tokenizer can never produce.
func (a *app) stopWords(ctx context.Context, value string, tokenizer pipeline.Transformer, readWords func(string) ([]string, error)) ([]string, error) {
	if value == "none" {
		return []string{}, nil
	}
	words, noLanguage := feature.StopWords(value)
	if noLanguage == nil {
		return words, nil
	}
	words, err := readWords(value)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(value, `./\`) {
		return nil, usagef("--stop-words: no file of that name, and %w", noLanguage)
	}
	if err != nil {
		return nil, err
	}
	runner, err := pipeline.NewModel(tokenizer).NewRunner()
	if err != nil {
		return nil, err
	}
	cut := slices.DeleteFunc(slices.Clone(words), func(word string) bool {
		row, _ := runner.TransformText(ctx, word) // a failure shows again on the documents
		tokens, _ := row.Tokens("tokens")
		return len(tokens) == 1 && strings.EqualFold(tokens[0], word)
	})
	if len(cut) > 0 {
		a.logf("warning: %d of the stop words in %s can never match a token, such as %q", len(cut), value, cut[0])
	}
	return append([]string{}, words...), nil
}

// textAnd narrows data to its text and the named columns, so that a field that
// happens to be called "features" is not in the stages' way.
func (a *app) textAnd(data pipeline.Dataset, columns ...string) (pipeline.Dataset, error) {
	text := data.Schema().Default()
	return a.backend.stream(pipeline.NewModel(), data, append(without(columns, text), text)...)
}

func without(names []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(s string) bool { return s == name })
}
