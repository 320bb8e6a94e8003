// Package listing finds the files that paths stand for. It knows what Spark and
// Hive leave in a folder: files that are no data or were never committed,
// folders whose names are columns, and tables that only their own log can make sense of.
package listing

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"textml.example/textml/internal/file/inname"
)

// A File is one that holds data.
type File struct {
	Name string // what opens it
	ID   string // its path in the folder that was named, or else its name
	Info fs.FileInfo

	// Document says that the file was found in a folder and is not a part file,
	// so that plain text in it is one document.
	Document bool
	// Partition has the columns that the names of the folders above it give.
	Partition []Value
}

// A Lister finds files. Its exported fields must be set before the first call.
type Lister struct {
	Tree Tree
	// HoldsRecords reports whether a name is that of a file of records, such as CSV.
	HoldsRecords func(name string) bool
	// Documents says that every file is a document, whatever its name.
	Documents bool
	// FormatKnown says that the format is given, so that names need not agree on one.
	FormatKnown bool

	// Folders grows by each folder whose entries are read.
	Folders []string

	owners map[string]*owner
}

// Find returns the files of each path, which is a file, a folder, a glob or a
// file URL. The columns of their partitions have one type for all of them.
func (l *Lister) Find(paths []string) ([][]File, error) {
	// A shell expands a glob before we see it, so several paths are sifted as a glob's are.
	sift := slices.ContainsFunc(paths, func(name string) bool { return !isScaffolding(name) })
	found := make([][]File, len(paths))
	for i, pattern := range paths {
		if sift && isScaffolding(pattern) {
			continue
		}
		names, isGlob, err := l.expand(pattern)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			files, err := l.list(name, !isGlob && len(paths) == 1)
			if err != nil {
				return nil, err
			}
			found[i] = append(found[i], files...)
		}
	}
	inferTypes(found)
	return found, nil
}

// expand resolves a URL and a glob. A file that exists is taken by its name,
// whatever characters that has.
func (l *Lister) expand(pattern string) (names []string, isGlob bool, err error) {
	if _, err := l.Tree.Stat(pattern); err == nil {
		return []string{pattern}, false, nil
	}
	if local := inname.Local(pattern, l.Tree.Stat); local != pattern && !l.Tree.remote() {
		return l.expand(local)
	}
	if scheme, _, ok := strings.Cut(pattern, "://"); ok && !l.Tree.remote() && !strings.ContainsAny(scheme, `/\`) {
		return nil, false, fmt.Errorf("%s: only local files can be read; download it first", pattern)
	}
	if !strings.ContainsAny(pattern, wildcards) {
		return []string{pattern}, false, nil
	}
	if names, err = l.Tree.glob(pattern); err != nil {
		return nil, true, fmt.Errorf("%s: %w", pattern, Cause(err))
	}
	for _, name := range names { // a table shows by its log, which is about to be left out
		if kind := tableMarks[baseName(name)]; kind != "" {
			return nil, true, &tableError{kind, parentName(name)}
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return hiddenMatch(pattern, name, l.Documents) })
	if len(names) == 0 {
		return nil, true, fmt.Errorf("%s: no file matches: %w", pattern, fs.ErrNotExist)
	}
	return names, true, nil
}

// list returns the files of a file or a folder. alone says that the user named it and nothing else.
func (l *Lister) list(name string, alone bool) ([]File, error) {
	info, err := l.Tree.Stat(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, Cause(err))
	}
	if info.IsDir() {
		return l.folder(name, info)
	}
	files := []File{{Name: name, ID: name, Info: info}}
	kept, err := l.underOwner(parentName(name), slices.Clone(files))
	if alone && err == nil { // whoever names one file wants it, committed or not
		return files, nil
	}
	return kept, err
}

// folder returns the files under a folder in the order of their names.
func (l *Lister) folder(name string, info fs.FileInfo) ([]File, error) {
	w := &walk{Lister: l}
	err := w.enter(name, "", []fs.FileInfo{info})
	// Among documents, a name such as _index.md is not hidden.
	if err == nil && w.passedOver && (l.Documents || !slices.ContainsFunc(w.files, l.holdsRecords)) {
		w = &walk{Lister: l, underscores: true}
		err = w.enter(name, "", []fs.FileInfo{info})
	}
	if err != nil {
		return nil, err
	}
	if len(w.files) == 0 && w.hidden != "" {
		return nil, fmt.Errorf("%s has only files that an underscore hides, such as %s; name them to read them",
			name, w.hidden)
	}
	l.Folders = append(l.Folders, w.folders...)
	files, err := l.underOwner(name, w.files)
	if err != nil {
		return nil, err
	}
	return files, l.checkAlike(name, files)
}

func (l *Lister) holdsRecords(f File) bool { return !f.Document || l.HoldsRecords(f.Name) }

// checkAlike refuses a folder in which a README, say, would become a row among records.
func (l *Lister) checkAlike(name string, files []File) error {
	records := slices.IndexFunc(files, l.holdsRecords)
	other := slices.IndexFunc(files, func(f File) bool { return !l.holdsRecords(f) })
	if !l.FormatKnown && records >= 0 && other >= 0 {
		return fmt.Errorf("%s holds both files of records, such as %s, and others, such as %s; "+
			"choose with a glob, or set the format with the As option", name, files[records].ID, files[other].ID)
	}
	return nil
}

// A walk gathers the files under one folder.
type walk struct {
	*Lister
	underscores bool // documents whose names start with one are wanted

	files      []File
	folders    []string
	passedOver bool   // some name was left out that underscores would take
	hidden     string // a file of records that was left out even so
}

func (w *walk) enter(dir, id string, above []fs.FileInfo) error {
	entries, err := w.Tree.readDir(dir)
	if err != nil {
		return err
	}
	holds := func(name string) bool {
		return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == name })
	}
	o := w.ownerAt(dir, holds)
	if o != nil && o.err != nil {
		return o.err
	} else if o != nil { // a job that is running may have committed more before its log was read
		if entries, err = w.Tree.readDir(dir); err != nil {
			return err
		}
	}
	w.folders = append(w.folders, dir)
	first, marked := len(w.files), holds("_SUCCESS")
	for _, entry := range entries {
		base := entry.Name()
		if isHidden(base) || isUnderscored(base) && marked {
			continue
		} else if isUnderscored(base) && !w.underscores {
			w.passedOver = true
			continue
		}
		name := w.Tree.join(dir, base)
		info, err := w.Tree.Stat(name)
		switch {
		case err != nil:
			return err
		case info.Mode().IsRegular():
			f := File{Name: name, ID: path.Join(id, base), Info: info}
			f.Document, f.Partition = !isPart(base, marked), partitionOf(id)
			if w.Documents || !w.holdsRecords(f) || !slices.ContainsFunc(strings.Split(f.ID, "/"), isUnderscored) {
				w.files = append(w.files, f)
			} else {
				w.hidden = f.ID
			}
		case info.IsDir() && !slices.ContainsFunc(above, func(a fs.FileInfo) bool { return os.SameFile(a, info) }):
			if err := w.enter(name, path.Join(id, base), append(above, info)); err != nil {
				return err
			}
		}
	}
	if o != nil {
		kept, err := o.keepCommitted(w.Tree, w.files[first:], true)
		w.files = w.files[:first+len(kept)]
		return err
	}
	return nil
}

// Cause strips the operation and the path from an error of the file system.
func Cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}
