package main

import (
	"cmp"
	"context"
	_ "embed"
	"html/template"
	"io"
	"maps"
	"math"
	"slices"
	"time"

	"textml.example/textml/feature"
	"textml.example/textml/internal/text/plaintext"
	"textml.example/textml/linalg"
	"textml.example/textml/pipeline"
)

//go:embed report.html
var reportTemplate string

type report struct {
	Input, Method         string
	Documents, Vocabulary int
	Hashed                bool
	Timings               []timing
	Longest               time.Duration
	Spaces                []feature.Collisions // the lab's first
	Reference             document
	Nearest, Samples      []document
}

type document struct {
	Row   int
	Text  string
	Score float64
	Terms []term
}

type term struct {
	Word   string
	Weight float64
}

func (l *lab) writeReport(ctx context.Context, w io.Writer) error {
	r := report{
		Input: cmp.Or(l.input, "the embedded sample"), Method: l.method(), Hashed: !l.word2vec,
		Documents: len(l.texts), Vocabulary: l.vocabulary.Len(), Timings: l.log.timings,
	}
	for _, t := range r.Timings {
		r.Longest = max(r.Longest, t.Elapsed)
	}
	for size := int64(l.numFeatures); size <= math.MaxInt32 && len(r.Spaces) < 5; size *= 4 {
		r.Spaces = append(r.Spaces, l.vocabulary.Collisions(int(size)))
	}
	reference, err := l.weights(ctx, l.doc)
	if err != nil {
		return err
	}
	r.Reference = l.document(l.doc, 0, reference)
	for _, hit := range l.nearest {
		shared, err := l.weights(ctx, hit.Row)
		if err != nil {
			return err
		}
		for word := range shared {
			if weight, both := reference[word]; both {
				shared[word] *= weight
			} else {
				delete(shared, word)
			}
		}
		r.Nearest = append(r.Nearest, l.document(hit.Row, hit.Score, shared))
	}
	for row := range min(samples, len(l.texts)) {
		weights, err := l.weights(ctx, row)
		if err != nil {
			return err
		}
		r.Samples = append(r.Samples, l.document(row, 0, weights))
	}
	page, err := template.New("report").Funcs(template.FuncMap{
		"percent": func(part, whole int) float64 { return 100 * float64(part) / float64(max(whole, 1)) },
		"share":   func(d time.Duration) float64 { return 100 * d.Seconds() / r.Longest.Seconds() },
		"ms":      func(d time.Duration) float64 { return d.Seconds() * 1e3 },
	}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, r)
}

// weights returns what each term of a document means to its normalized vector:
// the value at the term's index or, for Word2Vec, the cosine of the term's vector.
func (l *lab) weights(ctx context.Context, row int) (map[string]float64, error) {
	out, err := l.plain.model.TransformText(ctx, l.texts[row], "terms")
	if err != nil {
		return nil, err
	}
	words, err := out.Tokens("terms")
	if err != nil {
		return nil, err
	}
	vector, weights := l.normalized.vectors.Row(row), map[string]float64{}
	embedding, _ := pipeline.Find[*feature.Word2VecModel](l.plain.model)
	for _, word := range words {
		if embedding == nil {
			weights[word] = vector.AtVec(l.hashing().IndexOf(word))
		} else if v, known := embedding.Vector(word); known {
			if weights[word], err = linalg.Cosine(v, vector); err != nil {
				return nil, err
			}
		}
	}
	return weights, nil
}

// document describes a row by its heaviest terms.
func (l *lab) document(row int, score float64, weights map[string]float64) document {
	d := document{Row: row, Text: plaintext.Preview(l.texts[row], 200), Score: score}
	words := slices.SortedFunc(maps.Keys(weights), func(a, b string) int {
		return cmp.Or(cmp.Compare(weights[b], weights[a]), cmp.Compare(a, b))
	})
	for _, word := range words[:min(8, len(words))] {
		d.Terms = append(d.Terms, term{cmp.Or(plaintext.Preview(word, 40), "(empty token)"), weights[word]})
	}
	return d
}
