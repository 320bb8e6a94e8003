package persist

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"strings"
)

// The errors for a model that was not copied whole.
var (
	errMissingPart = errors.New("a part file is missing")
	errLFSPointer  = errors.New(`it is a Git LFS pointer, not the file itself: run "git lfs pull" in the repository`)
)

// checkNoPointer fails for the few lines that stand for a file in a checkout without Git LFS.
func checkNoPointer(name string, file io.ReaderAt) error {
	const mark = "version https://git-lfs.github.com/spec/"
	start := make([]byte, len(mark))
	if n, _ := file.ReadAt(start, 0); bytes.Equal(start[:n], []byte(mark)) { // a failure to read shows later
		return fmt.Errorf("%s: %w", name, errLFSPointer)
	}
	return nil
}

var partNumber = regexp.MustCompile(`^part-\d+`)

// checkNoPartLost looks for a part that Hadoop's hidden checksum file remembers. A gap in the numbers shows
// nothing, as Spark writes no file for most empty partitions. The name must be that of another part but for the
// number, since an earlier save may have left its checksums behind.
func checkNoPartLost(dir string, entries []fs.DirEntry) error {
	present, writes := map[string]bool{}, map[string]bool{}
	for _, e := range entries {
		if present[e.Name()] = true; partNumber.MatchString(e.Name()) {
			writes[partNumber.ReplaceAllString(e.Name(), "")] = true
		}
	}
	for _, e := range entries {
		name, isChecksum := strings.CutSuffix(strings.TrimPrefix(e.Name(), "."), ".crc")
		write := partNumber.ReplaceAllString(name, "")
		if isChecksum && write != name && write != "" && writes[write] && !present[name] {
			return fmt.Errorf("%s: %w, and only its .crc file is there", path.Join(dir, name), errMissingPart)
		}
	}
	return nil
}

// checkCopied finds what is missing from the data of a stage that failed for another reason, or for none of these.
func (r *Reader) checkCopied() error {
	dir := path.Join(r.dir, "data")
	names, err := r.parts(dir)
	if errors.Is(err, errMissingPart) {
		return err
	}
	for _, name := range names {
		if info, err := fs.Stat(r.fsys, name); err != nil || info.Size() > 1024 { // the most that a pointer may have
			continue
		}
		if _, err := r.readFile(name, &r.budget); errors.Is(err, errLFSPointer) {
			return err
		}
	}
	return nil
}
