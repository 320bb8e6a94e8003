package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

// articleFlags say how search and index read articles and turn them into terms.
type articleFlags struct {
	input                                   inputFlags
	preset, idField                         string
	keepUntitled                            bool
	paragraphs                              int
	language, tokenizer, stopWords, stemmer string
}

func (f *articleFlags) register(cmd *cobra.Command) {
	f.input.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.preset, "preset", newsPreset, "the defaults for `news|general` text; an index keeps its own")
	flags.StringVar(&f.idField, "id-field", "",
		"the `FIELD` that holds the id (default id, _id, docid, doc_id, docno or pid)")
	flags.BoolVar(&f.keepUntitled, "keep-untitled", false, "find news articles that have no title too")
	flags.IntVar(&f.paragraphs, "paragraphs", 5, "an article's text is its title and its first `N` paragraphs")
	flags.StringVar(&f.language, "language", "english",
		"the `LANGUAGE`, such as german or zh, which sets the tokenizer, stop words and stemmer; any suits all scripts")
	flags.StringVar(&f.tokenizer, "tokenizer", "",
		"cut text by `terrier|unicode` rules (default terrier for English news)")
	flags.StringVar(&f.stopWords, "stop-words", "", "the words to drop: `LANGUAGE|FILE|none` (default the language's)")
	flags.StringVar(&f.stemmer, "stemmer", "", "the stemmer: `LANGUAGE|none` (default the language's)")
}

// articles opens the articles in paths.
func (a *app) articles(cmd *cobra.Command, f *articleFlags, paths []string) (source, error) {
	if f.paragraphs < 0 {
		return nil, usagef("--paragraphs %d is negative", f.paragraphs)
	}
	opts := []dataset.Option{dataset.Articles(f.paragraphs), dataset.EmptyIDs(), dataset.OptionalTitles()}
	if f.idField != "" {
		opts = append(opts, dataset.IDField(f.idField))
	} else if cmd.Flags().Changed("id-field") {
		return nil, usagef("--id-field is empty")
	}
	return a.openData(cmd, &f.input, paths, opts...)
}

// readArticles calls read, and calls it again if the titles of news first appeared
// late: only then is it known that the articles before them lack one.
func readArticles(ctx context.Context, docs source, read func() error) error {
	err := read()
	if err != nil || docs == nil || !slices.Contains(docs.Stats().Unlisted, "title") {
		return err
	}
	if err := docs.ScanFields(ctx); err != nil {
		return err
	}
	return read()
}

// reportUnnamed says that documents go by numbers which their files do not have.
func (a *app) reportUnnamed(f *articleFlags, stats dataset.Stats) {
	switch {
	case stats.Unnamed == 0:
	case stats.Unnamed == stats.Rows && f.idField == "":
		a.logf("the documents have no ids, so they go by their row numbers, from 0; --id-field names a field with ids")
	default:
		a.logf("warning: row numbers, from 0, stand in for the ids of %d of %s",
			stats.Unnamed, counted(stats.Rows, "document"))
	}
}

// The values of --preset, which are also those of an index's Preset.
const newsPreset, generalPreset = "news", "general"

// indexOptions returns the options that an index keeps.
func (a *app) indexOptions(cmd *cobra.Command, f *articleFlags) ([]search.Option, error) {
	if f.preset != newsPreset && f.preset != generalPreset {
		return nil, usagef("--preset %q is neither news nor general", f.preset)
	}
	opts, err := a.analysis(cmd, f)
	if f.preset == generalPreset {
		opts = append(opts, search.General())
	}
	if f.keepUntitled {
		opts = append(opts, search.KeepUntitled())
	}
	return opts, err
}

// openIndex opens a saved index with the indexOptions, and sets f's preset to the index's.
func openIndex(cmd *cobra.Command, f *articleFlags, path string, opts []search.Option) (*search.Index, error) {
	index, err := search.Open(path, opts...)
	if err != nil {
		return nil, err
	}
	if cmd.Flags().Changed("preset") && f.preset != index.Preset() {
		return nil, fmt.Errorf("%s has the %s preset, and keeps it: build it again with --preset %s",
			path, index.Preset(), f.preset)
	}
	f.preset = index.Preset()
	return index, nil
}

// searchLanguages pairs the names that --language takes with their ISO codes.
const searchLanguages = `arabic:ar bengali:bn bulgarian:bg burmese:my chinese:zh czech:cs danish:da dutch:nl english:en
	finnish:fi french:fr german:de greek:el hebrew:he hindi:hi hungarian:hu indonesian:id irish:ga italian:it
	japanese:ja khmer:km korean:ko lao:lo norwegian:no persian:fa polish:pl portuguese:pt romanian:ro russian:ru
	spanish:es swedish:sv tamil:ta thai:th turkish:tr ukrainian:uk urdu:ur vietnamese:vi any:none`

func languageName(value string) (string, error) {
	var names []string
	for pair := range strings.FieldsSeq(searchLanguages) {
		name, code, _ := strings.Cut(pair, ":")
		if strings.EqualFold(value, name) || strings.EqualFold(value, code) {
			return name, nil
		}
		names = append(names, name)
	}
	return "", usagef("--language %q is none of %s", value, strings.Join(names, ", "))
}

// analysis returns the option of the flags' stages, or none if no flag asks for
// any: a new index then has the default analysis, and a saved one its own.
func (a *app) analysis(cmd *cobra.Command, f *articleFlags) ([]search.Option, error) {
	if !slices.ContainsFunc([]string{"language", "tokenizer", "stop-words", "stemmer"}, cmd.Flags().Changed) {
		return nil, nil
	}
	language, err := languageName(f.language)
	if err != nil {
		return nil, err
	}
	locale := map[string]string{"turkish": "tr"}[language]
	var tokenizer pipeline.Transformer = &feature.UnicodeTokenizer{Locale: locale}
	switch {
	case f.tokenizer == "terrier" || f.tokenizer == "" && language == "english" && f.preset == newsPreset:
		tokenizer = &feature.TerrierTokenizer{}
	case f.tokenizer != "" && f.tokenizer != "unicode":
		return nil, usagef("--tokenizer %q is neither terrier nor unicode", f.tokenizer)
	}
	stages := []pipeline.Transformer{tokenizer}

	words, _ := feature.StopWords(language) // a language may have no list
	if f.stopWords != "" {
		read := func(path string) ([]string, error) { return a.readWords(&f.input, path) }
		words, err = a.stopWords(cmd.Context(), f.stopWords, tokenizer, read)
		if err != nil {
			return nil, err
		}
	}
	if len(words) > 0 {
		stages = append(stages, &feature.StopWordsRemover{StopWords: words, Locale: locale})
	}

	stemmer := &feature.Stemmer{Language: cmp.Or(f.stemmer, language)}
	if f.stemmer == "" && language == "english" && f.preset == generalPreset {
		stemmer.Language = "porter2"
	}
	if _, err := stemmer.Plan(pipeline.OpenSchema()); err == nil {
		stages = append(stages, stemmer)
	} else if f.stemmer != "" && f.stemmer != "none" {
		return nil, usagef("--stemmer: %w", err)
	}
	return []search.Option{search.Analysis(stages...)}, nil
}
