package similarity

import "textml.example/textml/internal/topk"

// A Hit is a row and its score against a query.
type Hit struct {
	Row   int
	Score float64
}

// sorted returns the rows that a search found with the best first, or nil if
// there are none. It reorders found.
func sorted(found []topk.Item) []Hit {
	topk.Sort(found)
	return asHits(found)
}

func asHits(found []topk.Item) []Hit {
	if len(found) == 0 {
		return nil
	}
	hits := make([]Hit, len(found))
	for i, item := range found {
		hits[i] = Hit{item.ID, item.Score}
	}
	return hits
}
