package search

import (
	"context"
	"errors"
	"fmt"

	"textml.example/textml/internal/file/indexfile"
	"textml.example/textml/internal/wire"
)

// ErrDamaged is wrapped by the errors for saved data that was cut short or changed.
var ErrDamaged = wire.ErrDamaged

// ErrConflict is wrapped by the error of [Index.Save] when the file has changed since
// the Index read or wrote it. Open the file again, and repeat the changes on that Index.
var ErrConflict = indexfile.ErrConflict

// Save writes the index, with its analysis and its preset, to a file. If it
// fails, a file that was there stays as it was. Searches and writes go on
// meanwhile; the file has the index as it was at one moment, and nothing of the
// documents deleted before.
//
// Save never undoes the work of another process or Index. If ix was opened from
// this file or has saved to it, and the file has been replaced since, the error
// wraps [ErrConflict]. Any other file is overwritten.
func (ix *Index) Save(path string) error {
	if !ix.made() {
		return errNoIndex
	}
	ix.saving.Lock()
	defer ix.saving.Unlock()
	now := ix.current.Load()
	whole, err := mergeParts(context.Background(), now.parts)
	if err != nil {
		return fail(err)
	}
	saved := savedIndex{
		analysis: describe(ix.analyzer.model), general: ix.config.general, keepUntitled: ix.config.keepUntitled,
		added: now.added, segment: whole,
	}
	saved.probe = saved.probeWith(ix.analyzer)
	return fail(ix.files.Save(indexFormat, path, saved.encode))
}

// Open reads a saved index into memory. It refuses a damaged file.
//
// The file names its preset and its analysis. If that has only stages of package
// feature, Open restores it. Otherwise pass the same stages with [Analysis]. Open
// refuses stages of other types or built-in parameters, and stages that make
// other terms of a sample of the index's words.
func Open(path string, opts ...Option) (*Index, error) {
	c, err := defaults().with(opts)
	if err != nil {
		return nil, fail(err)
	}
	ix := new(Index)
	var saved savedIndex
	if err := ix.files.Open(indexFormat, path, saved.decode); err != nil {
		return nil, fail(err)
	}
	if err := ix.restore(&saved, c); err != nil {
		return nil, fmt.Errorf("search: %s: %w", path, err)
	}
	return ix, nil
}

func (ix *Index) restore(s *savedIndex, c config) (err error) {
	if c.general && !s.general {
		return errOtherPreset
	}
	if ix.analyzer, err = s.analysis.analyzer(c.stages); err != nil {
		return err
	}
	if s.probeWith(ix.analyzer) != s.probe {
		return errors.New("the analysis given makes other terms than the one that the index was built with")
	}
	if s.format1 != nil {
		s.format1.docs.name(0)
		if s.segment, err = s.format1.seal(context.Background()); err != nil {
			return err
		}
	}
	ix.current.Store(snapshotOf(s.segment, s.added))
	c.stages, c.general, c.keepUntitled = nil, s.general, c.keepUntitled || s.keepUntitled
	ix.config, err = c.with(nil)
	return err
}
