package dataset

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"textml.example/textml/internal/file/textfile"
)

// topicElement returns the name of the elements that hold the topics of a file
// that starts with head, or "" if it has none. They may be inside another element.
func topicElement(head []byte) string {
	head = bytes.TrimSpace(head)
	for rest := head; ; {
		if tagAt(rest, "top") > 0 {
			return "top"
		}
		for _, name := range [...]string{"topic", "query"} {
			if closed, _ := findTag(rest, "/"+name); tagAt(rest, name) > 0 && closed > 0 {
				return name
			}
		}
		n := markupAt(rest)
		if n == 0 {
			break
		}
		rest = bytes.TrimSpace(rest[n:])
	}
	// Some have settings before the first, with text of their own.
	for _, name := range [...]string{"top", "topic", "query"} {
		if closed, _ := findTag(head, "/"+name); closed > 0 && markupAt(head) > 0 {
			return name
		}
	}
	return ""
}

var xmlDeclaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*encoding\s*=\s*["']([^"']+)`)

// declaredEncoding returns the code page that an XML file names at its start, if
// any, and all of r. A form of Unicode shows itself, whatever the file says.
func declaredEncoding(r io.Reader) (textfile.Encoding, io.Reader) {
	head, r := textfile.Peek(r, 200)
	if m := xmlDeclaration.FindSubmatch(head); m != nil {
		if e, err := textfile.Lookup(string(m[1])); err == nil && !strings.HasPrefix(e.String(), "UTF-") {
			return e, r
		}
	}
	return textfile.Encoding{}, r
}

// markupAt returns the length of the tag, comment or declaration that starts text, or 0.
func markupAt(text []byte) int {
	for _, pair := range [...][2]string{{"<!--", "-->"}, {"<?", "?>"}} {
		if bytes.HasPrefix(text, []byte(pair[0])) {
			if end := bytes.Index(text, []byte(pair[1])); end >= 0 {
				return end + len(pair[1])
			}
			return 0
		}
	}
	return anyTagAt(text)
}

// topicSyntax reads the elements of a name as topics, and passes over the markup around them.
func topicSyntax(name string, add func(Query)) syntax {
	elements := splitElements(name)
	split := func(data []byte, atEOF bool) (int, []byte, error) {
		if bytes.HasPrefix(data, []byte("<!--")) && markupAt(data) == 0 && !atEOF {
			return 0, nil, nil
		}
		n := markupAt(data)
		if n == 0 || tagAt(data, name) > 0 || tagAt(data, "/"+name) > 0 {
			return elements(data, atEOF)
		}
		// An element of only text, such as <title>Round 1</title>, goes whole. A part of a topic must not.
		end := indexFrom(data, n, '<')
		if len(data)-end < maxTagBytes && !atEOF {
			return 0, nil, nil
		} else if data[1] != '/' && tagAt(data, "num") == 0 && bytes.HasPrefix(data[end:], []byte("</")) &&
			tagAt(data[end:], "/"+name) == 0 {
			return end, nil, nil
		}
		return n, nil, nil
	}
	return syntax{split: split, decode: func(_ *decoder, record []byte) error {
		q, err := topic(record, name)
		add(q)
		return err
	}}
}

var (
	idAttribute = regexp.MustCompile(`(?i)\s(?:number|num|id|qid|topic_id)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))`)
	// CLEF puts the language before the name, as in <EN-title>.
	languageTitle = regexp.MustCompile(`(?i)<([a-z]{1,2}-title)>`)
)

// topic returns the number of a topic and its short form, which is its query or its title.
func topic(record []byte, name string) (Query, error) {
	body, err := elementBody(record, name)
	if err != nil {
		return Query{}, err
	}
	id, _ := topicPart(body, "num", "number", "id", "identifier", "qid")
	if rest, labelled := strings.CutPrefix(id, "Number:"); labelled {
		// TREC's early topics pad their numbers, and its judgements of them do not.
		if id = strings.TrimSpace(rest); id != "" && strings.Trim(id, "0123456789") == "" {
			id = cmp.Or(strings.TrimLeft(id, "0"), "0")
		}
	}
	if m := idAttribute.FindSubmatch(record[:tagAt(record, name)]); id == "" && m != nil {
		id = topicText(bytes.Join(m[1:], nil))
	}
	names := []string{"query", "title", "text", "question"}
	if name == "top" { // one that has both means its title
		names[0], names[1] = "title", "query"
	}
	if m := languageTitle.FindSubmatch(body); m != nil {
		names = append(names, string(m[1]))
	}
	text, found := topicPart(body, names...)
	if !found && name != "top" && partEnd(body, 0) == len(body) {
		text, found = topicText(body), true
	}
	switch {
	case id != "" && found:
		return Query{ID: id, Text: strings.TrimSpace(strings.TrimPrefix(text, "Topic:"))}, nil
	case name == "top":
		return Query{}, errors.New("the topic needs a <num> and a <title>")
	}
	return Query{}, fmt.Errorf("the <%s> needs a number or an id, and a <query>, <title> or <text>", name)
}

// topicPart returns the text of the first of the named parts that a topic has.
func topicPart(body []byte, names ...string) (text string, found bool) {
	for _, name := range names {
		_, start := findTag(body, name)
		if start < 0 {
			continue
		}
		end, _ := findTag(body[start:], "/"+name)
		if end < 0 { // the parts of older topics are not closed
			return topicText(body[start:partEnd(body, start)]), true
		}
		return topicText(body[start : start+end]), true
	}
	return "", false
}

// partEnd returns the offset of the first tag from start on, or len(body).
func partEnd(body []byte, start int) int {
	end := indexFrom(body, start, '<')
	for end < len(body) && (anyTagAt(body[end:]) == 0 || bytes.HasPrefix(body[end:], []byte(cdataStart))) {
		end = indexFrom(body, end+1, '<')
	}
	return end
}

const cdataStart, cdataEnd = "<![CDATA[", "]]>"

// topicText returns marked-up text as one line of plain text.
func topicText(marked []byte) string {
	var text []byte
	for len(marked) > 0 {
		i := indexFrom(marked, 0, '<')
		text, marked = appendUnescaped(text, marked[:i]), marked[i:]
		if rest, ok := bytes.CutPrefix(marked, []byte(cdataStart)); ok {
			var literal []byte
			literal, marked, _ = bytes.Cut(rest, []byte(cdataEnd))
			text = append(text, literal...)
		} else if n := anyTagAt(marked); n > 0 {
			text, marked = append(text, ' '), marked[n:]
		} else if len(marked) > 0 {
			text, marked = append(text, '<'), marked[1:]
		}
	}
	return strings.Join(strings.Fields(string(text)), " ")
}
