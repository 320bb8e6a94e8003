package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"textml.example/textml/dataset/internal/spool"
)

// A file is one input of a Source.
type file struct {
	name string // for messages
	id   string // as a document, its path in its folder
	size int64  // -1 for a stream
	open func() (fs.File, error)

	// inFolder says that plain text is one document, and not one a line.
	inFolder bool
	piece    *piece // in a Part

	mu     sync.Mutex
	stream io.Reader    // given by the caller, or else opened once
	copy   *spool.Spool // of a stream
	owned  io.Closer
}

// An input is a file that is open for one pass. It counts the bytes read.
type input struct {
	*file
	r      io.Reader
	offset atomic.Int64 // a goroutine may be reading ahead
	done   func()
}

func (in *input) Read(b []byte) (int, error) {
	n, err := in.r.Read(b)
	in.offset.Add(int64(n))
	return n, err
}

func (f *file) start(ctx context.Context) (*input, error) {
	if f.size >= 0 {
		r, err := f.open()
		if err != nil {
			return nil, err
		}
		return &input{file: f, r: r, done: func() { _ = r.Close() }}, nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.copy == nil {
		if f.stream == nil {
			r, err := f.open()
			if err != nil {
				return nil, err
			}
			f.stream, f.owned = r, r
		}
		f.copy = spool.New(f.stream)
	}
	return &input{file: f, r: f.copy.Reader(ctx), done: func() {}}, nil
}

func (f *file) close() (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.copy != nil {
		err = f.copy.Close()
	}
	if f.owned != nil {
		err, f.owned = errors.Join(err, f.owned.Close()), nil
	}
	return err
}

// A tree is the operating system's files or an fs.FS.
type tree struct {
	open    func(string) (fs.File, error)
	stat    func(string) (fs.FileInfo, error)
	readDir func(string) ([]fs.DirEntry, error)
	glob    func(string) ([]string, error)
	join    func(...string) string
}

func newTree(fsys fs.FS) tree {
	if fsys == nil {
		return tree{func(name string) (fs.File, error) { return os.Open(name) }, os.Stat, os.ReadDir, filepath.Glob, filepath.Join}
	}
	return tree{
		open:    fsys.Open,
		stat:    func(name string) (fs.FileInfo, error) { return fs.Stat(fsys, name) },
		readDir: func(name string) ([]fs.DirEntry, error) { return fs.ReadDir(fsys, name) },
		glob:    func(pattern string) ([]string, error) { return fs.Glob(fsys, pattern) },
		join:    joinNames,
	}
}

// joinNames is path.Join that leaves the two slashes of a URL alone.
func joinNames(names ...string) string {
	if scheme, rest, ok := strings.Cut(names[0], "://"); ok {
		return scheme + "://" + path.Join(rest, path.Join(names[1:]...))
	}
	return path.Join(names...)
}

// findFiles turns paths into the files they stand for, in fsys unless that is nil.
func (c *config) findFiles(fsys fs.FS, paths []string) ([]*file, error) {
	if len(paths) == 0 {
		return nil, errors.New("no file was named")
	}
	t := newTree(fsys)
	var files []*file
	stdin := &file{name: c.stdinName, id: "-", size: -1, stream: c.stdin}
	for _, name := range paths {
		if name == "-" && c.stdin != nil {
			files = append(files, stdin)
			continue
		}
		names, err := t.expand(name)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			info, err := t.stat(name)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, cause(err))
			}
			found := []*file{t.file(name, name, info)}
			if info.IsDir() {
				if found, err = t.walk(name, "", []fs.FileInfo{info}); err == nil {
					err = c.checkFolder(name, found)
				}
			}
			if err != nil {
				return nil, err
			}
			files = append(files, found...)
		}
	}
	return files, nil
}

// cause strips the operation and the path from an error of the file system.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

func (t tree) file(name, id string, info fs.FileInfo) *file {
	f := &file{name: name, id: id, size: info.Size(), open: func() (fs.File, error) { return t.open(name) }}
	if !info.Mode().IsRegular() {
		f.size = -1
	}
	return f
}

// expand resolves a URL and a glob. A file that exists is taken by its name,
// whatever characters that has.
func (t tree) expand(name string) ([]string, error) {
	if _, err := t.stat(name); err == nil {
		return []string{name}, nil
	}
	if rest, ok := strings.CutPrefix(name, "file:"); ok {
		return t.expand(t.localPath(rest))
	} else if scheme, _, ok := strings.Cut(name, "://"); ok && !strings.ContainsAny(scheme, `/\`) {
		return nil, fmt.Errorf("%s: only local files can be read; download it first", name)
	}
	if !strings.ContainsAny(name, "*?[") {
		return []string{name}, nil
	}
	names, err := t.glob(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	names = slices.DeleteFunc(names, func(match string) bool {
		base := filepath.Base(match)
		return base == "_SUCCESS" || base[0] == '.' && filepath.Base(name)[0] != '.'
	})
	if len(names) == 0 {
		return nil, fmt.Errorf("%s: no file matches: %w", name, fs.ErrNotExist)
	}
	return names, nil
}

// localPath returns the path in what follows "file:" in a URL.
func (t tree) localPath(rest string) string {
	if rest = strings.TrimPrefix(rest, "//"); strings.HasPrefix(rest, "localhost/") {
		rest = rest[len("localhost"):]
	}
	if len(rest) > 1 && filepath.VolumeName(rest[1:]) != "" { // as in /C:/data
		rest = rest[1:]
	}
	if _, err := t.stat(rest); err != nil {
		if unescaped, err := url.PathUnescape(rest); err == nil {
			return unescaped
		}
	}
	return rest
}

// partName matches the names of part files: Spark's and Hadoop's, with five
// digits, and shorter ones that count from 0.
var partName = regexp.MustCompile(`^part-(0|[rm]-|\d{5})`)

// chapterName matches those that are more likely a document, such as part-01.txt.
var chapterName = regexp.MustCompile(`^part-\d\d?\.(txt|text|md)$`)

// walk lists the files under a folder in the order of their names. It leaves out
// hidden ones and, beside Spark's output, those that start with an underscore.
func (t tree) walk(dir, id string, above []fs.FileInfo) ([]*file, error) {
	entries, err := t.readDir(dir)
	if err != nil {
		return nil, err
	}
	marked := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "_SUCCESS" })
	isPart := func(name string) bool {
		return partName.MatchString(name) && (marked || !chapterName.MatchString(name))
	}
	spark := marked || slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return isPart(e.Name()) })
	var files []*file
	for _, entry := range entries {
		base := entry.Name()
		if base[0] == '.' || spark && base[0] == '_' || base == "Thumbs.db" || base == "desktop.ini" || base == "__MACOSX" {
			continue
		}
		name := t.join(dir, base)
		info, err := t.stat(name)
		switch {
		case err != nil:
			return nil, err
		case info.Mode().IsRegular():
			f := t.file(name, path.Join(id, base), info)
			f.inFolder = !isPart(base)
			files = append(files, f)
		case info.IsDir() && !slices.ContainsFunc(above, func(a fs.FileInfo) bool { return os.SameFile(a, info) }):
			inside, err := t.walk(name, path.Join(id, base), append(above, info))
			if err != nil {
				return nil, err
			}
			files = append(files, inside...)
		}
	}
	return files, nil
}

// checkFolder refuses a folder in which a README, say, would become a row among records.
func (c *config) checkFolder(name string, files []*file) error {
	holdsRecords := func(f *file) bool { return !f.inFolder || formatOf(f.name) != "" && formatOf(f.name) != Lines }
	records := slices.IndexFunc(files, holdsRecords)
	other := slices.IndexFunc(files, func(f *file) bool { return !holdsRecords(f) })
	if c.format == "" && records >= 0 && other >= 0 {
		return fmt.Errorf("%s holds both files of records, such as %s, and others, such as %s; choose with a glob, or set the format with the As option",
			name, files[records].id, files[other].id)
	}
	return nil
}
