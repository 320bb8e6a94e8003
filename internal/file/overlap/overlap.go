// Package overlap finds out whether an output is an input, whatever names the two go by.
package overlap

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"textml.example/textml/internal/file/safefile"
)

// A Set is the files and folders that some inputs stand for.
type Set []entry

type entry struct {
	name string
	info fs.FileInfo
}

// Walk returns the inputs and all that is under them. It follows links, as
// reading does. In a folder it passes over names that start with a dot, unless hidden is set.
func Walk(inputs []string, hidden bool) (s Set) {
	for _, input := range inputs {
		s.add(input, hidden, nil)
	}
	return s
}

func (s *Set) add(path string, hidden bool, above []fs.FileInfo) {
	info, err := os.Stat(path)
	if err != nil || slices.ContainsFunc(above, func(a fs.FileInfo) bool { return os.SameFile(a, info) }) {
		return
	}
	if *s = append(*s, entry{path, info}); !info.IsDir() {
		return
	}
	const separator = string(filepath.Separator)
	entries, _ := os.ReadDir(path) // what cannot be listed is not read either
	for _, e := range entries {
		if hidden || !strings.HasPrefix(e.Name(), ".") {
			// Join would drop a ".." that follows a link.
			s.add(strings.TrimRight(path, separator)+separator+e.Name(), hidden, append(above, info))
		}
	}
}

// Find returns the name that a file has in s, or "". A device or a socket is
// never found, since what is written to those is not what is read from them.
func (s Set) Find(file fs.FileInfo) string {
	i := slices.IndexFunc(s, func(e entry) bool { return os.SameFile(e.info, file) })
	if i < 0 || file.Mode()&(fs.ModeDevice|fs.ModeSocket) != 0 {
		return ""
	}
	return s[i].name
}

// Inside reports whether path, which need not exist yet, lies somewhere under a folder.
func Inside(path string, folder fs.FileInfo) bool {
	if target, err := safefile.Target(path); err == nil {
		path = target
	}
	resolved, err := safefile.RealPath(path)
	for err != nil && path != filepath.Dir(path) {
		path = filepath.Dir(path)
		resolved, err = safefile.RealPath(path)
	}
	for ; err == nil; resolved = filepath.Dir(resolved) {
		if info, err := os.Stat(resolved); err == nil && os.SameFile(info, folder) {
			return true
		} else if resolved == filepath.Dir(resolved) {
			break
		}
	}
	return false
}
