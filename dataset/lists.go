package dataset

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"sync"
)

// ReadWords reads a file with a word on each line, such as a list of stop
// words. Blank lines and the spaces around a word are left out.
//
// The file may be compressed and encoded as for [Open]. Of the options,
// [Encoding], [MaxRecordBytes], [MaxWindowBytes] and [Stdin] apply.
func ReadWords(path string, opts ...Option) ([]string, error) {
	words := []string{}
	err := readList(path, opts, func(*config, *window) syntax {
		return lineList(func(line string) { words = append(words, line) })
	})
	if err != nil {
		return nil, err
	}
	return words, nil
}

// A Query is a line of a query file, or a TREC topic.
type Query struct {
	ID   string // the topic's number; empty for a line
	Text string // the line, or the topic's title
}

// ReadQueries reads a file of TREC topics, or with a query on each line as
// [ReadWords] reads words. [As] with [TREC] or [Lines] settles which it is.
func ReadQueries(path string, opts ...Option) ([]Query, error) {
	var queries []Query
	err := readList(path, opts, func(c *config, w *window) syntax {
		if c.format != TREC && (c.format != "" || tagAt(bytes.TrimSpace(w.buf), "top") == 0) {
			return lineList(func(line string) { queries = append(queries, Query{Text: line}) })
		}
		return syntax{split: splitElements("top"), decode: func(_ *decoder, record []byte) error {
			q, err := trecTopic(record)
			queries = append(queries, q)
			return err
		}}
	})
	if err != nil {
		return nil, err
	}
	return queries, nil
}

func lineList(add func(string)) syntax {
	return syntax{split: splitLine, decode: func(_ *decoder, line []byte) error {
		if text := strings.TrimSpace(strings.TrimPrefix(string(line), "\ufeff")); text != "" {
			add(text)
		}
		return nil
	}}
}

// readList decodes the records of one file in order.
func readList(path string, opts []Option, choose func(*config, *window) syntax) error {
	c, err := newConfig(opts)
	if err != nil {
		return fail(err)
	}
	c.skipBad = false
	files, err := c.findFiles(nil, []string{path})
	if err != nil {
		return fail(err)
	}
	if len(files) != 1 || files[0].inFolder {
		return fail(fmt.Errorf("%s is not one file", path))
	}
	defer files[0].close() //nolint:errcheck // nothing was written
	in, err := files[0].start(context.Background())
	if err != nil {
		return fail(err)
	}
	defer in.done()
	content, _, err := c.decompress(in)
	if err != nil {
		return fail(fmt.Errorf("%s: %w", in.name, err))
	}
	w, p := newWindow(context.Background(), in, content, c.encoding, new(sync.Pool)), &plan{config: c}
	w.skipBlankLines()
	w.fill(chunkBytes, true)
	d := newDecoder(p)
	w.cut(p, choose(c, w), func(records *chunk, cutErr error) bool {
		if err = cutErr; err == nil {
			out := result{room: -1}
			d.run(records, &out)
			err = out.err
		}
		return err == nil
	})
	return fail(err)
}
