// Package safefile writes a file under a temporary name and renames it, so
// that the final name never holds half a result.
package safefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File is a buffered file in the making. Commit gives it its final name.
type File struct {
	*bufio.Writer
	file   *os.File
	path   string // as the caller named it
	target string // what the temporary file is renamed to; empty when writing in place
}

// Create starts a file for path. A link is followed, and a file that is replaced
// keeps its permissions and its owner. A stream (see [IsStream]) is written to as it is.
func Create(path string) (*File, error) {
	f := &File{path: path}
	p, err := locate(path)
	switch {
	case err != nil:
	case p.stream:
		f.file, err = openStream(path, p.descriptor)
	case p.info == nil:
		f.target = p.target
		f.file, err = os.OpenFile(TempName(f.target), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	default:
		f.target = p.target
		if f.file, err = os.OpenFile(TempName(f.target), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err == nil {
			KeepOwner(f.file.Name(), p.info)
			_ = f.file.Chmod(p.info.Mode().Perm()) // some file systems have no permissions
		}
	}
	if err != nil {
		return nil, f.wrap(err)
	}
	f.Writer = bufio.NewWriterSize(namedWriter{f}, 64<<10)
	return f, nil
}

// Check returns the error that Create would give, and is for calling before long
// work. It leaves a stream alone, as the reader of a pipe takes a close for the end.
func Check(path string) error {
	if IsStream(path) {
		return nil
	}
	f, err := Create(path)
	if err == nil {
		f.Discard()
	}
	return err
}

// TempName returns an unused hidden name in the folder of path.
func TempName(path string) string {
	return filepath.Join(filepath.Dir(path), ".textml-"+rand.Text()[:12]+".tmp")
}

// Commit writes everything to disk and moves the file to its final name.
func (f *File) Commit() error { return f.commit(SyncFolder) }

func (f *File) commit(syncFolder func(path string) error) error {
	defer f.Discard()
	err := f.Flush()
	if err == nil && f.target != "" {
		err = f.file.Sync()
	}
	if err == nil {
		err = f.file.Close()
	}
	if err == nil && f.target != "" {
		err = os.Rename(f.file.Name(), f.target)
	}
	if err == nil && f.target != "" {
		err = syncFolder(filepath.Dir(f.target))
	}
	return f.wrap(err)
}

// Discard removes the temporary file. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name())
	}
}

// wrap puts the final name in place of the temporary one.
func (f *File) wrap(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: "write", Path: f.path, Err: err}
}

type namedWriter struct{ f *File }

func (w namedWriter) Write(p []byte) (int, error) {
	n, err := w.f.file.Write(p)
	return n, w.f.wrap(err)
}

// Write creates path with what write produces. If write fails, path is left as it was.
func Write(path string, write func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := write(f); err != nil {
		return err
	}
	return f.Commit()
}
