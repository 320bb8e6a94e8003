// Package topk keeps the k best of many scored items in a bounded heap.
package topk

import "slices"

// An Item is a numbered thing and its score, which is not NaN.
type Item struct {
	ID    int
	Score float64
}

// Beats is the order of every ranking: the higher score, and then the lower ID.
func (a Item) Beats(b Item) bool { return a.Score > b.Score || a.Score == b.Score && a.ID < b.ID }

// Sort puts the best item first.
func Sort(items []Item) {
	slices.SortFunc(items, func(a, b Item) int {
		switch {
		case a.Beats(b):
			return -1
		case b.Beats(a):
			return 1
		}
		return 0
	})
}

// A Heap keeps the k best items of those offered. Its memory grows with the
// items that it keeps, so k may be any size. The zero Heap keeps none.
type Heap struct {
	k     int
	items []Item // once there are k, a heap with the worst at the root
}

// Reset empties the heap, keeps its memory, and sets k.
func (h *Heap) Reset(k int) { h.k, h.items = max(k, 0), h.items[:0] }

// Full reports whether an item must beat Worst to be kept.
func (h *Heap) Full() bool { return len(h.items) == h.k }

// Worst returns the last of the k items of a full heap. k must not be 0.
func (h *Heap) Worst() Item { return h.items[0] }

// Items returns the kept items in no order. They are valid until the heap changes.
func (h *Heap) Items() []Item { return h.items }

// Sorted returns a copy of the kept items with the best first, or nil if there are none.
func (h *Heap) Sorted() []Item {
	items := append([]Item(nil), h.items...)
	Sort(items)
	return items
}

// Offer reports whether the item is among the best so far, and keeps it if so.
func (h *Heap) Offer(item Item) bool {
	if !h.Full() {
		if h.items = append(h.items, item); h.Full() {
			for i := h.k/2 - 1; i >= 0; i-- {
				h.sink(i, h.items[i])
			}
		}
		return true
	}
	if h.k == 0 || !item.Beats(h.items[0]) {
		return false
	}
	h.sink(0, item)
	return true
}

// sink puts an item in the place of items[i], or as far below as it belongs.
func (h *Heap) sink(i int, item Item) {
	items := h.items
	for child := 2*i + 1; child < len(items); i, child = child, 2*child+1 {
		if child+1 < len(items) && items[child].Beats(items[child+1]) {
			child++
		}
		if !item.Beats(items[child]) {
			break
		}
		items[i] = items[child]
	}
	items[i] = item
}
