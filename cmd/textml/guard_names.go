package main

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"textml.example/textml/internal/file/inname"
)

// localPath returns the path in a file: URL, and any other name as it is.
func localPath(name string) string { return inname.Local(name, os.Stat) }

// matches returns a name that exists, or else what it matches as a glob.
func matches(name string) (names []string) {
	if _, err := os.Stat(name); err == nil {
		return []string{name}
	}
	for _, pattern := range alternatives(name) {
		found, _ := filepath.Glob(pattern) // reading reports a bad pattern
		names = append(names, found...)
	}
	return names
}

// alternatives returns a glob as it is, since its braces may be part of a name, and with each {a,b} spelt out.
func alternatives(pattern string) []string {
	if patterns, _ := inname.Choices(pattern); strings.Contains(pattern, "{") { // reading reports that there are too many
		return append(patterns, pattern)
	}
	return []string{pattern}
}

var remoteURL = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+):(?://([^/]*))?(/.*)$`)

// covers reports whether a URL of the cluster's storage may be what a name or a
// glob stands for, or lie under that. What the name leaves out, such as the host
// or the home folder, is for Spark's settings to say, and so may be anything.
func covers(name, output string) bool {
	out, in := remoteURL.FindStringSubmatch(output), remoteURL.FindStringSubmatch(name)
	if in == nil {
		in = []string{name, "", "", name}
	}
	differ := func(i int) bool { return in[i] != "" && out[i] != "" && !strings.EqualFold(in[i], out[i]) }
	if out == nil || out[1] == "file" || differ(1) || differ(2) {
		return false
	}
	if _, err := os.Stat(name); err == nil && !path.IsAbs(name) {
		return false // it is a file on this machine, such as a model
	}
	steps := strings.Split(path.Clean(out[3]), "/")
	for _, pattern := range alternatives(path.Clean(in[3])) {
		n := strings.Count(pattern, "/") + 1
		for start := 0; start+n <= len(steps); start++ {
			part := strings.Join(steps[start:start+n], "/")
			if matched, _ := path.Match(pattern, part); matched || part == pattern {
				return true
			}
		}
	}
	return false
}
