// Package inname says what the name of an input stands for. Reading and the
// check that no output replaces an input must agree on that.
package inname

import (
	"fmt"
	"io/fs"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
)

// Local returns the path in a file: URL, and any other name as it is. What stat
// finds is taken by its name, whatever characters that has.
func Local(name string, stat func(string) (fs.FileInfo, error)) string {
	rest, ok := strings.CutPrefix(name, "file:")
	if !ok {
		return name
	} else if _, err := stat(name); err == nil {
		return name
	}
	if rest = strings.TrimPrefix(rest, "//"); strings.HasPrefix(rest, "localhost/") {
		rest = rest[len("localhost"):]
	}
	if len(rest) > 1 && filepath.VolumeName(rest[1:]) != "" { // as in /C:/data
		rest = rest[1:]
	}
	if _, err := stat(rest); err != nil {
		if unescaped, err := url.PathUnescape(rest); err == nil {
			return unescaped
		}
	}
	return rest
}

// braces matches Hadoop's {a,b} with no other inside it.
var braces = regexp.MustCompile(`\{[^{}]*\}`)

// Choices returns a pattern for each way to choose in the braces of a glob.
func Choices(pattern string) (patterns []string, err error) {
	const most = 10_000
	for todo, steps := []string{pattern}, 0; len(todo) > 0; steps++ {
		if steps+len(todo) > most {
			return nil, fmt.Errorf("its braces stand for over %d names", most)
		}
		pattern, todo = todo[0], todo[1:]
		at := braces.FindStringIndex(pattern)
		if at == nil {
			patterns = append(patterns, pattern)
			continue
		}
		for choice := range strings.SplitSeq(pattern[at[0]+1:at[1]-1], ",") {
			todo = append(todo, pattern[:at[0]]+choice+pattern[at[1]:])
		}
	}
	return patterns, nil
}
