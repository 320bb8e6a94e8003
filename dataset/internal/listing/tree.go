package listing

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"textml.example/textml/internal/file/inname"
)

// A Tree is the files of FS, or the operating system's if that is nil.
type Tree struct{ FS fs.FS }

// A remoteFS is a file system whose names may be URLs, as a cluster's are.
type remoteFS interface {
	// GlobURL is Glob for such names.
	GlobURL(pattern string) ([]string, error)
}

func (t Tree) remote() bool {
	_, ok := t.FS.(remoteFS)
	return ok
}

// Open opens a file for reading.
func (t Tree) Open(name string) (fs.File, error) {
	if t.FS == nil {
		return os.Open(name)
	}
	return t.FS.Open(name)
}

// Stat describes a file, after any symbolic link.
func (t Tree) Stat(name string) (fs.FileInfo, error) {
	if t.FS == nil {
		return os.Stat(name)
	}
	return fs.Stat(t.FS, name)
}

func (t Tree) readDir(name string) ([]fs.DirEntry, error) {
	if t.FS == nil {
		return os.ReadDir(name)
	}
	return fs.ReadDir(t.FS, name)
}

func (t Tree) glob(pattern string) ([]string, error) {
	if fsys, ok := t.FS.(remoteFS); ok {
		return fsys.GlobURL(pattern)
	}
	glob := filepath.Glob
	if t.FS != nil {
		glob = func(pattern string) ([]string, error) { return fs.Glob(t.FS, pattern) }
	}
	names, err := glob(pattern)
	if len(names) > 0 || err != nil || !strings.Contains(pattern, "{") {
		return names, err
	}
	patterns, err := inname.Choices(pattern)
	for i := 0; i < len(patterns) && err == nil; i++ {
		var more []string
		more, err = glob(patterns[i])
		names = append(names, more...)
	}
	slices.SortFunc(names, func(a, b string) int { return slices.Compare(elements(a), elements(b)) })
	return slices.Compact(names), err
}

// join leaves the two slashes of a URL alone.
func (t Tree) join(dir, name string) string {
	if t.FS == nil {
		return filepath.Join(dir, name)
	}
	host, dir := cutHost(dir)
	if host != "" {
		dir = "/" + dir
	}
	return host + path.Join(dir, name)
}

// resolve returns a name of a folder from which all those above it can be told.
func (t Tree) resolve(dir string) string {
	if t.FS != nil {
		return t.join(dir, "")
	}
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	if target, err := filepath.EvalSymlinks(dir); err == nil {
		dir = target
	}
	return dir
}

// cutHost splits a URL before its path. Any other name is all path.
func cutHost(name string) (host, rest string) {
	if _, after, isURL := strings.Cut(name, "://"); isURL {
		authority, _, _ := strings.Cut(after, "/")
		rest = after[len(authority):]
		return name[:len(name)-len(rest)], rest
	}
	scheme, after, _ := strings.Cut(name, ":/")
	if len(scheme) > 1 && after != "" && !strings.Contains(scheme, "/") {
		return scheme + ":", "/" + after
	}
	return "", name
}

// parentName returns the folder that holds a file. The top folder is its own.
func parentName(name string) string {
	host, rest := cutHost(filepath.ToSlash(name))
	if host == "" {
		volume := filepath.VolumeName(name)
		host, rest = filepath.ToSlash(volume), rest[len(volume):]
	} else if rest == "" {
		return name
	}
	return host + path.Dir(path.Clean(rest))
}

func baseName(name string) string { return path.Base(filepath.ToSlash(name)) }

// elements splits a name at its slashes.
func elements(name string) []string { return strings.Split(path.Clean(filepath.ToSlash(name)), "/") }
