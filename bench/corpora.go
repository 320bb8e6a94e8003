package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/pipeline"
)

// A dataFile belongs to others, so the checkout has only its source.
type dataFile struct{ name, source string }

var (
	c4Pages = dataFile{"data/c4/c4-first1000.jsonl",
		"the first 1,000 lines of en/c4-train.00000-of-01024.json.gz in AI2's dataset allenai/c4, on Hugging Face"}
	agNews = dataFile{"data/agnews/test.csv",
		"test.csv of the AG News corpus by Zhang, Zhao and LeCun: class, title and body, with no header"}
	xquad = dataFile{"data/xquad/paragraphs.jsonl",
		`60 paragraphs in each of ten languages from DeepMind's XQuAD, on GitHub, each as a line {"text": ...}`}
)

// data returns the path of a file in the data folder, or a missingError.
func (b *bench) data(f dataFile) (string, error) {
	path, err := filepath.Abs(filepath.Join(b.dataDir, filepath.FromSlash(f.name)))
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(path); err != nil {
		return "", missingError("needs " + path + ", which is " + f.source)
	}
	return path, nil
}

// corpus returns the path of a corpus that generate knows. A quick run gets its first lines only.
func (b *bench) corpus(name string) (string, error) {
	if b.quick && strings.HasPrefix(name, "web") {
		name = "web30k" // the larger ones start with the same pages
	}
	path, err := b.wholeCorpus(name)
	if err != nil || !b.quick {
		return path, err
	}
	small := filepath.Join(b.temp, name+".jsonl")
	return small, safefile.Write(small, func(w io.Writer) error { return copyLines(w, path, 2000) })
}

// wholeCorpus generates a corpus if the cache lacks it.
func (b *bench) wholeCorpus(name string) (string, error) {
	path := cached("corpora", name+".jsonl")
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return "", err
	}
	return path, safefile.Write(path, func(w io.Writer) error { return b.generate(w, name) })
}

func (b *bench) generate(w io.Writer, name string) error {
	switch name {
	case "web30k":
		return b.synthesize(w, "-n", "30000")
	case "web100k":
		return b.synthesize(w, "-n", "100000")
	case "web300k":
		return b.synthesize(w, "-n", "300000")
	case "news100k":
		return b.synthesize(w, "-n", "100000", "-news")
	case "gcide":
		if _, err := os.Stat("/usr/share/dictd/gcide.dict.dz"); err != nil {
			return missingError("needs Debian's package dict-gcide: run .ci/install bench")
		}
		return b.command(w, "python3", tool("gcide_to_jsonl.py"))
	case "gcide-articles":
		entries, err := b.wholeCorpus("gcide")
		if err != nil {
			return err
		}
		return b.command(w, "python3", tool("as_articles.py"), entries)
	case "xquad50":
		paragraphs, err := b.data(xquad)
		if err != nil {
			return err
		}
		return repeat(w, paragraphs, 50e6)
	}
	return fmt.Errorf("no corpus %q", name)
}

func (b *bench) synthesize(w io.Writer, flags ...string) error {
	pages, err := b.data(c4Pages)
	if err != nil {
		return err
	}
	return b.command(w, "go", append([]string{"-C", "bench", "run", "./tools/makecorpus", "-from", pages}, flags...)...)
}

// repeat writes a file over and over, to at least size bytes.
func repeat(w io.Writer, path string, size int) error {
	data, err := os.ReadFile(path)
	for ; err == nil && size > 0 && len(data) > 0; size -= len(data) {
		_, err = w.Write(data)
	}
	return err
}

// copyLines writes the first n lines of a file.
func copyLines(w io.Writer, path string, n int) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	lines := bufio.NewScanner(f)
	lines.Buffer(nil, dataset.DefaultMaxRecordBytes)
	for ; n > 0 && err == nil && lines.Scan(); n-- {
		_, err = fmt.Fprintf(w, "%s\n", lines.Bytes())
	}
	return errors.Join(err, lines.Err())
}

// megabytes returns the size of a file.
func megabytes(path string) (float64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return float64(info.Size()) / 1e6, nil
}

// collect reads one column of a file into memory.
func (b *bench) collect(path, column string, opts ...dataset.Option) (*pipeline.Frame, error) {
	source, err := dataset.Open(path, opts...)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	return pipeline.Collect(b.ctx, source, column)
}

// texts returns the texts of a file.
func (b *bench) texts(path string) ([]string, error) {
	frame, err := b.collect(path, "text")
	if err != nil {
		return nil, err
	}
	return frame.Strings("text")
}
