package dataset

import (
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
	if c.encodingName == "" {
		c.encoding, content = declaredEncoding(content)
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
