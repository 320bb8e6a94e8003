package skipgram

import (
	"math/bits"
	"sync"

	"textml.example/textml/internal/hugepage"
)

// stripes is the number of locks on a table.
const stripes = 32

// saturation sets how much merge holds back. With much more, dozens of workers
// diverge. With much less, the busy rows lag and the words' vectors make up for
// it with a component that they all share, which spoils their cosines.
const saturation = 32

// A table is the rows that all workers share.
type table struct {
	stride   int // the size of a row, padded with zeros to a multiple of lanes
	values   []float32
	versions []uint32 // how many merges each row has had
	locks    [stripes]struct {
		sync.Mutex
		_ [56]byte // a cache line each
	}
}

func newTable(rows, stride int) *table {
	t := &table{stride: stride, values: make([]float32, rows*stride), versions: make([]uint32, rows)}
	hugepage.Advise(t.values) // training jumps all over them
	return t
}

func (t *table) row(id int32) []float32 { return t.values[int(id)*t.stride:][:t.stride] }

// stripe returns which lock guards a row and its version.
func stripe(id int32) int32 { return id >> 4 & (stripes - 1) }

// A cache is one worker's copies of the rows of a round. Its use goes: any
// number of calls to use, then load, training on values, and merge.
type cache struct {
	table  *table
	alone  bool    // no other cache has the table
	index  []entry // a hash table of the copies
	copies []rowCopy
	groups [stripes][]int32 // the places in copies, by stripe

	values, loaded []float32 // the copies as they are, and as they were loaded
}

// An entry has a row and its place in copies plus 1, or else zeros.
type entry struct{ id, place int32 }

type rowCopy struct {
	id      int32
	version uint32
	steps   float32 // how many updates it gets in this round
}

// newCache returns a cache for rounds of at most so many rows.
func newCache(t *table, rows int, alone bool) cache {
	return cache{table: t, alone: alone, index: make([]entry, 2<<bits.Len(uint(rows)))}
}

// use notes that a row is to get some more updates, and returns its offset in values.
func (c *cache) use(id int32, steps float32) int {
	i := int(uint64(uint32(id)*0x9e3779b1) * uint64(len(c.index)) >> 32)
	for c.index[i].id != id && c.index[i].place != 0 {
		i = (i + 1) & (len(c.index) - 1)
	}
	e := &c.index[i]
	if e.place == 0 {
		c.groups[stripe(id)] = append(c.groups[stripe(id)], int32(len(c.copies)))
		c.copies = append(c.copies, rowCopy{id: id})
		*e = entry{id, int32(len(c.copies))}
		prefetch(c.table.row(id), &c.table.versions[id])
	}
	c.copies[e.place-1].steps += steps
	return int(e.place-1) * c.table.stride
}

func (c *cache) load() {
	t := c.table
	if n := len(c.copies) * t.stride; n > len(c.values) {
		c.values, c.loaded = make([]float32, n+n/4), make([]float32, n+n/4)
	}
	c.eachLocked(func(r *rowCopy, at int) {
		r.version = t.versions[r.id]
		copy(c.values[at:], t.row(r.id))
		if !c.alone {
			copy(c.loaded[at:], t.row(r.id))
		}
	})
}

// merge puts what the copies have learned at this rate into the table, and
// empties the cache.
//
// A row that others have changed meanwhile gets the copy's change added. On a
// busy row, many workers correct the same error, and the sum of their changes
// would overshoot further in every round. So the change shrinks from the sum
// towards the mean as steps × rate, which measures how far a copy can have
// got, grows to saturation.
func (c *cache) merge(rate float32) {
	t := c.table
	c.eachLocked(func(r *rowCopy, at int) {
		if others := t.versions[r.id] - r.version; others == 0 {
			copy(t.row(r.id), c.values[at:])
		} else {
			addChange(t.row(r.id), c.values[at:], c.loaded[at:], 1/(1+float32(others)*min(r.steps*rate/saturation, 1)))
		}
		t.versions[r.id]++
	})
	clear(c.index)
	c.copies = c.copies[:0]
	for s := range c.groups {
		c.groups[s] = c.groups[s][:0]
	}
}

// eachLocked visits each copy and its offset while it holds the row's lock.
func (c *cache) eachLocked(visit func(r *rowCopy, at int)) {
	t := c.table
	for s := range c.groups {
		t.locks[s].Lock()
		for _, slot := range c.groups[s] {
			visit(&c.copies[slot], int(slot)*t.stride)
		}
		t.locks[s].Unlock()
	}
}
