package feature

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"textml.example/textml/internal/param"
)

// WriteText writes the words and their vectors in word2vec's text format,
// which gensim's KeyedVectors.load_word2vec_format reads. Every value reads
// back exactly. It fails, and writes nothing, if a value is not finite or a
// word has a space or a line feed or is not UTF-8.
func (m *Word2VecModel) WriteText(w io.Writer) error {
	return m.write(w, func(line []byte, x float32, first bool) []byte {
		if !first {
			line = append(line, ' ')
		}
		return strconv.AppendFloat(line, float64(x), 'g', -1, 32)
	})
}

// WriteBinary is WriteText for word2vec's binary format, which gensim reads
// with binary=True.
func (m *Word2VecModel) WriteBinary(w io.Writer) error {
	return m.write(w, func(line []byte, x float32, _ bool) []byte {
		return binary.LittleEndian.AppendUint32(line, math.Float32bits(x))
	})
}

func (m *Word2VecModel) write(w io.Writer, appendValue func(line []byte, x float32, first bool) []byte) error {
	if m.words.Len() == 0 {
		return fmt.Errorf("feature: %w", errNoWords)
	}
	for id := range m.words.Len() {
		if err := checkWordEntry(m.words.Term(id), m.row(id)); err != nil {
			return fmt.Errorf("feature: word2vec's formats cannot hold word %d: %w", id, err)
		}
	}
	buf := fmt.Appendf(nil, "%d %d\n", m.words.Len(), m.params.VectorSize)
	for id := range m.words.Len() {
		buf = append(append(buf, m.words.Term(id)...), ' ')
		for i, x := range m.row(id) {
			buf = appendValue(buf, x, i == 0)
		}
		if buf = append(buf, '\n'); len(buf) >= 1<<16 || id == m.words.Len()-1 {
			if _, err := w.Write(buf); err != nil {
				return fmt.Errorf("feature: writing word vectors: %w", err)
			}
			buf = buf[:0]
		}
	}
	return nil
}

// checkWordEntry reports what word2vec's formats have no room for.
func checkWordEntry(word []byte, vector []float32) error {
	switch {
	case bytes.ContainsAny(word, " \n"):
		return fmt.Errorf("%.80q has a space or a line feed", word)
	case !utf8.Valid(word):
		return fmt.Errorf("%.80q is not UTF-8", word)
	case slices.ContainsFunc(vector, func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat32) }):
		return fmt.Errorf("the vector of %.80q has NaN or an infinity", word)
	}
	return nil
}

// ReadWord2VecText reads word2vec's text format, as gensim, fastText (.vec)
// and [Word2VecModel.WriteText] write it, or the same with no header line, as
// GloVe does. The file has no parameters, so the model takes its column names
// and the rest from params, whose VectorSize is 0 or the file's. Memory follows
// what r holds, not what its header says.
func ReadWord2VecText(r io.Reader, params Word2Vec) (*Word2VecModel, error) {
	return Word2VecReader{Params: params}.ReadText(r)
}

// ReadWord2VecBinary is [ReadWord2VecText] for word2vec's binary format, which always has a header.
func ReadWord2VecBinary(r io.Reader, params Word2Vec) (*Word2VecModel, error) {
	return Word2VecReader{Params: params}.ReadBinary(r)
}

// A Word2VecReader reads files of word vectors, with more choices than
// [ReadWord2VecText] and [ReadWord2VecBinary] have.
type Word2VecReader struct {
	// Params are the model's. Their VectorSize is 0 or the file's.
	Params Word2Vec
	// RepairWords puts U+FFFD in place of the bytes of a word that are not UTF-8,
	// which are otherwise an error. The original word2vec tool leaves such words, as it
	// cuts long ones inside a character. Of words that then are the same, the first is kept.
	RepairWords bool
}

// ReadText reads the text format, as [ReadWord2VecText] does.
func (o Word2VecReader) ReadText(r io.Reader) (*Word2VecModel, error) {
	d := o.newDecoder(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	if err := d.decode(d.textEntry, true); err != nil {
		return nil, fmt.Errorf("feature: word2vec text format: line %d: %w", d.line, err)
	}
	return d.model, nil
}

// ReadBinary reads the binary format, as [ReadWord2VecBinary] does.
func (o Word2VecReader) ReadBinary(r io.Reader) (*Word2VecModel, error) {
	d := o.newDecoder(r)
	if err := d.decode(d.binaryEntry, false); err != nil {
		return nil, fmt.Errorf("feature: word2vec binary format: after %d words: %w", d.model.words.Len(), err)
	}
	return d.model, nil
}

type wordDecoder struct {
	r      *bufio.Reader
	model  *Word2VecModel
	repair bool
	count  int       // the words that the header says, or 0 if there is none
	first  []byte    // the first line, if it is no header and has yet to be decoded
	line   int       // the number of the last line read, from 1
	buf    []byte    // what until returned last
	vector []float32 // that of the last entry
}

func (o Word2VecReader) newDecoder(r io.Reader) *wordDecoder {
	model := &Word2VecModel{params: o.Params}
	return &wordDecoder{r: bufio.NewReaderSize(r, 1<<16), model: model, repair: o.RepairWords}
}

// decode reads the whole file. entry returns the next word and sets d.vector.
func (d *wordDecoder) decode(entry func() ([]byte, error), mayLackHeader bool) error {
	if err := d.header(mayLackHeader); err != nil {
		return err
	}
	for n := 0; n < d.count || d.count == 0; n++ {
		d.vector = d.vector[:0]
		word, err := entry()
		switch {
		case errors.Is(err, io.EOF) && d.count == 0:
			return nil
		case errors.Is(err, io.EOF):
			return fmt.Errorf("the header says %d words, but there are %d: %w", d.count, n, io.ErrUnexpectedEOF)
		case err == nil:
			err = d.add(word)
		}
		if err != nil {
			return err
		}
	}
	if _, err := d.nextLine(); err == nil {
		return fmt.Errorf("the header says %d words, but more follows them", d.count)
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// add gives the model a word with d.vector.
func (d *wordDecoder) add(word []byte) error {
	const replacement = "\ufffd"
	if !utf8.Valid(word) {
		if !d.repair {
			return fmt.Errorf("%.80q is not UTF-8; a Word2VecReader with RepairWords takes such words", word)
		}
		word = bytes.ToValidUTF8(word, []byte(replacement))
	}
	if err := checkWordEntry(word, d.vector); err != nil {
		return err
	}
	m := d.model
	id := m.words.Len()
	if m.words.Add(word) != id {
		if d.repair && bytes.Contains(word, []byte(replacement)) {
			return nil
		}
		return fmt.Errorf("%.80q occurs twice", word)
	}
	if d.count > 0 && len(m.vectors) == cap(m.vectors) { // double, up to what the header says
		m.vectors = append(make([]float32, 0, min(2*id+1, d.count)*len(d.vector)), m.vectors...)
	}
	m.vectors = append(m.vectors, d.vector...)
	return nil
}

// header reads the first line for the model's VectorSize and the number of
// words. A line of two whole numbers is a header, though it could be a word and one value.
func (d *wordDecoder) header(mayLack bool) error {
	if start, _ := d.r.Peek(2); string(start) == "\x1f\x8b" {
		d.line++
		return errors.New("the data is compressed: read it through gzip.NewReader")
	}
	line, err := d.nextLine()
	if errors.Is(err, io.EOF) {
		return errors.New("there is no header, and no word")
	} else if err != nil {
		return err
	}
	size, fields := 0, strings.Fields(string(line))
	if len(fields) == 2 && strings.Trim(fields[0]+fields[1], "-0123456789") == "" {
		if d.count = positive(fields[0]); d.count > 0 {
			size = positive(fields[1])
		}
	} else if _, values, _ := bytes.Cut(line, []byte(" ")); mayLack {
		d.first, size = line, len(bytes.Fields(values))
	}
	params := &d.model.params
	switch {
	case size == 0:
		return fmt.Errorf("the header is %.40q, not the number of words and the size of their vectors", line)
	case params.VectorSize != 0 && params.VectorSize != size:
		return fmt.Errorf("the vectors have size %d, but VectorSize is %d", size, params.VectorSize)
	}
	params.VectorSize = size
	return param.Check(params)
}

// positive returns the number in s if it is from 1 to 2^31-1, and else 0.
func positive(s string) int {
	n, err := strconv.ParseUint(s, 10, 31)
	if err != nil {
		return 0
	}
	return int(n)
}

// until reads through the next delimiter, or else to an error.
func (d *wordDecoder) until(delimiter byte) ([]byte, error) {
	for d.buf = d.buf[:0]; ; {
		part, err := d.r.ReadSlice(delimiter)
		if d.buf = append(d.buf, part...); !errors.Is(err, bufio.ErrBufferFull) {
			return d.buf, err
		}
	}
}

// nextLine returns the next line that is not blank, less the space at its end.
func (d *wordDecoder) nextLine() ([]byte, error) {
	for {
		d.line++
		line, err := d.until('\n')
		if line = bytes.TrimRight(line, " \t\r\n"); len(line) > 0 && errors.Is(err, io.EOF) {
			return line, nil
		}
		if len(line) > 0 || err != nil {
			return line, err
		}
	}
}

func (d *wordDecoder) textEntry() (_ []byte, err error) {
	line := d.first
	if d.first = nil; line == nil {
		if line, err = d.nextLine(); err != nil {
			return nil, err
		}
	}
	word, values, _ := bytes.Cut(line, []byte(" "))
	for field := range bytes.FieldsSeq(values) {
		x, err := strconv.ParseFloat(string(field), 32)
		if err != nil {
			return nil, fmt.Errorf("%.40q in the vector of %.80q is not a float32", field, word)
		}
		d.vector = append(d.vector, float32(x))
	}
	if size := d.model.params.VectorSize; len(d.vector) != size {
		return nil, fmt.Errorf("%.80q has %d values, but the first line says %d", word, len(d.vector), size)
	}
	return word, nil
}

func (d *wordDecoder) binaryEntry() ([]byte, error) {
	word, err := d.until(' ')
	if err != nil {
		return nil, err
	}
	if d.model.words.Len() == 0 && d.atTextVector() {
		return nil, errors.New("the file is in the text format: use ReadWord2VecText")
	}
	for size := d.model.params.VectorSize; len(d.vector) < size; {
		data, err := d.r.Peek(min(4*(size-len(d.vector)), d.r.Size()))
		if err != nil {
			return nil, err
		}
		for i := 0; i < len(data); i += 4 {
			d.vector = append(d.vector, math.Float32frombits(binary.LittleEndian.Uint32(data[i:])))
		}
		if _, err := d.r.Discard(len(data)); err != nil {
			return nil, err
		}
	}
	// Some writers end each vector with a line feed, and some do not.
	return bytes.TrimLeft(word[:len(word)-1], "\n"), nil
}

// atTextVector reports whether the rest of the line spells a vector in decimals.
// Values of three characters and a space would otherwise pass for binary.
func (d *wordDecoder) atTextVector() bool {
	rest, _ := d.r.Peek(d.r.Size()) // a failed read shows again at the next
	line, _, ended := bytes.Cut(rest, []byte("\n"))
	decimals := len(bytes.Trim(line, "0123456789+-.eE \r")) == 0
	return ended && decimals && len(line) >= 7 && len(bytes.Fields(line)) == d.model.params.VectorSize // shorter ones occur by chance
}
