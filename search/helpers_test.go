package search_test

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
	"textml.example/textml/search"
)

type article struct{ id, title, text string }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func frameOf(articles []article, titled bool) *pipeline.Frame {
	var ids, titles, texts []string
	for _, a := range articles {
		ids, titles, texts = append(ids, a.id), append(titles, a.title), append(texts, a.text)
	}
	f := must(must(new(pipeline.Frame).With("id", pipeline.StringColumn(ids))).With("text", pipeline.StringColumn(texts)))
	if titled {
		f = must(f.With("title", pipeline.StringColumn(titles)))
	}
	return f
}

// batched is a frame that comes in batches of a given size, and then fails if err is set.
type batched struct {
	*pipeline.Frame
	size int
	err  error
}

func (b batched) Batches(context.Context) iter.Seq2[*pipeline.Frame, error] {
	return func(yield func(*pipeline.Frame, error) bool) {
		for i := 0; i < b.Len(); i += b.size {
			if !yield(b.Slice(i, min(i+b.size, b.Len())), nil) {
				return
			}
		}
		if b.err != nil {
			yield(nil, b.err)
		}
	}
}

func ids(r search.Result) (out []string) {
	for _, h := range r.Hits {
		out = append(out, h.ID)
	}
	return out
}

// A scenario is a random corpus of few words, full of ties, repeated titles and
// negative scores, with queries and options.
type scenario struct {
	articles     []article
	titled       bool
	queries      []string
	scorer       search.Scorer
	k            int
	distance     float64
	keepUntitled bool
	filter       func(id string) bool
}

var scorers = []search.Scorer{
	search.DPH{}, search.BM25{}, search.BM25{K1: new(0.0)}, &search.BM25{B: new(1.0)},
	search.ScorerFunc(func(m search.Match) float64 { return math.Sin(m.TermFreq*m.Length + m.DocFreq) }),
	search.ScorerFunc(func(m search.Match) float64 { return 0.1 * (math.Mod(m.DocFreq+m.TermFreq, 4) - 1) }),
	search.LuceneBM25{}, &search.LuceneBM25{K1: new(2.0), B: new(0.3)},
}

func drawWords(rng *rand.Rand, n int, vocabulary float64) string {
	var b strings.Builder
	for range n {
		fmt.Fprintf(&b, "w%d ", int(math.Pow(vocabulary, rng.Float64())))
	}
	return b.String()
}

func drawTitle(rng *rand.Rand) string {
	letters, title := []rune("abA😀 "), make([]rune, rng.IntN(7))
	for j := range title {
		title[j] = letters[rng.IntN(len(letters))]
	}
	return string(title)
}

func drawScenario(t *rapid.T) scenario {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	vocabulary := []float64{4, 30, 600}[rng.IntN(3)]
	s := scenario{titled: rng.IntN(4) > 0}
	s.drawOptions(rng)
	for i := range []int{0, 5, 5, 80, 80, 80, 300}[rng.IntN(7)] {
		s.articles = append(s.articles, article{fmt.Sprint("id", i), drawTitle(rng), drawWords(rng, rng.IntN(12), vocabulary)})
	}
	for _, n := range []int{0, 1, 2, 3, 3, 5, 14} {
		s.queries = append(s.queries, drawWords(rng, n, vocabulary))
	}
	return s
}

func (s *scenario) drawOptions(rng *rand.Rand) {
	s.scorer, s.k = scorers[rng.IntN(len(scorers))], []int{1, 3, 10, 40}[rng.IntN(4)]
	s.distance, s.keepUntitled, s.filter = []float64{0, 0.2, 0.5, 0.5, 1}[rng.IntN(5)], rng.IntN(4) == 0, nil
	if most := byte('0' + rng.IntN(30)); most < '9' {
		s.filter = func(id string) bool { return id[len(id)-1] <= most }
	}
}

func (s scenario) options() []search.Option {
	opts := []search.Option{
		search.Analysis(&feature.TerrierTokenizer{}), search.ScoreBy(s.scorer),
		search.Top(s.k), search.TitleDistance(s.distance), search.Explain(),
	}
	if s.keepUntitled {
		opts = append(opts, search.KeepUntitled())
	}
	if s.filter != nil {
		opts = append(opts, search.Filter(s.filter))
	}
	return opts
}

// check holds results to a ranking by brute force, to the last bit.
func (s scenario) check(t require.TestingT, results []search.Result, err error) {
	require.NoError(t, err)
	require.Len(t, results, len(s.queries))
	var counts []map[string]float64
	var lengths []float64
	docFreq, corpusFreq, total := map[string]float64{}, map[string]float64{}, 0.0
	for _, a := range s.articles {
		terms, count := strings.Fields(a.text), map[string]float64{}
		for _, term := range terms {
			if count[term]++; count[term] == 1 {
				docFreq[term]++
			}
			corpusFreq[term]++
			total++
		}
		counts, lengths = append(counts, count), append(lengths, float64(len(terms)))
	}
	n := float64(len(s.articles))
	for i, query := range s.queries {
		var matches []search.Hit
		for row, a := range s.articles {
			h := search.Hit{Row: row, ID: a.id}
			for term := range strings.FieldsSeq(query) {
				if tf := counts[row][term]; tf > 0 {
					m := search.Match{TermFreq: tf, Length: lengths[row], DocFreq: docFreq[term], CorpusFreq: corpusFreq[term], Docs: n, AvgLength: total / n}
					score := s.scorer.Score(m)
					h.Terms, h.Score = append(h.Terms, search.TermScore{Term: term, Score: score, Match: m}), h.Score+score
				}
			}
			if s.titled && strings.TrimSpace(a.title) != "" {
				h.Title = a.title
			}
			if h.Terms != nil {
				matches = append(matches, h)
			}
		}
		slices.SortStableFunc(matches, func(a, b search.Hit) int { return cmp.Compare(b.Score, a.Score) })
		require.Equal(t, s.pick(query, matches), results[i])
	}
}

// pick applies the filter and the title rules to all the documents that match, the best first.
func (s scenario) pick(query string, matches []search.Hit) search.Result {
	r := search.Result{Query: query, Terms: append([]string{}, strings.Fields(query)...), Empty: search.NoMatch}
	rank := 0
	for _, h := range matches {
		if s.filter != nil && !s.filter(h.ID) {
			r.Empty = max(r.Empty, search.AllFiltered)
			continue
		}
		untitled := s.titled && h.Title == "" && !s.keepUntitled
		if r.Empty = max(r.Empty, search.AllUntitled); !untitled {
			r.Empty = search.NoPositiveScore
		}
		near := func(k search.Hit) bool {
			return k.Title != "" && h.Title != "" && titleDistance(k.Title, h.Title) < s.distance
		}
		switch rank++; {
		case h.Score <= 0 || len(r.Hits) == s.k:
		case !untitled && !slices.ContainsFunc(r.Hits, near):
			r.Hits = append(r.Hits, h)
		case rank <= s.k && untitled:
			r.Untitled++
		case rank <= s.k:
			r.NearTitles++
		}
	}
	if len(r.Hits) > 0 {
		r.Empty = search.NotEmpty
	} else if len(r.Terms) == 0 {
		r.Empty = search.NoTerms
	}
	r.NoPositiveScore = r.Empty == search.NoPositiveScore
	return r
}

func titleDistance(s, t string) float64 {
	a, b := utf16.Encode([]rune(s)), utf16.Encode([]rune(t))
	var table [16][16]int
	for i := range len(a) + 1 {
		for j := range len(b) + 1 {
			switch {
			case i == 0 || j == 0:
				table[i][j] = i + j
			case a[i-1] == b[j-1]:
				table[i][j] = table[i-1][j-1]
			default:
				table[i][j] = 1 + min(table[i-1][j-1], table[i-1][j], table[i][j-1])
			}
		}
	}
	return float64(table[len(a)][len(b)]) / float64(max(len(a), len(b)))
}

// fixtureArticles are what testdata/v1.index was built from.
var fixtureArticles = []article{
	{"a", "Ferry returns", "Ferry returns. The ferry sailed from the harbour again."},
	{"b", "Ferry returns!", "Ferry returns! It left the harbour at nine, after a winter of repairs."},
	{"c", " ", "A ferry with no title"},
	{"d", "Café on the quay", "Café on the quay. Ferries and their passengers bring it trade."},
	{"e", "Otters are back", "Otters are back in the river."},
	{"f", "Nothing", ""},
	{"g", "Apple harvest", "Apple harvest breaks records in the valley."},
	{"h", "Eclipse tonight", "Eclipse tonight, if the sky is clear."},
	{"i", "Library hours", "Library hours grow longer."},
}
