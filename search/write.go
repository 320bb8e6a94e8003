package search

import (
	"context"
	"fmt"
	"slices"

	"textml.example/textml/pipeline"
)

// Add indexes more documents, which come after those there are. The results are
// then those of an index built from all at once. Ids are not checked for repeats;
// [Index.Update] does that.
//
// A document without an id is named by the number of documents that were ever
// added before it. That is its row until one is deleted, and its name for good.
//
// Searches go on meanwhile, and see all the documents or none. After an error
// the index is as it was.
func (ix *Index) Add(ctx context.Context, data pipeline.Dataset) error {
	if !ix.made() {
		return errNoIndex
	}
	more, err := ix.analyzer.segmentOf(ctx, data)
	if err != nil {
		return fail(err)
	}
	return ix.write(ctx, part{segment: more}, nil)
}

// Update indexes documents in the place of all that have their ids. An id that is
// new is added, and of documents in data that share one the last counts. Every
// document must have an id.
//
// The results are then those of an index built from the documents that were not
// replaced, followed by these. Searches see the whole change or none of it, and
// after an error the index is as it was.
func (ix *Index) Update(ctx context.Context, data pipeline.Dataset) error {
	if !ix.made() {
		return errNoIndex
	}
	more, err := ix.analyzer.segmentOf(ctx, data)
	if err != nil {
		return fail(err)
	}
	if doc := more.docs.firstUnnamed(); doc >= 0 {
		return fmt.Errorf("search: row %d has no id, so it cannot replace a document", doc)
	}
	var ids [][]byte
	var outdated []uint32
	last := map[string]uint32{}
	for doc := range uint32(more.docs.len()) {
		id := more.docs.id(doc)
		if earlier, ok := last[share(id)]; ok {
			outdated = append(outdated, earlier)
		} else {
			ids = append(ids, id)
		}
		last[share(id)] = doc
	}
	added := part{segment: more, deleted: (*deletions)(nil).with(&more.docs, outdated)}
	return ix.write(ctx, added, func(parts []part) { deleteIDs(parts, ids) })
}

// Delete removes every document that has one of the ids, and returns how many
// those were. An id that no document has is no error.
//
// The results, with their statistics and rows, are then those of an index built
// from what remains. Searches see the whole change or none of it, and after an
// error the index is as it was.
func (ix *Index) Delete(ctx context.Context, ids ...string) (deleted int, err error) {
	if !ix.made() {
		return 0, errNoIndex
	}
	keys := make([][]byte, len(ids))
	for i, id := range ids {
		keys[i] = []byte(id)
	}
	err = ix.write(ctx, part{segment: new(segment)}, func(parts []part) { deleted = deleteIDs(parts, keys) })
	if err != nil {
		return 0, err
	}
	return deleted, nil
}

// Has reports whether a document has the id.
func (ix *Index) Has(id string) bool {
	has := func(p part) bool { return len(p.appendLive(nil, []byte(id))) > 0 }
	return ix.made() && slices.ContainsFunc(ix.current.Load().parts, has)
}

func deleteIDs(parts []part, ids [][]byte) (deleted int) {
	var docs []uint32
	for i := range parts {
		p := &parts[i]
		docs = docs[:0]
		for _, id := range ids {
			docs = p.appendLive(docs, id)
		}
		before := p.liveRows()
		p.deleted = p.deleted.with(&p.docs, docs)
		deleted += before - p.liveRows()
	}
	return deleted
}

// write publishes the next snapshot: the parts there are, after remove has changed
// them, and one more. Its error is ready to leave the package.
func (ix *Index) write(ctx context.Context, more part, remove func([]part)) error {
	ix.writing.Lock()
	defer ix.writing.Unlock()
	old := ix.current.Load()
	parts := append(make([]part, 0, len(old.parts)+1), old.parts...)
	if remove != nil {
		remove(parts)
	}
	rows := more.docs.rowCount
	for _, p := range parts {
		if p.docs.rowCount > maxRows-rows {
			return fail(errTooMany)
		}
		rows += p.docs.rowCount
	}
	more.docs.name(old.added)
	parts, err := compact(ctx, append(parts, more))
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		return fail(err)
	}
	ix.current.Store(newSnapshot(parts, old.added+uint64(more.docs.rowCount)))
	return nil
}
