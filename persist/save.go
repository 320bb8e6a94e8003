package persist

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/pipeline"
)

// Save writes a model, an unfitted pipeline or a single stage to a folder, or
// to a zip file if path ends in ".zip". Spark opens only folders.
//
// If path is taken by anything but an empty folder, the error is fs.ErrExist,
// unless it is a model and [Overwrite] is given. The files are written beside
// path and then moved, so a save that fails or is interrupted leaves the old
// model whole. Standard output by any name, a device and a pipe get a zip file.
func Save(path string, stage pipeline.Stage, opts ...Option) error {
	c := configure(opts)
	w, err := c.encode(stage)
	if err == nil {
		err = c.save(path, w)
	}
	return saveError(path, err)
}

// CheckPath returns the error that Save would give because of what is at path
// now. Call it before a long fit.
func CheckPath(path string, opts ...Option) error {
	_, _, err := configure(opts).destination(path)
	return saveError(path, err)
}

func saveError(path string, err error) error {
	if err != nil {
		return fmt.Errorf("persist: save %s: %w", path, err)
	}
	return nil
}

// A takenError is fs.ErrExist with a reason.
type takenError string

func (e takenError) Error() string      { return string(e) }
func (takenError) Is(target error) bool { return target == fs.ErrExist }

func isZip(path string) bool { return strings.EqualFold(filepath.Ext(filepath.Clean(path)), ".zip") }

// destination follows the links of path, and reports whether saving there replaces a model.
func (c *config) destination(path string) (target string, replaces bool, err error) {
	if path == "" {
		return "", false, errors.New("the path is empty")
	}
	if safefile.IsStream(path) {
		return path, false, nil
	}
	if target, err = filepath.Abs(path); err != nil {
		return "", false, err
	}
	if _, err = os.Lstat(target); errors.Is(err, fs.ErrNotExist) {
		return target, false, nil
	}
	if target, err = filepath.EvalSymlinks(target); err != nil {
		return "", false, err
	}
	info, err := os.Stat(target)
	if err != nil {
		return "", false, err
	}
	if info.IsDir() == isZip(path) {
		return "", false, takenError("it exists, and is not a model's folder or a model's .zip file")
	}
	if info.IsDir() {
		if entries, err := os.ReadDir(target); err != nil || len(entries) == 0 {
			return target, false, err
		}
	}
	if err := c.checkOnlyModel(target); err != nil {
		return "", false, takenError(fmt.Sprintf("it exists, and is not just a model, so it is never replaced (%v)", err))
	}
	if !c.overwrite {
		return "", false, takenError("a model exists there, and overwriting was not asked for")
	}
	return target, true, nil
}

// checkOnlyModel makes sure that removing target loses a model and nothing else.
func (c *config) checkOnlyModel(target string) error {
	fsys, name, err := osFS(target)
	if err != nil {
		return err
	}
	l := newLoader(c)
	defer l.close()
	root, err := l.mount(fsys, name)
	if err != nil {
		return err
	}
	if name != "." {
		root = l.findRoot(root)
	}
	if _, err := l.readMetadata(root); err != nil {
		return err
	}
	return fs.WalkDir(l.fsys, ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() && !isModelFile(strings.TrimPrefix(name, root+"/")) {
			return fmt.Errorf("it has the file %s", name)
		}
		return err
	})
}

// isModelFile reports whether a name below a model's folder is one that saving
// makes, or litter of Hadoop or macOS.
func isModelFile(name string) bool {
	parts := strings.Split(name, "/")
	for len(parts) > 2 && isPartFolder(parts[0]) {
		if parts[0] == "stages" {
			parts = parts[1:]
		}
		parts = parts[1:]
	}
	return len(parts) == 2 && slices.Contains([]string{"metadata", "data", "treesMetadata"}, parts[0]) ||
		parts[0] == "__MACOSX" || path.Base(name) == ".DS_Store" || isHidden(path.Base(name)) && path.Ext(name) == ".crc"
}

// isPartFolder reports whether Spark keeps a stage's own stages in a folder of this name.
func isPartFolder(name string) bool {
	number, numbered := strings.CutPrefix(name, "model_")
	return numbered && strings.Trim(number, "0123456789") == "" || strings.HasPrefix(name, "epm_") ||
		slices.Contains([]string{"stages", "bestModel", "estimator", "evaluator", "classifier"}, name)
}

func (c *config) save(path string, w *Writer) error {
	if safefile.IsStream(path) {
		return safefile.Write(path, func(out io.Writer) error { return writeZip(out, w) })
	}
	target, _, err := c.destination(path)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	if isZip(path) {
		return safefile.Write(target, func(out io.Writer) error {
			if err := writeZip(out, w); err != nil {
				return err
			}
			_, _, err := c.destination(path) // it may have been taken meanwhile
			return err
		})
	}
	temp := safefile.TempName(target)
	defer os.RemoveAll(temp) // the unfinished model, or the old one
	if err := writeFolder(temp, w); err != nil {
		return err
	}
	target, replaces, err := c.destination(path)
	if err != nil {
		return err
	}
	old, _ := os.Stat(target) // nil if nothing is there
	if err := settle(temp, old); err != nil {
		return err
	}
	if replaces {
		err = replace(temp, target)
	} else {
		if old != nil {
			_ = os.Remove(target) // it is empty; if it stays, the rename fails
		}
		err = os.Rename(temp, target)
	}
	if err != nil {
		return err
	}
	return safefile.SyncFolder(filepath.Dir(target))
}

// settle writes a new model's folders to disk, with the owner and the permissions of the one it replaces, if any.
func settle(dir string, old fs.FileInfo) error {
	var paths []string
	err := filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		if paths = append(paths, path); err != nil || !e.IsDir() {
			return err
		}
		return safefile.SyncFolder(path)
	})
	if err != nil || old == nil {
		return err
	}
	_ = os.Chmod(dir, old.Mode().Perm())          // some file systems have no permissions
	for _, path := range slices.Backward(paths) { // a folder is given away only after all that is in it
		safefile.KeepOwner(path, old)
	}
	return nil
}

func writeFolder(dir string, w *Writer) error {
	return w.emit(".", func(name string, write func(io.Writer) error) error {
		name = filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			return err
		}
		return safefile.Write(name, write)
	})
}

func writeZip(out io.Writer, w *Writer) error {
	archive := zip.NewWriter(out)
	err := w.emit(".", func(name string, write func(io.Writer) error) error {
		f, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()})
		if err != nil {
			return err
		}
		return write(f)
	})
	if err != nil {
		return err
	}
	return archive.Close()
}

// replace puts the folder temp at target, in one step if the file system can.
func replace(temp, target string) error {
	if exchange(temp, target) == nil {
		return nil
	}
	return replaceInTwoSteps(temp, target)
}

// replaceInTwoSteps moves the old model aside first. If the process dies just
// then, the old model is whole, under a name that starts with target's.
func replaceInTwoSteps(temp, target string) error {
	aside := target + ".old" + filepath.Base(temp)
	if err := os.Rename(target, aside); err != nil {
		return err
	}
	if err := os.Rename(temp, target); err != nil {
		return errors.Join(err, os.Rename(aside, target))
	}
	_ = os.RemoveAll(aside) // the new model is in place
	return nil
}
