package search

import "strconv"

// A Result is the answer to one query.
type Result struct {
	Query string
	// Terms is what the analysis made of the query. It is empty for a query of
	// only stop words.
	Terms []string
	// Dropped has the query's words that the tokenizer dropped, whole or in part.
	// The default one drops "48213", and makes "z" and "rich" of "Zürich".
	Dropped []string
	// StopWords has the query's tokens that a stop list removed.
	StopWords []string

	// Hits has the best documents, the best first.
	Hits []Hit
	// NearTitles is how many of the k best documents are not among the Hits
	// because their titles are near a better one's. TitleDistance(0) shows them.
	NearTitles int
	// Untitled is how many of the k best documents are not among the Hits
	// because they have no title. [KeepUntitled] shows them. A file of format 1
	// has no scores for those it was saved with, so they count only where they
	// match and the ranking has room for them, and then even with KeepUntitled.
	Untitled int

	// Empty says why Hits is empty, if it is.
	Empty Reason
	// NoPositiveScore reports that Empty is [NoPositiveScore].
	NoPositiveScore bool
}

func (r *Result) setEmpty(why Reason) { r.Empty, r.NoPositiveScore = why, why == NoPositiveScore }

// A Reason says why a [Result] has no hits. Each rules out those before it.
type Reason int

// The reasons for a result without hits.
const (
	// NotEmpty is the Reason of a result that has hits.
	NotEmpty Reason = iota
	// NoTerms means that the analysis left nothing of the query. The result's
	// Dropped and StopWords say what became of its words.
	NoTerms
	// NoMatch means that no document has a term of the query.
	NoMatch
	// AllFiltered means that the [Filter] refused every document that has one.
	AllFiltered
	// AllUntitled means that every such document that is left has no title.
	AllUntitled
	// NoPositiveScore means that documents which could be returned match, and
	// none scores above zero. [BM25] does that to very common terms, and [DPH]
	// also to a document that has little else than the term. [LuceneBM25] never does.
	NoPositiveScore
)

// String returns a clause for a message, such as "no document has a term of the query".
func (r Reason) String() string {
	if r < NotEmpty || r > NoPositiveScore {
		return "Reason(" + strconv.Itoa(int(r)) + ")"
	}
	return [...]string{
		NotEmpty:        "there are hits",
		NoTerms:         "the analysis leaves no term of the query",
		NoMatch:         "no document has a term of the query",
		AllFiltered:     "the filter refuses every document that matches",
		AllUntitled:     "the documents that match have no title",
		NoPositiveScore: "documents match, but the scorer gives them no score above zero",
	}[r]
}

// A Hit is a document that a query found.
type Hit struct {
	Row   int // the document's position among those in the corpus, from 0
	ID    string
	Title string // empty for a document without one
	Score float64
	// Terms has, with the option [Explain], each term of the query that is in
	// the document, in the query's order. Their scores add up to Score.
	Terms []TermScore
}

// A TermScore is one term's part in the score of a [Hit].
type TermScore struct {
	Term  string
	Score float64
	Match // what the scorer was given
}
