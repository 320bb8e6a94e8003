package search

import (
	"math"

	"textml.example/textml/internal/topk"
)

// A collector keeps the best documents that a query may return. Their IDs in the
// heap are their numbers in the snapshot.
type collector struct {
	best   topk.Heap
	after  topk.Item // what ranks no lower than this was collected before
	filter func(id string) bool
	part   *part // whose documents are being offered

	// floor is the score under which no document is kept.
	floor float64
}

// beforeAll ranks above every document.
var beforeAll = topk.Item{ID: -1, Score: math.Inf(1)}

func (c *collector) reset(depth int, after topk.Item, filter func(string) bool) {
	c.best.Reset(depth)
	c.after, c.filter, c.floor = after, filter, math.SmallestNonzeroFloat64
}

func (c *collector) offer(doc uint32, score float64) {
	if score >= c.floor {
		c.consider(doc, score)
	}
}

func (c *collector) consider(doc uint32, score float64) {
	item := topk.Item{ID: c.part.firstDoc + int(doc), Score: score}
	if !c.after.Beats(item) || c.best.Full() && !item.Beats(c.best.Worst()) || c.part.deleted.has(doc) {
		return
	}
	if c.filter != nil && !c.filter(share(c.part.docs.id(doc))) {
		return
	}
	if c.best.Offer(item); c.best.Full() {
		c.floor = c.best.Worst().Score
	}
}
