package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
)

// maxTagBytes is the longest tag. A '<' with no '>' that near is text.
const maxTagBytes = 1024

// tagAt returns the length of the named tag, such as "doc" or "/doc", if text
// starts with it in either case, and else 0.
func tagAt(text []byte, name string) int {
	n := 1 + len(name)
	if len(text) <= n || text[0] != '<' || strings.IndexByte("> \t\n", text[n]) < 0 ||
		!bytes.EqualFold(text[1:n], []byte(name)) {
		return 0
	}
	return anyTagAt(text)
}

// anyTagAt returns the length of the tag that starts text, or 0.
func anyTagAt(text []byte) int {
	if len(text) < 3 || text[0] != '<' || text[1] != '/' && text[1] != '!' && text[1]|0x20-'a' >= 26 {
		return 0
	}
	text = text[:min(len(text), maxTagBytes)]
	if end := 1 + bytes.IndexAny(text[1:], "<>"); text[end] == '>' {
		return end + 1
	}
	return 0
}

// findTag returns where the first tag of a name starts and ends, or -1 twice.
func findTag(text []byte, name string) (start, end int) {
	for i := indexFrom(text, 0, '<'); i < len(text); i = indexFrom(text, i+1, '<') {
		if n := tagAt(text[i:], name); n > 0 {
			return i, i + n
		}
	}
	return -1, -1
}

// splitElements splits text after each closing tag of a name, and before each opening one.
func splitElements(name string) splitFunc {
	closing := "/" + name
	return func(data []byte, atEOF bool) (int, []byte, error) {
		if blank := len(data) - len(bytes.TrimLeft(data, " \t\n")); blank > 0 {
			return blank, nil, nil
		}
		for i := indexFrom(data, 0, '<'); i < len(data); i = indexFrom(data, i+1, '<') {
			if n := tagAt(data[i:], closing); n > 0 {
				return i + n, data[:i+n], nil
			} else if i > 0 && tagAt(data[i:], name) > 0 {
				return i, data[:i], nil
			}
		}
		if atEOF {
			return len(data), data, nil
		}
		return 0, nil, nil
	}
}

// elementBody returns what is between a record's opening and closing tags.
func elementBody(record []byte, name string) ([]byte, error) {
	tag := strings.ToUpper(name)
	body := record[tagAt(record, name):]
	if len(body) == len(record) {
		return nil, fmt.Errorf("there is %.20q where <%s> should be", record, tag)
	}
	end, _ := findTag(body, "/"+name)
	if end < 0 {
		return nil, fmt.Errorf("this <%s> has no </%[1]s>", tag)
	}
	return body[:end], nil
}

// trecDocument takes the DOCNO for the id, and the rest but the DOCHDR for the text.
func (d *decoder) trecDocument(record []byte) error {
	body, err := elementBody(record, "doc")
	if err != nil {
		return err
	}
	var id []byte
	text := d.trecText[:0]
	for len(body) > 0 {
		i := indexFrom(body, 0, '<')
		text, body = appendUnescaped(text, body[:i]), body[i:]
		n := anyTagAt(body)
		if n == 0 && len(body) > 0 {
			text, body = append(text, '<'), body[1:]
			continue
		}
		for _, name := range [...]string{"docno", "dochdr"} {
			if tagAt(body, name) > 0 {
				start, end := findTag(body, "/"+name)
				if start < 0 {
					return fmt.Errorf("<%s> has no </%[1]s>", strings.ToUpper(name))
				} else if name == "docno" {
					id = bytes.TrimSpace(body[n:start])
				}
				n = end
			}
		}
		text, body = append(text, ' '), body[n:]
	}
	if d.trecText = text; len(id) == 0 {
		return errors.New("the document has no <DOCNO>")
	}
	return d.row(id, bytes.TrimSpace(text))
}
