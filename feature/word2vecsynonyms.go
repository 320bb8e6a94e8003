package feature

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"textml.example/textml/feature/internal/skipgram"
	"textml.example/textml/internal/topk"
	"textml.example/textml/linalg"
)

// ErrUnknownWord reports a word that is not in a model's vocabulary.
var ErrUnknownWord = errors.New("not in the vocabulary")

// A Synonym is a word and the cosine between its vector and a query.
type Synonym struct {
	Word       string
	Similarity float64
}

// FindSynonyms returns the n other words that are closest to word by cosine,
// or as many as there are. The closest is first, and ties are in the order of
// Words. It compares every vector. For a word that the model lacks, the error
// wraps [ErrUnknownWord].
func (m *Word2VecModel) FindSynonyms(word string, n int) ([]Synonym, error) {
	v, ok := m.Vector(word)
	if !ok {
		return nil, fmt.Errorf("feature: %.80q is %w", word, ErrUnknownWord)
	}
	return m.closest(v.Values(), n, m.words.Find([]byte(word)))
}

// FindSynonymsOfVector is FindSynonyms for any vector of the model's size, and
// leaves no word out. As in Spark, a zero vector has similarity 0 to all.
func (m *Word2VecModel) FindSynonymsOfVector(v linalg.Vector, n int) ([]Synonym, error) {
	if v.Len() != m.params.VectorSize {
		return nil, fmt.Errorf("feature: the vector has size %d, but the words have size %d", v.Len(), m.params.VectorSize)
	}
	return m.closest(v.Dense(), n, -1)
}

// closest ranks all words but skip. It overwrites query.
func (m *Word2VecModel) closest(query []float64, n, skip int) ([]Synonym, error) {
	if n < 1 {
		return nil, fmt.Errorf("feature: the number of synonyms is %d, and must be at least 1", n)
	}
	norm := floats.Norm(query, 2)
	if floats.HasNaN(query) || math.IsNaN(norm) || math.IsInf(norm, 0) {
		return nil, errors.New("feature: cannot find synonyms of a vector that has NaN or an infinity")
	}
	for i := range query {
		query[i] /= cmp.Or(norm, 1)
	}
	cosine := func(id int) float64 { return min(max(skipgram.Cosine(query, m.row(id)), -1), 1) }
	var best topk.Heap
	best.Reset(n)
	for id := range m.words.Len() {
		if score := cosine(id); id != skip {
			if math.IsNaN(score) { // a damaged vector comes last
				score = math.Inf(-1)
			}
			best.Offer(topk.Item{ID: id, Score: score})
		}
	}
	synonyms := make([]Synonym, 0, len(best.Items()))
	for _, item := range best.Sorted() {
		synonyms = append(synonyms, Synonym{string(m.words.Term(item.ID)), cosine(item.ID)})
	}
	return synonyms, nil
}
