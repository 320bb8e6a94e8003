package dataset

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"textml.example/textml/dataset/internal/listing"
	"textml.example/textml/dataset/internal/spool"
)

// A file is one input of a Source.
type file struct {
	name string // for messages
	id   string // as a document, its path in its folder
	size int64  // -1 for a stream
	open func() (fs.File, error)

	// inFolder says that plain text is one document, and not one a line.
	inFolder  bool
	piece     *piece // in a Part
	partition []listing.Value

	modified    time.Time              // when it was opened; zero if that is not known
	checksum    atomic.Pointer[uint32] // of its bytes, once a pass has read them all
	backslashes atomic.Pointer[bool]   // whether they are escapes, once a pass has had to find out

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

	opened fs.File // nil for a stream
	sum    uint32  // of the bytes read
}

func (in *input) Read(b []byte) (int, error) {
	n, err := in.r.Read(b)
	in.offset.Add(int64(n))
	if in.opened != nil {
		err = in.watch(b[:n], err)
	}
	return n, err
}

func (f *file) start(ctx context.Context) (*input, error) {
	if f.size >= 0 {
		r, err := f.open()
		if err != nil {
			return nil, err
		}
		in := &input{file: f, r: r, opened: r, done: func() { _ = r.Close() }}
		if err := in.checkUnchanged(); err != nil {
			in.done()
			return nil, err
		}
		return in, nil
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

// findFiles turns paths into the files they stand for, in fsys unless that is nil.
func (c *config) findFiles(fsys fs.FS, paths []string) ([]*file, error) {
	if len(paths) == 0 {
		return nil, errors.New("no file was named")
	}
	isStdin := func(name string) bool { return name == "-" && c.stdin != nil }
	lister := listing.Lister{
		Tree: listing.Tree{FS: fsys}, Documents: c.format == Files, FormatKnown: c.format != "",
		HoldsRecords: func(name string) bool { return formatOf(name) != "" && formatOf(name) != Lines },
	}
	found, err := lister.Find(slices.DeleteFunc(slices.Clone(paths), isStdin))
	if err != nil {
		return nil, err
	}
	c.folders = lister.Folders
	var files []*file
	stdin := &file{name: c.stdinName, id: "-", size: -1, stream: c.stdin}
	for _, name := range paths {
		if isStdin(name) {
			files = append(files, stdin)
			continue
		}
		for _, f := range found[0] {
			files = append(files, newFile(lister.Tree, f))
		}
		found = found[1:]
	}
	return files, nil
}

func newFile(tree listing.Tree, found listing.File) *file {
	f := &file{
		name: found.Name, id: found.ID, size: found.Info.Size(), modified: found.Info.ModTime(),
		inFolder: found.Document, partition: found.Partition,
		open: func() (fs.File, error) { return tree.Open(found.Name) },
	}
	if !found.Info.Mode().IsRegular() {
		f.size = -1
	}
	return f
}

// cause strips the operation and the path from an error of the file system.
func cause(err error) error { return listing.Cause(err) }

// Paths returns the files that s reads, in order, and then each folder that it
// took files from or found empty. A program that writes can check its output
// against them. A stream from [Stdin] or [OpenReader] has no path.
func (s *Source) Paths() []string {
	if !s.opened() {
		return nil
	}
	var paths []string
	for _, f := range s.files {
		if f.open != nil {
			paths = append(paths, f.name)
		}
	}
	return append(paths, s.config.folders...)
}
