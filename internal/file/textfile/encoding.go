package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/transform"
)

// invalid stands for input that its encoding does not allow. It is not UTF-8,
// so whoever checks a record finds it, and knows the line.
const invalid = 0xff

// An Encoding is a way to store text as bytes. The zero Encoding is UTF-8, or
// UTF-16 where the content shows it.
type Encoding struct {
	name string
	wide *wide
	page encoding.Encoding
}

// String returns the encoding's name.
func (e Encoding) String() string {
	if e.name == "" {
		return "UTF-8"
	}
	return e.name
}

// unicodeForms is ordered so that no mark starts a later one.
var unicodeForms = []struct {
	mark string
	Encoding
}{
	{"\xef\xbb\xbf", Encoding{name: "UTF-8"}},
	{"\xff\xfe\x00\x00", Encoding{name: "UTF-32LE", wide: &wide{size: 4, order: binary.LittleEndian}}},
	{"\x00\x00\xfe\xff", Encoding{name: "UTF-32BE", wide: &wide{size: 4, order: binary.BigEndian}}},
	{"\xff\xfe", Encoding{name: "UTF-16LE", wide: &wide{size: 2, order: binary.LittleEndian}}},
	{"\xfe\xff", Encoding{name: "UTF-16BE", wide: &wide{size: 2, order: binary.BigEndian}}},
}

func unicodeForm(name string) (Encoding, bool) {
	for _, form := range unicodeForms {
		if strings.EqualFold(form.name, name) {
			return form.Encoding, true
		}
	}
	return Encoding{}, false
}

// Lookup returns the encoding with a name from the WHATWG's or IANA's list, or
// the zero Encoding for "".
func Lookup(name string) (Encoding, error) {
	if e, ok := unicodeForm(name); ok || name == "" {
		return e, nil
	}
	for _, alias := range []string{name, strings.ReplaceAll(name, "-", ""), strings.ReplaceAll(name, "_", "-"), strings.Replace(name, "cp", "windows-", 1), strings.Replace(name, "cp932", "ms932", 1)} {
		page, err := htmlindex.Get(alias)
		if err != nil || page == encoding.Replacement {
			page, _ = ianaindex.IANA.Encoding(alias) // nil if it is unknown or has no decoder
		}
		if page == nil {
			continue
		}
		standard, _ := htmlindex.Name(page) // empty for one that only IANA lists
		if e, ok := unicodeForm(standard); ok {
			return e, nil
		}
		return Encoding{name: name, page: page}, nil
	}
	return Encoding{}, fmt.Errorf("no encoding %q; names are such as windows-1252, iso-8859-2 and shift_jis", name)
}

// NewReader returns the text of r as UTF-8 with \n for \r\n and \r, and the
// encoding that r is read in: the one its byte-order mark shows, or else e.
// What that encoding does not allow comes out as bytes that are not [Valid].
func NewReader(r io.Reader, e Encoding) (io.Reader, Encoding) {
	head, r := Peek(r, 4)
	for _, form := range unicodeForms {
		if bytes.HasPrefix(head, []byte(form.mark)) {
			e = form.Encoding
			_, _ = r.Read(make([]byte, len(form.mark))) // from the head, so it cannot fail
			break
		}
	}
	if e.name == "" {
		e = guessUTF16(head)
	}
	if e.wide != nil {
		r = transform.NewReader(r, e.wide)
	} else if e.page != nil {
		r = transform.NewReader(r, strict{e.page.NewDecoder()})
	}
	return &newlines{r: r}, e
}

// guessUTF16 knows UTF-16 with no mark by its ASCII characters, which put zeros
// in every other byte.
func guessUTF16(head []byte) Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	for side, name := range []string{"UTF-16BE", "UTF-16LE"} {
		if zeros[side] >= max(3, len(head)/50) && zeros[side] > 4*zeros[1-side] {
			e, _ := unicodeForm(name)
			return e
		}
	}
	return Encoding{}
}

// wide decodes UTF-16 or UTF-32. The decoders of x/text put U+FFFD for damage,
// which could then not be told from a U+FFFD in the text.
type wide struct {
	transform.NopResetter
	size  int
	order binary.ByteOrder
}

func (w *wide) Transform(dst, src []byte, atEOF bool) (n, i int, err error) {
	for i < len(src) {
		if n+utf8.UTFMax > len(dst) {
			return n, i, transform.ErrShortDst
		}
		r, size := w.decode(src[i:])
		if size == 0 && !atEOF {
			return n, i, transform.ErrShortSrc
		} else if size == 0 {
			size = len(src) - i
		}
		if i += size; utf8.ValidRune(r) {
			n += utf8.EncodeRune(dst[n:], r)
		} else {
			dst[n] = invalid
			n++
		}
	}
	return n, i, nil
}

// decode returns the first character of b, or a size of 0 if b holds only a part of it.
func (w *wide) decode(b []byte) (r rune, size int) {
	if len(b) < w.size {
		return -1, 0
	}
	if w.size == 4 {
		return rune(w.order.Uint32(b)), 4
	}
	if r = rune(w.order.Uint16(b)); !utf16.IsSurrogate(r) {
		return r, 2
	}
	if len(b) < 4 {
		return -1, 0
	}
	if r = utf16.DecodeRune(r, rune(w.order.Uint16(b[2:]))); r == utf8.RuneError {
		return -1, 2
	}
	return r, 4
}

// strict marks as invalid the U+FFFD that a code page's decoder puts for a byte it lacks.
type strict struct{ transform.Transformer }

func (s strict) Transform(dst, src []byte, atEOF bool) (int, int, error) {
	n, i, err := s.Transformer.Transform(dst, src, atEOF)
	for rest := dst[:n]; ; {
		at := bytes.Index(rest, []byte("\ufffd"))
		if at < 0 {
			return n, i, err
		}
		rest[at], rest = invalid, rest[at+1:]
	}
}

// newlines reads \r\n and \r as \n.
type newlines struct {
	r       io.Reader
	afterCR bool
}

func (l *newlines) Read(b []byte) (int, error) {
	got, err := l.r.Read(b)
	n := 0
	for rest := b[:got]; len(rest) > 0; {
		if l.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		line, after, found := bytes.Cut(rest, []byte{'\r'})
		if len(line) == got {
			n = got
		} else {
			n += copy(b[n:], line)
		}
		if rest, l.afterCR = after, found; found {
			b[n] = '\n'
			n++
		}
	}
	return n, err
}
