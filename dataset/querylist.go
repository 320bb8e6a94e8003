package dataset

import (
	"bytes"
	"errors"
	"regexp"
	"strconv"
)

// numberedForms match a query's number and its text, with and without a priority between them.
var numberedForms = []*regexp.Regexp{regexp.MustCompile(`^(\d+):[1-4]:(.*)`), regexp.MustCompile(`^(\d+):(.*)`)}

// numberedForm returns the form that all lines of head have, or nil. The numbers
// must rise, and most texts start with no digit, unlike times, scales and verses.
func numberedForm(head []byte, atEOF bool) *regexp.Regexp {
	if !atEOF {
		head = head[:bytes.LastIndexByte(head, '\n')+1]
	}
	fits := func(form *regexp.Regexp) bool {
		last, lines, worded := -1, 0, 0
		for line := range bytes.Lines(head) {
			if line = trimLine(line); len(line) == 0 {
				continue
			}
			m := form.FindSubmatch(line)
			if m == nil {
				return false
			}
			n, err := strconv.Atoi(string(m[1]))
			if err != nil || n <= last {
				return false
			}
			if last, lines = n, lines+1; len(m[2]) > 0 && !hasDigit(m[2][:1]) {
				worded++
			}
		}
		return lines > 1 && worded*2 > lines
	}
	for _, form := range numberedForms {
		if fits(form) {
			return form
		}
	}
	return nil
}

func numberedList(form *regexp.Regexp, add func(Query)) syntax {
	return syntax{split: splitLine, decode: func(_ *decoder, line []byte) error {
		if m := form.FindSubmatch(trimLine(line)); m != nil {
			add(Query{ID: string(m[1]), Text: string(bytes.TrimSpace(m[2]))})
		} else if len(trimLine(line)) > 0 {
			return errors.New("the line does not start with a number and a colon, as others do")
		}
		return nil
	}}
}

// trimLine drops the space around a line, and the byte-order mark of a file that was joined on.
func trimLine(line []byte) []byte { return bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))) }
