package dataset

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"time"
)

// ErrChanged reports a file that is not as it was when its [Source] was opened.
// Passes over it would disagree, and a model fitted on them would fit neither.
var ErrChanged = errors.New("the file changed while it was being read")

// compareFile fails unless a file has the size and the time that it had. A zero time is not known.
func compareFile(now fs.FileInfo, size int64, modified time.Time) error {
	switch {
	case now.Size() != size:
		return fmt.Errorf("%w: it has %d bytes, but had %d when it was opened", ErrChanged, now.Size(), size)
	case !modified.IsZero() && !now.ModTime().IsZero() && !now.ModTime().Equal(modified):
		return fmt.Errorf("%w: it was written to after it was opened", ErrChanged)
	}
	return nil
}

func (in *input) checkUnchanged() error {
	if in.opened == nil {
		return nil // every pass reads one copy of a stream
	}
	now, err := in.opened.Stat()
	if err != nil {
		return err
	}
	return compareFile(now, in.size, in.modified)
}

// watch takes what a read returned, and at the end of the file compares its bytes
// with those of the passes before. Times alone are too coarse, and tools restore them.
func (in *input) watch(read []byte, err error) error {
	in.sum = crc32.Update(in.sum, crc32.MakeTable(crc32.Castagnoli), read)
	if err != io.EOF || !in.piece.whole() { //nolint:errorlint // a reader ends with io.EOF itself
		return err
	}
	if !in.checksum.CompareAndSwap(nil, new(in.sum)) && *in.checksum.Load() != in.sum {
		return fmt.Errorf("%w: an earlier pass read other bytes", ErrChanged)
	}
	return err
}
