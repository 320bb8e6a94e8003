package listing

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// streamLog is the folder in which a streaming job lists the files of each batch
// that it commits. Every so often a batch's file is a compact one, which has the batches before it too.
const streamLog = "_spark_metadata"

// readStreamLog returns the files that the log in dir commits, by [logKey].
func readStreamLog(t Tree, dir string) (map[string]bool, error) {
	entries, err := t.readDir(dir)
	if err != nil {
		return nil, err
	}
	batches, first, last := map[int]string{}, 0, -1
	for _, entry := range entries {
		number, compact := strings.CutSuffix(entry.Name(), ".compact")
		n, err := strconv.ParseUint(number, 10, 30)
		if err != nil {
			continue // a checksum, or a batch that is being written
		}
		if compact {
			first = max(first, int(n))
		}
		batches[int(n)], last = entry.Name(), max(last, int(n))
	}
	committed := map[string]bool{}
	for n := first; n <= last; n++ {
		if batches[n] == "" {
			return nil, fmt.Errorf("%s lacks batch %d, so the files that were committed are not known", dir, n)
		}
		name := t.join(dir, batches[n])
		f, err := t.Open(name)
		if err == nil {
			err = errors.Join(readBatch(f, committed), f.Close())
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, Cause(err))
		}
	}
	return committed, nil
}

// readBatch applies a file of the log: a line with the version, and then a JSON object a line.
func readBatch(r io.Reader, committed map[string]bool) error {
	lines := bufio.NewScanner(r)
	if lines.Scan(); lines.Err() == nil && lines.Text() != "v1" {
		return fmt.Errorf("a streaming job's log starts with %q, not %.20q", "v1", lines.Text())
	}
	for line := 2; lines.Scan(); line++ {
		var entry struct{ Path, Action string }
		if strings.TrimSpace(lines.Text()) == "" {
			continue
		} else if json.Unmarshal(lines.Bytes(), &entry) != nil || entry.Path == "" {
			return fmt.Errorf("line %d is not an entry of a streaming job's log", line)
		}
		if name, err := url.PathUnescape(entry.Path); err == nil {
			entry.Path = name
		}
		if entry.Action == "delete" {
			delete(committed, logKey(entry.Path))
		} else {
			committed[logKey(entry.Path)] = true
		}
	}
	return lines.Err()
}

// logKey returns a file's name after those of its partitions. The log has whole
// URLs, and this much of them still holds when the folder has been moved.
func logKey(name string) string {
	names := elements(name)
	first := len(names) - 1
	for first > 0 && isPartition(names[first-1]) {
		first--
	}
	return strings.Join(names[first:], "/")
}

// keepCommitted moves the files that the job committed to the front, and returns
// them. all says that files is all there is under the job's folder.
func (o *owner) keepCommitted(t Tree, files []File, all bool) ([]File, error) {
	if o.err != nil {
		return nil, o.err
	}
	found, resolved := map[string]bool{}, map[string]string{}
	files = slices.DeleteFunc(files, func(f File) bool {
		dir := parentName(f.Name)
		if resolved[dir] == "" {
			resolved[dir] = t.resolve(dir)
		}
		name := t.join(resolved[dir], baseName(f.Name))
		// The job's own folder may have a partition's name, or have been given one since.
		for _, key := range []string{logKey(name), logKey(strings.TrimPrefix(name, o.root))} {
			if o.committed[key] {
				found[key] = true
				return false
			}
		}
		return true
	})
	if all && len(found) < len(o.committed) {
		missing := slices.DeleteFunc(slices.Sorted(maps.Keys(o.committed)), func(key string) bool { return found[key] })
		return nil, fmt.Errorf("%s lacks %s, which %s lists as committed", o.root, missing[0], streamLog)
	}
	return files, nil
}
