package dataset

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"

	"textml.example/textml/internal/file/textfile"
)

const orAsLines = ", or set the As option to lines if it is plain text"

// markups are formats that are text, and whose lines are no documents.
var markups = []struct {
	start *regexp.Regexp
	textfile.FormatError
}{
	{regexp.MustCompile(`^<\?xml[^>]*>\s*(<\?mso-application progid="Excel|<Workbook )`),
		textfile.FormatError{Kind: "a workbook", Advice: "save it as CSV"}},
	{regexp.MustCompile(`^\{\\rtf\d`),
		textfile.FormatError{Kind: "an RTF document", Advice: "save its text as a plain text file"}},
	{regexp.MustCompile(`^(%.*\n|\s)*@(?i:relation)\s.*\n(%.*\n|\s)*@(?i:attribute)\s`),
		textfile.FormatError{Kind: "a Weka ARFF file", Advice: "save it as CSV" + orAsLines}},
	{regexp.MustCompile(`^%%MatrixMarket `),
		textfile.FormatError{Kind: "a Matrix Market file", Advice: "it holds numbers and no text"}},
	{regexp.MustCompile(`^WARC/1\.\d\n`),
		textfile.FormatError{Kind: "a WARC archive", Advice: "save its pages as JSON Lines" + orAsLines}},
	{regexp.MustCompile(`^version https://git-lfs\S+\noid sha256:`),
		textfile.FormatError{Kind: "a Git LFS pointer", Advice: `fetch the data with "git lfs pull"`}},
}

// otherFormat returns an error that names the format of a file that is not prose,
// JSON or a table. named is the format that the file's name suggests.
func otherFormat(w *window, named Format) error {
	head := w.buf[:min(len(w.buf), 16<<10)]
	for _, m := range markups {
		if m.start.Match(head) {
			return &m.FormatError
		}
	}
	if (named == "" || named == Lines) && isLIBSVM(head, w.atEOF() && len(head) == len(w.buf), w.input.name) {
		return &textfile.FormatError{
			Kind:   "a LIBSVM file, which holds vectors and no text",
			Advice: "read the documents that it was made from" + orAsLines,
		}
	}
	return textfile.Binary(head, w.encoding)
}

const numberForm = `[-+]?(?:\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+|NaN|nan|Infinity|inf)`

// libsvmLine matches one or more labels, the pairs index:value, and a comment.
var libsvmLine = regexp.MustCompile(`^` + numberForm + `(?:,` + numberForm + `)*(?:\s+qid:\d+)?` +
	`((?:\s+\d+:` + numberForm + `)*)\s*(?:#.*)?$`)

// isLIBSVM reports whether every line of head is a labelled vector, and some have values.
func isLIBSVM(head []byte, whole bool, name string) bool {
	if !whole { // the last line may end inside a pair
		head = head[:max(bytes.LastIndexAny(head, " \n"), 0)]
	}
	pairs := 0
	for line := range bytes.Lines(head) {
		if line = bytes.TrimSpace(line); len(line) == 0 || line[0] == '#' {
			continue
		}
		m := libsvmLine.FindSubmatch(line)
		if m == nil {
			return false
		}
		pairs += bytes.Count(m[1], []byte(":"))
	}
	name, _ = textfile.CutCompression(strings.ToLower(name))
	extension := filepath.Ext(name)
	return pairs > 1 || pairs == 1 && (extension == ".libsvm" || extension == ".svm")
}
