package safefile

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// A place is where the bytes for a path go.
type place struct {
	target     string      // the path with its links followed
	info       fs.FileInfo // of what is there; nil if nothing is
	stream     bool        // it is written to as it is, and never replaced
	descriptor int         // the open file of this process that it stands for, or -1
}

// descriptorPath matches the names that systems give to the open files of a process.
var descriptorPath = regexp.MustCompile(`^(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d+)$`)

// maxLinks is as many links in a row as Linux follows.
const maxLinks = 40

func locate(path string) (place, error) {
	p := place{target: path, descriptor: -1}
	if info, err := os.Stat(path); err == nil {
		p.info, p.stream = info, !info.Mode().IsRegular()
	}
	if p.info != nil && p.info.IsDir() {
		return p, errors.New("it is a folder")
	}
	// The links are followed one by one: the last may point to nothing yet, and
	// one on the way may be an open file, which a new file of its name would not be.
	for range maxLinks {
		folder, name := filepath.Split(p.target)
		folder, err := RealPath(folder)
		if err != nil {
			return p, err
		} else if name == "" {
			return p, errors.New("it is not the name of a file")
		}
		p.target = filepath.Join(folder, name)
		if match := descriptorPath.FindStringSubmatch(p.target); match != nil {
			if p.stream = true; match[1] == "" || match[1] == strconv.Itoa(os.Getpid()) {
				p.descriptor, err = strconv.Atoi(match[2])
			}
			return p, err
		}
		link, err := os.Readlink(p.target)
		if err != nil {
			p.findStandardStream()
			return p, nil
		}
		if p.target = link; !filepath.IsAbs(link) {
			p.target = folder + string(filepath.Separator) + link // Join would drop a ".." that follows a link
		}
	}
	return p, errors.New("too many links")
}

// findStandardStream notes if the place is the file that standard output or error was redirected to.
func (p *place) findStandardStream() {
	for i, standard := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := standard.Stat(); err == nil && p.info != nil && os.SameFile(info, p.info) {
			p.stream, p.descriptor = true, i+1
			return
		}
	}
}

// RealPath returns the absolute path, with no links, of something that exists. "" is the working folder.
func RealPath(path string) (string, error) {
	path, err := filepath.EvalSymlinks(cmp.Or(path, "."))
	if err != nil || filepath.IsAbs(path) {
		return path, err
	}
	if !filepath.IsLocal(path) { // ".." is the real parent of the working folder, whatever the shell calls that
		if folder, err := RealPath(""); err == nil && strings.HasPrefix(path, "..") {
			return filepath.Join(folder, path), nil
		}
	}
	if path, err = filepath.Abs(path); err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

// Target returns the path, with no links, of the file that writing to path would make or replace.
func Target(path string) (string, error) {
	p, err := locate(path)
	return p.target, err
}

// IsStream reports whether path is written to as it is: standard output or
// another open file by any name, a device or a pipe.
func IsStream(path string) bool {
	p, err := locate(path)
	return err == nil && p.stream
}
