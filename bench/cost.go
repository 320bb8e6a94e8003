package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"textml.example/textml/internal/file/safefile"
)

const aboutCost = "Inputs of unusual shape through the command, each at two sizes, to show what the cost follows. " +
	"`transform` runs a TF-IDF model and writes all columns as JSON Lines. Times are of whole processes, the best of 3."

// A costBench runs the command on generated files.
type costBench struct {
	*bench
	textml, model, pages string
	words                []string // none needs an escape in JSON
}

func costSuite(b *bench) (err error) {
	c := &costBench{bench: b, model: filepath.Join(b.temp, "cost-model")}
	if c.textml, err = b.build("./cmd/textml"); err != nil {
		return err
	}
	if c.pages, err = b.data(c4Pages); err != nil {
		return err
	}
	texts, err := b.texts(c.pages)
	if err != nil {
		return err
	}
	c.words = strings.FieldsFunc(strings.Join(texts, " "), func(r rune) bool { return r <= ' ' || r == '"' || r == '\\' })
	if err := b.command(nil, c.textml, "fit", c.pages, "-o", c.model); err != nil {
		return err
	}
	for _, measure := range []func(quarters int) error{c.wideCSV, c.optionalKeys, c.wideVectors, c.longDocument} {
		for _, quarters := range []int{1, 4} {
			if b.quick && quarters > 1 {
				break
			}
			if err := measure(quarters); err != nil {
				return err
			}
		}
	}
	return nil
}

// file writes a file in the temporary folder, and returns its path and size.
func (c *costBench) file(name string, write func(*bufio.Writer)) (path string, size int64, err error) {
	path = filepath.Join(c.temp, name)
	err = safefile.Write(path, func(w io.Writer) error {
		buffered := bufio.NewWriter(w)
		write(buffered)
		return buffered.Flush()
	})
	if err != nil {
		return "", 0, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return "", 0, err
	}
	return path, info.Size(), nil
}

// documents writes so many bytes of real words, as JSON Lines with texts of the given length.
func (c *costBench) documents(size, length int64) (string, error) {
	path, _, err := c.file("documents.jsonl", func(w *bufio.Writer) {
		for next := 0; size > 0; size -= length {
			fmt.Fprint(w, `{"text":"`)
			for left := length; left > 0; next++ {
				word := c.words[next%len(c.words)]
				fmt.Fprint(w, word, " ")
				left -= int64(len(word) + 1)
			}
			fmt.Fprintln(w, `"}`)
		}
	})
	return path, err
}

func (c *costBench) transformSeconds(path string) (float64, error) {
	return best(c.rounds(3), func() error { return c.command(nil, c.textml, "transform", "--model", c.model, path) })
}

func (c *costBench) peak(name, goal string, args ...string) error {
	mb, err := c.peakMB(c.textml, args...)
	if err == nil {
		c.figure("peak memory of `"+args[0]+"`, "+name, mb, "MB", goal)
	}
	return err
}

func (c *costBench) wideCSV(quarters int) error {
	columns := 500 * quarters
	wide, size, err := c.file("wide.csv", func(w *bufio.Writer) {
		fmt.Fprint(w, "text")
		for k := 1; k < columns; k++ {
			fmt.Fprint(w, ",c", k)
		}
		for row := range 2000 {
			fmt.Fprint(w, "\nthe text of row ", row)
			for k := 1; k < columns; k++ {
				fmt.Fprint(w, ",", (row+k)*7919%5000)
			}
		}
	})
	if err != nil {
		return err
	}
	ordinary, err := c.documents(size, 2500)
	if err != nil {
		return err
	}
	var seconds [2]float64
	for i, path := range []string{wide, ordinary} {
		if seconds[i], err = c.transformSeconds(path); err != nil {
			return err
		}
	}
	name := fmt.Sprintf("time of a CSV of %d columns by 2000 rows, over as many bytes of web pages", columns)
	c.figure(name, seconds[0]/seconds[1], "times", "about 1")
	return nil
}

func (c *costBench) optionalKeys(quarters int) error {
	records := 5000 * quarters
	path, _, err := c.file("keys.jsonl", func(w *bufio.Writer) {
		for i := range records {
			fmt.Fprintf(w, `{"text":"the text of record %d","key%d":%d}`+"\n", i, i%2000, i)
		}
	})
	if err != nil {
		return err
	}
	seconds, err := c.transformSeconds(path)
	if err != nil {
		return err
	}
	name := fmt.Sprintf("%d records with one of 2000 keys each", records)
	c.figure(name+", whose output has every key", seconds, "s", "in proportion to the output")
	return c.peak(name, "the same at both sizes", "transform", "--model", c.model, path)
}

func (c *costBench) wideVectors(quarters int) error {
	features, model := strconv.Itoa(quarters<<24), filepath.Join(c.temp, "cost-wide-"+strconv.Itoa(quarters))
	for _, args := range [][]string{
		{"vectorize", "--num-features", features},
		{"fit", "--num-features", features, "-o", model},
		{"transform", "--model", model},
	} {
		args = append(args, c.pages, "--workers", "64")
		if err := c.peak("1000 pages, "+features+" features, 64 workers", "under 1500", args...); err != nil {
			return err
		}
	}
	return nil
}

func (c *costBench) longDocument(quarters int) error {
	size := int64(quarters) * 12_500_000
	path, err := c.documents(size, size)
	if err != nil {
		return err
	}
	name := fmt.Sprintf("one document of %.3g MB", float64(size)/1e6)
	return c.peak(name, "under 400", "transform", "--model", c.model, path)
}
