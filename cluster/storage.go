package cluster

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// blockBytes is how much one request reads: under the size from which a JVM's
// collector treats an array as huge.
const blockBytes = 256 << 10

// A storage is the files that Spark can read, as a file system whose names are
// Spark's paths. It asks the JVM at the other end of call for them.
type storage struct {
	call func(request ...any) (message, error)

	mu    sync.Mutex
	known map[string]fileInfo
}

func newStorage(call func(request ...any) (message, error)) *storage {
	return &storage{call: call, known: map[string]fileInfo{}}
}

func (s *Session) storage(ctx context.Context) *storage {
	return newStorage(func(request ...any) (message, error) { return s.call(ctx, request...) })
}

// A fileInfo has the size -1 for a folder.
type fileInfo struct {
	name string
	size int64
	// modified is not the ModTime, which executors would compare: each may have its own copy of a file.
	modified int64
	from     query
}

// A query is a request that describes files.
type query struct {
	op, name string
}

func (f fileInfo) Name() string       { return f.name }
func (f fileInfo) Size() int64        { return max(f.size, 0) }
func (f fileInfo) IsDir() bool        { return f.size < 0 }
func (f fileInfo) ModTime() time.Time { return time.Time{} }
func (f fileInfo) Sys() any           { return nil }

func (f fileInfo) Mode() fs.FileMode {
	if f.IsDir() {
		return fs.ModeDir | 0o555
	}
	return 0o444
}

// describe asks for a list of files, and sorts it by name.
func (s *storage) describe(op, name string) ([]fileInfo, error) {
	reply, err := s.call(op, name)
	var files []fileInfo
	for i := 0; i < len(reply) && err == nil; i += 3 {
		f := fileInfo{name: reply.text(i)}
		if f.size, err = reply.number(i + 1); err == nil {
			f.modified, err = reply.number(i + 2)
		}
		files = append(files, f)
	}
	if err == nil && op == "stat" && len(files) != 1 {
		err = errMessage
	}
	if err != nil {
		return nil, &fs.PathError{Op: op, Path: name, Err: err}
	}
	// As on one machine, a folder's files come before those of a folder whose name goes on.
	slices.SortFunc(files, func(a, b fileInfo) int {
		return slices.Compare(strings.Split(a.name, "/"), strings.Split(b.name, "/"))
	})
	return files, nil
}

func (s *storage) remember(name string, f fileInfo, from query) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f.from = from
	s.known[path.Clean(name)] = f
}

func (s *storage) Stat(name string) (fs.FileInfo, error) {
	if f, ok := s.recall(name); ok {
		return f, nil
	}
	files, err := s.describe("stat", name)
	if err != nil {
		return nil, err
	}
	s.remember(name, files[0], query{"stat", name})
	return files[0], nil
}

func (s *storage) ReadDir(name string) ([]fs.DirEntry, error) {
	files, err := s.describe("list", name)
	entries := make([]fs.DirEntry, len(files))
	for i, f := range files {
		s.remember(name+"/"+f.name, f, query{"list", name})
		entries[i] = fs.FileInfoToDirEntry(f)
	}
	return entries, err
}

// bytesSeen returns the size of the files that have been looked at.
func (s *storage) bytesSeen() (total int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, f := range s.known {
		total += f.Size()
	}
	return total
}

// GlobURL resolves one of Hadoop's globs. Package dataset asks for it by this name.
func (s *storage) GlobURL(pattern string) ([]string, error) {
	matches, err := s.describe("glob", pattern)
	names := make([]string, len(matches))
	for i, f := range matches {
		names[i], f.name = f.name, path.Base(f.name)
		s.remember(names[i], f, query{"glob", pattern})
	}
	return names, err
}

func (s *storage) Open(name string) (fs.File, error) {
	info, err := s.Stat(name)
	if err != nil {
		return nil, err
	}
	blocks := &blockReader{storage: s, name: name, size: info.Size()}
	return remoteFile{io.NewSectionReader(blocks, 0, info.Size()), info}, nil
}

type remoteFile struct {
	*io.SectionReader
	info fs.FileInfo
}

func (f remoteFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (f remoteFile) Close() error               { return nil }

// A blockReader reads a file in blocks, and keeps the last. It is asked only
// for what is within size.
type blockReader struct {
	storage *storage
	name    string
	size    int64

	mu    sync.Mutex
	start int64
	block []byte
}

func (r *blockReader) ReadAt(b []byte, offset int64) (n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for n < len(b) {
		at := offset + int64(n)
		if at < r.start || at >= r.start+int64(len(r.block)) {
			reply, err := r.storage.call("read", r.name, at, min(blockBytes, r.size-at))
			if err != nil || len(reply) != 1 || len(reply[0]) == 0 {
				return n, cmp.Or(err, errMessage)
			}
			r.start, r.block = at, reply[0]
		}
		n += copy(b[n:], r.block[at-r.start:])
	}
	return n, nil
}

// Download copies a file or a folder, such as a model, from any path that Spark
// can read to a new path on this machine.
func (s *Session) Download(ctx context.Context, remote, local string) error {
	return s.copy(ctx, "download", remote, local)
}

// Upload copies a file or a folder from this machine to any path that Spark can
// write. If that path is taken by anything but an empty folder, the error is
// [fs.ErrExist], unless replace is set and both are files or a folder replaces a model.
func (s *Session) Upload(ctx context.Context, local, remote string, replace bool) error {
	fresh, err := os.Stat(local)
	if err != nil {
		return fail(err)
	}
	files := s.storage(ctx)
	has := func(name string, folder bool) bool {
		info, err := files.Stat(remote + name)
		return err == nil && info.IsDir() == folder
	}
	if err = s.checkFree(ctx, remote); errors.Is(err, fs.ErrExist) && replace {
		isModel := has("", true) && (has("/metadata/part-00000", false) || has("/metadata/_SUCCESS", false))
		if fresh.IsDir() && isModel || !fresh.IsDir() && has("", false) {
			err = nil
		}
	}
	if err != nil {
		return fail(err)
	}
	return s.copy(ctx, "upload", remote, local)
}

func (s *Session) copy(ctx context.Context, op, remote, local string) error {
	local, err := filepath.Abs(local)
	if _, failure := os.Lstat(local); err == nil && op == "download" && failure == nil {
		return fail(&fs.PathError{Op: op, Path: local, Err: fs.ErrExist})
	}
	if err == nil {
		_, err = s.call(ctx, op, remote, local)
	}
	if err != nil {
		return fail(&fs.PathError{Op: op, Path: remote, Err: err})
	}
	return nil
}
