package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/internal/testenv"
)

// corpus returns the path of web30k, web300k, news100k, gcide or xquad50, and
// generates the file if the cache lacks it.
func (b *bench) corpus(name string) (string, error) {
	path := filepath.Join(testenv.Cache(), "corpora", name+".jsonl")
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return "", err
	}
	return path, safefile.Write(path, func(w io.Writer) error {
		synthetic := func(flags ...string) error {
			args := []string{"run", shared("tools/makecorpus.go"), "-from", shared("data/c4/c4-first1000.jsonl")}
			return b.command(w, "go", append(args, flags...)...)
		}
		switch name {
		case "web30k":
			return synthetic("-n", "30000")
		case "web300k":
			return synthetic("-n", "300000")
		case "news100k":
			return synthetic("-n", "100000", "-news")
		case "gcide":
			return b.command(w, python(), shared("tools/gcide_to_jsonl.py"))
		case "xquad50":
			return repeat(w, shared("data/xquad/paragraphs.jsonl"), 50e6)
		}
		return fmt.Errorf("no corpus %q", name)
	})
}

// repeat writes a file over and over, to at least size bytes.
func repeat(w io.Writer, path string, size int) error {
	data, err := os.ReadFile(path)
	for ; err == nil && size > 0 && len(data) > 0; size -= len(data) {
		_, err = w.Write(data)
	}
	return err
}
