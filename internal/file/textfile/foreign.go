package textfile

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"
)

// A FormatError names a format that is known and is not read, and says what to do.
type FormatError struct{ Kind, Advice string }

// Error returns the format and the advice.
func (e *FormatError) Error() string { return "it is " + e.Kind + "; " + e.Advice }

const (
	saveAsTable = "save it as Parquet or JSON Lines"
	saveAsCSV   = "save it as CSV"
	saveAsText  = "save its text as a plain text file"
	unpack      = "unpack it, or use gzip, zstd or bzip2"
	needsText   = "only text can be read"

	workbook = "a workbook"
	document = "a word processor's document"
	slides   = "a presentation"
)

var officeFile = FormatError{"a workbook or another Office file", "save it as CSV or plain text"}

// A signature is bytes that a format has at an offset.
type signature struct {
	at    int
	bytes string
	FormatError
}

// signatures are those with which no text starts.
var signatures = []signature{
	{0, "ARROW1\x00\x00", FormatError{"an Arrow or Feather file", saveAsTable}},
	{0, "Obj\x01", FormatError{"an Avro file", saveAsTable}},
	{0, "SEQ\x06", FormatError{"a Hadoop SequenceFile", saveAsTable}},
	{0, "RCF\x01", FormatError{"a Hive RCFile", saveAsTable}},
	{0, "SQLite format 3\x00", FormatError{"an SQLite database", "export a table as CSV or JSON Lines"}},
	{0, "\x89HDF\r\n\x1a\n", FormatError{"an HDF5 file", saveAsTable}},
	{0, "\x93NUMPY", FormatError{"a NumPy array", saveAsTable}},
	{0, "<stata_dta>", FormatError{"a Stata file", saveAsCSV}},
	{0, "$FL2@(#)", FormatError{"an SPSS file", saveAsCSV}},
	{12, "\xc2\xea\x81\x60\xb3\x14\x11\xcf", FormatError{"a SAS data set", saveAsCSV}},
	{0, "X\n\x00\x00\x00", FormatError{"an R data file", saveAsCSV}},
	{0, "RDX2\nX\n\x00", FormatError{"an R data file", saveAsCSV}},
	{0, "RDX3\nX\n\x00", FormatError{"an R data file", saveAsCSV}},
	{4, "Standard Jet DB\x00", FormatError{"an Access database", "export a table as CSV"}},
	{4, "Standard ACE DB\x00", FormatError{"an Access database", "export a table as CSV"}},
	{0, "%PDF-1.", FormatError{"a PDF document", saveAsText}},
	{0, "%PDF-2.", FormatError{"a PDF document", saveAsText}},
	{0, "\x89PNG\r\n", FormatError{"a PNG image", needsText}},
	{0, "\xff\xd8\xff", FormatError{"a JPEG image", needsText}},
	{0, "\xfd7zXZ\x00", FormatError{"an xz archive", unpack}},
	{0, "7z\xbc\xaf\x27\x1c", FormatError{"a 7z archive", unpack}},
	{0, "Rar!\x1a\x07", FormatError{"a RAR archive", unpack}},
	{0, "\x89LZO\x00", FormatError{"an LZO archive", unpack}},
	{0, "\x1f\x9d", FormatError{"a .Z archive", unpack}},
	{0, "\x82SNAPPY\x00", FormatError{"a snappy-java stream", unpack}},
	{257, "ustar\x00", FormatError{"a tar archive", unpack}},
	{257, "ustar  \x00", FormatError{"a tar archive", unpack}},
}

// weakSignatures could start a text, so they count only in binary data.
var weakSignatures = []signature{
	{0, "ORC", FormatError{"an ORC file", saveAsTable}},
	{0, "FEA1", FormatError{"an Arrow or Feather file", saveAsTable}},
	{0, "PARE", FormatError{"an encrypted Parquet file", "save it without encryption"}},
	{8, "DUCK", FormatError{"a DuckDB database", "export a table as Parquet"}},
	{0, "GIF8", FormatError{"a GIF image", needsText}},
	{0, "\x80\x02", FormatError{"a Python pickle", saveAsTable}},
	{0, "\x80\x03", FormatError{"a Python pickle", saveAsTable}},
	{0, "\x80\x04", FormatError{"a Python pickle", saveAsTable}},
	{0, "\x80\x05", FormatError{"a Python pickle", saveAsTable}},
}

// unsignedFormats are binary formats that only a file's name tells.
var unsignedFormats = map[string]FormatError{
	".tfrecord": {"a TFRecord file", saveAsTable}, ".tfrecords": {"a TFRecord file", saveAsTable},
	".bson": {"a BSON file", saveAsTable}, ".msgpack": {"a MessagePack file", saveAsTable},
	".dbf": {"a dBASE table", saveAsCSV}, ".dta": {"a Stata file", saveAsCSV}, ".xls": {workbook, saveAsCSV},
	".br": {"a Brotli archive", unpack}, ".lzma": {"an LZMA archive", unpack},
	".lzo_deflate": {"an LZO archive", unpack},
}

// foreignFormat returns a [*FormatError] if head starts a file that is neither text nor Parquet.
func foreignFormat(head []byte, name string) error {
	name, _ = CutCompression(name)
	extension := strings.ToLower(filepath.Ext(name))
	matches := func(s signature) bool { return has(head, s.at, s.bytes) }
	if i := slices.IndexFunc(signatures, matches); i >= 0 {
		return new(signatures[i].FormatError)
	}
	switch {
	case has(head, 0, "PK\x03\x04"):
		return officeFormat(head, extension, FormatError{"a zip archive", unpack})
	case has(head, 0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"):
		return officeFormat(nil, extension, officeFile)
	case has(head, 0, "\xff\xff\xff\xff") && has(head, 8, "\x10\x00\x00\x00"):
		return &FormatError{"an Arrow or Feather file", saveAsTable}
	}
	if i := slices.IndexFunc(weakSignatures, matches); i >= 0 && isBinary(head) {
		return new(weakSignatures[i].FormatError)
	}
	if format, named := unsignedFormats[extension]; named && isBinary(head) && !isWide(head) {
		return &format
	}
	return nil
}

// officeFormat tells what a container holds by its name, or else by the names of its first entries.
func officeFormat(head []byte, extension string, otherwise FormatError) error {
	is := func(extensions string, entries ...string) bool {
		return slices.Contains(strings.Fields(extensions), extension) ||
			slices.ContainsFunc(entries, func(entry string) bool { return bytes.Contains(head, []byte(entry)) })
	}
	switch {
	case is(".xlsx .xlsm .xlsb .xls .xltx .ods .numbers",
		"xl/work", "xl/theme", "xl/_rels", "opendocument.spreadsheet"):
		return &FormatError{workbook, saveAsCSV}
	case is(".docx .doc .odt .pages .epub", "word/document", "word/_rels", "opendocument.text"):
		return &FormatError{document, saveAsText}
	case is(".pptx .ppt .odp", "ppt/slides", "opendocument.presentation"):
		return &FormatError{slides, saveAsText}
	case is("", "[Content_Types].xml", "docProps/", "_rels/.rels"):
		return new(officeFile)
	}
	return &otherwise
}

// isWide reports whether head looks like UTF-16 or UTF-32.
func isWide(head []byte) bool {
	return has(head, 0, "\xff\xfe") || has(head, 0, "\xfe\xff") || guessUTF16(head).wide != nil
}

// isBinary reports whether over one byte in 64 is a control character that text
// does not use. Text does use escapes, page breaks and separators, Hive's among them.
func isBinary(head []byte) bool {
	controls := 0
	for _, c := range head {
		if c == 0 || c >= 4 && c < '\a' || c >= 0x10 && c < 0x1a {
			controls++
		}
	}
	return controls > 1 && controls*64 > len(head)
}

// Binary returns a [*FormatError] if head, which is what [NewReader] made of the
// start of a file, is no text in any encoding.
func Binary(head []byte, e Encoding) error {
	if head = head[:min(len(head), 4096)]; len(head) >= 32 && isBinary(head) && (e.name != "" || !utf8.Valid(head)) {
		return &FormatError{"binary data in an unknown format", "text, JSON, CSV and Parquet can be read"}
	}
	return nil
}
