package feature

import (
	"context"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/blevesearch/snowballstem"
	"github.com/blevesearch/snowballstem/arabic"
	"github.com/blevesearch/snowballstem/danish"
	"github.com/blevesearch/snowballstem/dutch"
	"github.com/blevesearch/snowballstem/english"
	"github.com/blevesearch/snowballstem/finnish"
	"github.com/blevesearch/snowballstem/french"
	"github.com/blevesearch/snowballstem/german"
	"github.com/blevesearch/snowballstem/hungarian"
	"github.com/blevesearch/snowballstem/irish"
	"github.com/blevesearch/snowballstem/italian"
	"github.com/blevesearch/snowballstem/norwegian"
	"github.com/blevesearch/snowballstem/portuguese"
	"github.com/blevesearch/snowballstem/romanian"
	"github.com/blevesearch/snowballstem/russian"
	"github.com/blevesearch/snowballstem/spanish"
	"github.com/blevesearch/snowballstem/swedish"
	"github.com/blevesearch/snowballstem/tamil"
	"github.com/blevesearch/snowballstem/turkish"

	"textml.example/textml/feature/internal/terrier"
	"textml.example/textml/internal/param"
	"textml.example/textml/internal/text/token"
	"textml.example/textml/pipeline"
)

// Stemmer replaces each token, which should be in lower case, with its stem:
// "running" and "runs" both become "run". A token of over 255 bytes is no word,
// and stays as it is. Spark has no such stage.
type Stemmer struct {
	InputCol  string `param:"inputCol,input"`   // a tokens column
	OutputCol string `param:"outputCol,output"` // default "stems"

	// Language is by default "english": Porter's algorithm as the Terrier
	// search engine has it. The others are Snowball's: arabic, danish, dutch,
	// finnish, french, german, hungarian, irish, italian, norwegian, portuguese,
	// romanian, russian, spanish, swedish, tamil, turkish, and porter2 for its
	// English.
	Language string `param:"language" default:"english" zero:"english"`
}

var snowballStemmers = map[string]func(*snowballstem.Env) bool{
	"arabic":     arabic.Stem,
	"danish":     danish.Stem,
	"dutch":      dutch.Stem,
	"finnish":    finnish.Stem,
	"french":     french.Stem,
	"german":     german.Stem,
	"hungarian":  hungarian.Stem,
	"irish":      irish.Stem,
	"italian":    italian.Stem,
	"norwegian":  norwegian.Stem,
	"portuguese": portuguese.Stem,
	"romanian":   romanian.Stem,
	"russian":    russian.Stem,
	"spanish":    spanish.Stem,
	"swedish":    swedish.Stem,
	"tamil":      tamil.Stem,
	"turkish":    turkish.Stem,
	"porter2":    english.Stem,
}

// algorithm returns a function that appends the stem of a word to dst.
func (s *Stemmer) algorithm() (func(dst, word []byte) []byte, error) {
	params, err := param.Resolve(s)
	if err != nil {
		return nil, err
	}
	language := strings.ToLower(params.Language)
	if language == "english" {
		return terrier.AppendStem, nil
	}
	stem, ok := snowballStemmers[language]
	if !ok {
		return nil, param.Errorf("Language", "no stemmer for language %q; there are stemmers for english, %s",
			s.Language, strings.Join(slices.Sorted(maps.Keys(snowballStemmers)), ", "))
	}
	env := snowballstem.NewEnv("")
	return func(dst, word []byte) []byte {
		if utf8.Valid(word) { // Snowball steps by character, and trusts the encoding
			env.SetCurrent(string(word))
			if stem(env); env.Current() != "" {
				return append(dst, env.Current()...)
			}
		}
		return append(dst, word...)
	}, nil
}

// Plan implements [pipeline.Stage].
func (s *Stemmer) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	if _, err := s.algorithm(); err != nil {
		return pipeline.Plan{}, err
	}
	return unary(in, s.InputCol, pipeline.TypeTokens, tokensField(s.OutputCol), "stems")
}

// NewKernel implements [pipeline.Transformer].
func (s *Stemmer) NewKernel(pipeline.Plan) (pipeline.Kernel, error) {
	stem, err := s.algorithm()
	if err != nil {
		return nil, err
	}
	return (&stemKernel{stem: stem}).run, nil
}

const (
	maxStemmed = 255 // some Snowball stemmers take quadratic time

	// A kernel forgets its stems when it has more words or bytes than this.
	stemCacheWords = 1<<17 - 1<<14
	stemCacheBytes = 4 << 20
)

// A stemKernel stems each distinct word once. Its output points into the cache.
type stemKernel struct {
	stem func(dst, word []byte) []byte

	words token.Table
	stems []token.Span // for each word, its stem in text
	text  []byte

	ids   []int32
	spans []token.Span
	rows  []int
	out   token.List
}

func (k *stemKernel) run(_ context.Context, b *pipeline.Batch) error {
	if len(k.stems) > stemCacheWords || len(k.text) > stemCacheBytes {
		k.words, k.stems, k.text = token.Table{}, k.stems[:0], k.text[:0]
		k.words.Grow(stemCacheWords)
	}
	in := tokenList(b.In[0])
	k.ids = k.words.AddAll(k.ids[:0], in.Text(), in.Spans())
	for id := len(k.stems); id < k.words.Len(); id++ {
		start := len(k.text)
		if word := k.words.Term(id); len(word) > maxStemmed {
			k.text = append(k.text, word...)
		} else {
			k.text = k.stem(k.text, word)
		}
		if len(k.text) > token.MaxBytes {
			return token.ErrTooLarge
		}
		k.stems = append(k.stems, token.Span{Start: uint32(start), End: uint32(len(k.text))})
	}
	k.text = slices.Grow(k.text, token.Pad)
	k.spans = slices.Grow(k.spans[:0], len(k.ids))[:len(k.ids)]
	spans, stems := k.spans, k.stems
	for i, id := range k.ids {
		spans[i] = stems[id]
	}
	k.rows = append(k.rows[:0], 0)
	for row := range in.Len() {
		k.rows = append(k.rows, k.rows[row]+len(in.Row(row)))
	}
	k.out.Set(k.text, k.spans, k.rows)
	b.Out[0] = listColumn(&k.out)
	return nil
}
