package feature

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"strings"

	"textml.example/textml/internal/java/casing"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

//go:embed stopwords/*.txt
var stopWordLists embed.FS

// StopWords returns Spark's list for a language: danish, dutch, english,
// finnish, french, german, hungarian, italian, norwegian, portuguese, russian,
// spanish, swedish or turkish.
func StopWords(language string) ([]string, error) {
	list, err := stopWordLists.ReadFile("stopwords/" + strings.ToLower(language) + ".txt")
	if err == nil {
		return strings.Split(strings.TrimSuffix(string(list), "\n"), "\n"), nil
	}
	files, _ := stopWordLists.ReadDir("stopwords") // embedded, so it is there
	var known []string
	for _, f := range files {
		known = append(known, strings.TrimSuffix(f.Name(), ".txt"))
	}
	return nil, fmt.Errorf("feature: no stop words for language %q; there are lists for %s", language, strings.Join(known, ", "))
}

// StopWordsRemover drops the tokens that are on a list. A listed word that the
// tokenizer would cut apart never matches: `\W+` leaves "don" and "t" of "don't".
type StopWordsRemover struct {
	InputCol  string `param:"inputCol,input"`   // a tokens column
	OutputCol string `param:"outputCol,output"` // default "filtered"
	// InputCols and OutputCols, in place of the two above, filter several columns.
	InputCols  []string `param:"inputCols,input"`
	OutputCols []string `param:"outputCols,output"`

	// Language picks one of the lists of [StopWords]. Default "english".
	Language string `param:"language,own" default:"english"`
	// StopWords, unless nil, is the list itself. An empty list removes nothing.
	StopWords []string `param:"stopWords,keepempty"`
	// CaseSensitive compares tokens and words as they are, and not in lower case.
	CaseSensitive bool `param:"caseSensitive"`
	// Locale is the Java locale of that lowercasing. Default "en_US". As in
	// Spark, only a bare "tr", "az" or "lt" has rules of its own: "tr_TR"
	// lowercases as English does.
	Locale string `param:"locale" default:"en_US" zero:"en_US"`
}

func (r *StopWordsRemover) settings() (words []string, locale casing.Locale, err error) {
	params, err := param.Resolve(r)
	if err != nil {
		return nil, locale, err
	}
	if words = params.StopWords; words == nil {
		words, err = StopWords(params.Language)
	} else if r.Language != "" {
		err = errors.New("set Language or StopWords, but not both")
	}
	if err != nil {
		return nil, locale, param.Blame("Language", err)
	}
	locale, err = casing.ParseLocale(params.Locale)
	if strings.ContainsAny(r.Locale, "_-") { // Spark takes the whole name for the language
		locale = casing.Locale{}
	}
	return words, locale, param.Blame("Locale", err)
}

// Plan implements [pipeline.Stage].
func (r *StopWordsRemover) Plan(in pipeline.Schema) (plan pipeline.Plan, err error) {
	if _, _, err := r.settings(); err != nil {
		return plan, err
	}
	inputs, outputs, err := columnPairs(r.InputCol, r.OutputCol, r.InputCols, r.OutputCols)
	for i := range inputs {
		p, err := unary(in, inputs[i], pipeline.TypeTokens, tokensField(outputs[i]), "filtered")
		if err == nil {
			in, err = in.After(p)
		}
		if err != nil {
			return pipeline.Plan{}, err
		}
		plan.Inputs, plan.Outputs = append(plan.Inputs, p.Inputs...), append(plan.Outputs, p.Outputs...)
	}
	return plan, err
}

// NewKernel implements [pipeline.Transformer].
func (r *StopWordsRemover) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	words, locale, err := r.settings()
	if err != nil {
		return nil, err
	}
	if !r.CaseSensitive {
		lowered := make([]string, len(words))
		for i, word := range words {
			lowered[i] = string(locale.AppendLower(nil, word))
		}
		words = lowered
	}
	set := token.NewSet(words)
	filters := make([]stopFilter, len(p.Inputs))
	for i := range filters {
		filters[i] = stopFilter{set: set, exact: r.CaseSensitive, locale: locale}
	}
	return func(_ context.Context, b *pipeline.Batch) error {
		for i := range filters {
			b.Out[i] = listColumn(filters[i].apply(tokenList(b.In[i])))
		}
		return nil
	}, nil
}

type stopFilter struct {
	set    *token.Set
	exact  bool
	locale casing.Locale

	lowered []byte
	spans   []token.Span
	rows    []int
	out     token.List
}

func (f *stopFilter) apply(in *token.List) *token.List {
	f.spans, f.rows = f.spans[:0], append(f.rows[:0], 0)
	for row := range in.Len() {
		if f.exact || in.IsLower() {
			f.spans = f.set.AppendOthers(f.spans, in.Text(), in.Row(row))
		} else {
			for _, s := range in.Row(row) {
				if f.lowered = f.locale.AppendLower(f.lowered[:0], in.View(s)); !f.set.Has(f.lowered) {
					f.spans = append(f.spans, s)
				}
			}
		}
		f.rows = append(f.rows, len(f.spans))
	}
	f.out.Set(in.Text(), f.spans, f.rows)
	f.out.SetLower(in.IsLower())
	return &f.out
}
