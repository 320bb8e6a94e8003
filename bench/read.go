package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/gzip"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/pipeline"
)

// readSuite times the reading of JSON Lines: plain against encoding/json, both
// on one core, and gzipped against the same decompressor with nothing to parse.
func readSuite(b *bench) error {
	for _, name := range []string{"web30k", "gcide", "xquad50"} {
		path, err := b.corpus(name)
		if err != nil {
			return err
		}
		var ours, theirs int
		seconds, err := best(5, func() (err error) {
			ours, err = readTexts(pipeline.WithWorkers(b.ctx, 1), path)
			return err
		})
		if err != nil {
			return err
		}
		peerSeconds, err := best(3, func() (err error) {
			theirs, err = decodeTexts(path)
			return err
		})
		if err != nil {
			return err
		}
		if ours != theirs {
			return fmt.Errorf("%s: read %d bytes of text, and encoding/json %d", name, ours, theirs)
		}
		b.compare("read "+name+", one worker", "encoding/json", seconds, peerSeconds, 0)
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
	read := func() error {
		_, err := readTexts(b.ctx, path)
		return err
	}
	seconds, err := medians(11, read, func() error { return decompressFile(path) })
	if err != nil {
		return err
	}
	b.figure("read web30k gzipped, over decompressing it alone", seconds[0]/seconds[1], "times", "at most 1.3")
	info, err := os.Stat(plain)
	if err == nil {
		b.figure("decompress web30k, a core", float64(info.Size())/1e6/seconds[1], "MB/s", "")
	}
	return err
}

// readTexts returns the bytes of text in a file.
func readTexts(ctx context.Context, path string) (size int, err error) {
	docs, err := dataset.Open(path)
	if err != nil {
		return 0, err
	}
	measure := func(f *pipeline.Frame) (size int, err error) {
		texts, err := f.Strings("text")
		for _, text := range texts {
			size += len(text)
		}
		return size, err
	}
	for n, err := range pipeline.Map(ctx, docs, []string{"text"}, func() func(*pipeline.Frame) (int, error) { return measure }) {
		if err != nil {
			return 0, err
		}
		size += n
	}
	return size, nil
}

// decodeTexts is readTexts with encoding/json.
func decodeTexts(path string) (size int, err error) {
	f, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	lines := bufio.NewScanner(f)
	lines.Buffer(make([]byte, 1<<20), dataset.DefaultMaxRecordBytes)
	for lines.Scan() {
		var record struct {
			Text string `json:"text"`
		}
		if err := json.Unmarshal(lines.Bytes(), &record); err != nil {
			return 0, err
		}
		size += len(record.Text)
	}
	return size, lines.Err()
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
