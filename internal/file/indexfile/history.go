package indexfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/internal/wire"
)

// ErrConflict is wrapped by the error of a save that would undo another's.
var ErrConflict = errors.New("another writer has changed the file since it was read")

// A History remembers the files that one value was read from and saved to, so that
// it does not replace what someone else has saved there since. Its zero value
// knows no file. It is for one goroutine at a time.
type History struct {
	seen map[string]trailer // by the path without links
}

// A trailer tells one content of a file from another, by its length and its checksum.
type trailer [trailerSize]byte

// Open is [Format.Open], and remembers the file.
func (h *History) Open(f Format, path string, decode func(*Decoder)) error {
	name := resolve(path)
	data, err := f.open(path, decode)
	if err == nil {
		h.remember(name, trailer(data[len(data)-trailerSize:]))
	}
	return err
}

// Save is [Format.Save], unless the file is remembered and has changed.
//
// The check and the renaming happen under a lock that all processes share. The
// system releases it when a process ends, however it ends.
func (h *History) Save(f Format, path string, encode func(*wire.Encoder)) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return f.Save(path, encode) // a pipe or a device has no content to lose
	}
	file, err := safefile.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	written, err := f.write(file, encode)
	if err != nil {
		return err
	}
	name := resolve(path)
	unlock, err := lock(lockName(name))
	if err != nil {
		return fmt.Errorf("locking %s: %w", path, err)
	}
	defer unlock()
	if seen, ok := h.seen[name]; ok {
		now, err := readTrailer(name)
		if err == nil && now != seen {
			err = fmt.Errorf("%s is not saved: %w", path, ErrConflict)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := file.Commit(); err != nil {
		return err
	}
	h.remember(resolve(path), written)
	return nil
}

func (h *History) remember(name string, t trailer) {
	if h.seen == nil {
		h.seen = map[string]trailer{}
	}
	h.seen[name] = t
}

// resolve returns one name for all the paths that lead to a file, which need not exist.
func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(folder, filepath.Base(path))
	}
	return path
}

// lockName is one for each folder, so that it does not depend on how a file's name is
// spelled or how long it is. The lock is held only for a moment.
func lockName(path string) string { return filepath.Join(filepath.Dir(path), ".textml.lock") }

// readTrailer returns zeros for a file that is too short to have one.
func readTrailer(path string) (t trailer, err error) {
	file, err := os.Open(path)
	if err != nil {
		return t, err
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err == nil && size >= trailerSize {
		_, err = file.ReadAt(t[:], size-trailerSize)
	}
	return t, err
}
