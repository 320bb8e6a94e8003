package cluster

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"

	"textml.example/textml/dataset"
)

// checkUnchanged fails if a file's size or time is not what Open saw. It repeats
// Open's own requests, so that a folder costs one, and the times have the same precision.
func (f *files) checkUnchanged(ctx context.Context) error {
	now, asked := f.session.storage(ctx), map[query]bool{}
	for _, name := range f.source.Paths() {
		before, known := f.storage.recall(name)
		if !known || before.IsDir() {
			continue
		}
		if !asked[before.from] {
			asked[before.from] = true
			if err := now.repeat(before.from); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		switch after, exists := now.recall(name); {
		case !exists: // the task that opens it says so
		case after.size != before.size:
			return fmt.Errorf("%s: %w: it has %d bytes, but had %d when it was opened",
				name, dataset.ErrChanged, after.size, before.size)
		case after.modified != before.modified:
			return fmt.Errorf("%s: %w: it was written to after it was opened", name, dataset.ErrChanged)
		}
	}
	return nil
}

// afterPass returns the error of a pass that ended with err. A file that changed meanwhile explains any other.
func (f *files) afterPass(ctx context.Context, err error) error {
	if changed := f.checkUnchanged(ctx); err == nil || errors.Is(changed, dataset.ErrChanged) {
		return changed
	}
	return err
}

func (s *storage) recall(name string) (fileInfo, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f, ok := s.known[path.Clean(name)]
	return f, ok
}

// repeat asks a query and remembers the answer.
func (s *storage) repeat(q query) (err error) {
	switch q.op {
	case "list":
		_, err = s.ReadDir(q.name)
	case "glob":
		_, err = s.GlobURL(q.name)
	default:
		_, err = s.Stat(q.name)
	}
	return err
}
