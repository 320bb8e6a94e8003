package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/gzip"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/pipeline"
)

const aboutRead = `textml alone, from JSON Lines to strings. The figure for gzip has the same decompressor on both
sides, and is a ratio of medians of runs that take turns.`

func readSuite(b *bench) error {
	for _, name := range []string{"gcide", "web30k", "xquad50"} {
		path, err := b.corpus(name)
		if err != nil {
			return err
		}
		size, err := megabytes(path)
		if err != nil {
			return err
		}
		seconds, err := best(b.rounds(5), func() error {
			return onOneCore(func() error { return readTexts(b.ctx, path) })
		})
		if err != nil {
			return err
		}
		b.figure("read "+name+", one core", size/seconds, "MB/s", "")
	}
	return readGzipped(b)
}

func readGzipped(b *bench) error {
	plain, err := b.corpus("web30k")
	if err != nil {
		return err
	}
	path := filepath.Join(b.temp, "web30k.jsonl.gz")
	if err := safefile.Write(path, func(w io.Writer) error { return compressFile(w, plain) }); err != nil {
		return err
	}
	read := func() error { return readTexts(b.ctx, path) }
	seconds, err := medians(b.rounds(11), read, func() error { return decompressFile(path) })
	if err != nil {
		return err
	}
	b.figure("read web30k gzipped, over decompressing it alone", seconds[0]/seconds[1], "times", "at most 1.3")
	size, err := megabytes(plain)
	if err == nil {
		b.figure("decompress web30k, one core", size/seconds[1], "MB/s", "")
	}
	return err
}

// readTexts decodes the texts of a file, and discards them.
func readTexts(ctx context.Context, path string) error {
	docs, err := dataset.Open(path)
	if err != nil {
		return err
	}
	defer docs.Close()
	count := func(f *pipeline.Frame) (int, error) {
		texts, err := f.Strings("text")
		return len(texts), err
	}
	newWorker := func() func(*pipeline.Frame) (int, error) { return count }
	for _, err := range pipeline.Map(ctx, docs, []string{"text"}, newWorker) {
		if err != nil {
			return err
		}
	}
	return nil
}

func compressFile(w io.Writer, path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	zw := gzip.NewWriter(w)
	if _, err := zw.Write(data); err != nil {
		return err
	}
	return zw.Close()
}

func decompressFile(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	r, err := gzip.NewReader(bufio.NewReaderSize(f, 64<<10))
	if err == nil {
		_, err = io.Copy(io.Discard, r)
	}
	return err
}
