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

// Find returns the name by which file is the input, or is somewhere under that
// folder, or else "". It follows links as reading does. A device or a socket is
// never found, since what is written to those is not what is read from them.
// Names that start with a dot are passed over, unless hidden is set.
func Find(file fs.FileInfo, input string, hidden bool) string {
	if file.Mode()&(fs.ModeDevice|fs.ModeSocket) != 0 {
		return ""
	}
	return find(file, input, hidden, nil)
}

func find(file fs.FileInfo, path string, hidden bool, above []fs.FileInfo) string {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return ""
	case os.SameFile(info, file):
		return path
	case !info.IsDir() || slices.ContainsFunc(above, func(a fs.FileInfo) bool { return os.SameFile(a, info) }):
		return ""
	}
	entries, _ := os.ReadDir(path) // what cannot be listed is not read either
	for _, e := range entries {
		if !hidden && strings.HasPrefix(e.Name(), ".") {
			continue
		}
		// Join would drop a ".." that follows a link.
		name := strings.TrimRight(path, string(filepath.Separator)) + string(filepath.Separator) + e.Name()
		if found := find(file, name, hidden, append(above, info)); found != "" {
			return found
		}
	}
	return ""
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
