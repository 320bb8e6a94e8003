package persist

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/pipeline"
)

// A loader reads the files of one model, within one budget.
type loader struct {
	*config
	fsys   fs.FS
	budget modeldata.Budget
	// buffers is a second budget, for the files that have to be read whole.
	buffers modeldata.Budget
	opened  []io.Closer
	loaded  map[string]pipeline.Stage // the last stage of each uid
}

func newLoader(c *config) *loader {
	limit := modeldata.Budget(c.maxBytes)
	return &loader{config: c, budget: limit, buffers: limit, loaded: map[string]pipeline.Stage{}}
}

func (l *loader) close() {
	for _, f := range l.opened {
		_ = f.Close() // they were only read
	}
}

// osFS returns a file system that has what is at path, and its name there.
func osFS(path string) (fs.FS, string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, "", err
	}
	if info.IsDir() {
		return os.DirFS(path), ".", nil
	}
	return os.DirFS(filepath.Dir(path)), filepath.Base(path), nil
}

// mount makes l read from the folder or zip file of that name, and returns its top folder.
func (l *loader) mount(fsys fs.FS, name string) (string, error) {
	l.fsys = fsys
	if info, err := fs.Stat(fsys, name); err != nil || info.IsDir() {
		return name, err
	}
	r, size, err := l.openAt(name)
	if err != nil {
		return "", err
	}
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return "", fmt.Errorf("not a model's folder, nor a whole zip file: %w", err)
	}
	l.fsys = archive
	return ".", nil
}

// findRoot goes down from dir to the model, for as long as there is one way
// to go: a zip or an embed.FS usually has the model's folder, not its contents.
func (l *loader) findRoot(dir string) string {
	for at, depth := dir, 0; depth < 8; depth++ {
		entries, _ := fs.ReadDir(l.fsys, at) // reading the metadata reports a failure
		entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return isHidden(e.Name()) || e.Type().IsRegular() })
		if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "metadata" }) {
			return at
		}
		if len(entries) != 1 || entries[0].Name() == "stages" {
			break
		}
		at = path.Join(at, entries[0].Name())
	}
	return dir
}

// parts returns the files of a folder that Spark would read, in order.
func (l *loader) parts(dir string) ([]string, error) {
	entries, err := fs.ReadDir(l.fsys, dir)
	var names []string
	for _, e := range entries {
		if !isHidden(e.Name()) {
			names = append(names, path.Join(dir, e.Name()))
		}
	}
	// Beside Spark's parts, anything else is some other program's, such as Thumbs.db.
	foreign := func(name string) bool { return !strings.HasPrefix(path.Base(name), "part-") }
	if own := slices.DeleteFunc(slices.Clone(names), foreign); len(own) > 0 {
		names = own
	}
	if err == nil && len(names) == 0 {
		return nil, fmt.Errorf("%s: %w", dir, errMissingPart)
	}
	return names, cmp.Or(err, checkNoPartLost(dir, entries))
}

func (l *loader) readMetadata(dir string) (metadata, error) {
	dir = path.Join(dir, "metadata")
	names, err := l.parts(dir)
	if err != nil {
		return metadata{}, fmt.Errorf("no saved model or stage: %w", err)
	}
	var found string
	var text []byte
	for _, name := range names {
		if info, err := fs.Stat(l.fsys, name); err == nil && info.Size() > maxMetadataBytes {
			return metadata{}, fmt.Errorf("%s: %d bytes is too large for metadata", name, info.Size())
		}
		data, err := l.readFile(name, &l.budget)
		switch {
		case err != nil:
			return metadata{}, err
		case len(data) == 0:
		case found != "":
			return metadata{}, fmt.Errorf("%s and %s both have metadata: was one model copied over another?", found, name)
		default:
			found, text = name, data
		}
	}
	if found == "" {
		return metadata{}, fmt.Errorf("%s is empty", dir)
	}
	meta, err := parseMetadata(text)
	if err != nil {
		return meta, fmt.Errorf("%s: %w", found, err)
	}
	return meta, nil
}

// open opens a regular file. A pipe or a device might never answer.
func (l *loader) open(name string) (fs.File, int64, error) {
	info, err := fs.Stat(l.fsys, name)
	if err != nil {
		return nil, 0, err
	}
	if !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%s is not a regular file", name)
	}
	// Parquet is compact already, so a large file that shrinks this much is padding.
	if h, ok := info.Sys().(*zip.FileHeader); ok && h.UncompressedSize64 > 32<<20 && h.UncompressedSize64/200 > h.CompressedSize64 {
		return nil, 0, fmt.Errorf("%s would expand from %d bytes to %d; if that is right, unzip the model first", name, h.CompressedSize64, h.UncompressedSize64)
	}
	f, err := l.fsys.Open(name)
	return f, info.Size(), err
}

func (l *loader) readFile(name string, budget *modeldata.Budget) ([]byte, error) {
	f, size, err := l.open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if err := budget.Spend(size, 1); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	// The size may be a zip header's lie, so the buffer grows with what is read.
	data := bytes.NewBuffer(make([]byte, 0, min(size, 16<<20)+bytes.MinRead))
	n, err := data.ReadFrom(io.LimitReader(f, size+1))
	if err == nil && n != size {
		err = errors.New("the file does not have its stated size")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return data.Bytes(), checkNoPointer(name, bytes.NewReader(data.Bytes()))
}

// openAt opens a file for reading at any offset, until l is closed.
func (l *loader) openAt(name string) (io.ReaderAt, int64, error) {
	f, size, err := l.open(name)
	if err != nil {
		return nil, 0, err
	}
	l.opened = append(l.opened, f)
	if r, ok := f.(io.ReaderAt); ok {
		return r, size, checkNoPointer(name, r)
	}
	data, err := l.readFile(name, &l.buffers)
	return bytes.NewReader(data), size, err
}
