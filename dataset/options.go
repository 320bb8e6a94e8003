package dataset

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"textml.example/textml/internal/file/textfile"
	"textml.example/textml/pipeline"
)

// The limits that hold unless [MaxRecordBytes], [MaxDepth] and [MaxWindowBytes] set others.
const (
	DefaultMaxRecordBytes = 64 << 20
	DefaultMaxDepth       = 1000
	DefaultMaxWindowBytes = 512 << 20
)

// A Format is a way in which a file holds documents.
type Format string

// The formats that can be read.
const (
	JSON    Format = "json"    // JSON Lines, an array of objects, or objects one after the other
	CSV     Format = "csv"     // with commas, semicolons or tabs
	TSV     Format = "tsv"     // with tabs
	Lines   Format = "lines"   // a document a line
	Files   Format = "files"   // a document a file
	Parquet Format = "parquet" // Apache Parquet
	TREC    Format = "trec"    // <DOC> elements, or <top> elements for queries
	SMART   Format = "smart"   // records that start with .I, as in the Cranfield collection
)

var formats = []Format{JSON, CSV, TSV, Lines, Files, Parquet, TREC, SMART}

// An Option changes how files are read. Of two that set the same thing, the
// later one counts.
type Option func(*config)

type config struct {
	textField, textColumn string
	noText                bool
	declared              []declaration
	spellings             []string
	articles              bool
	emptyIDs              bool
	optionalTitles        bool
	paragraphs            int
	limit                 int

	format       Format
	encodingName string
	encoding     textfile.Encoding
	header       *bool
	delimiter    rune
	escape       rune
	maxWindow    int64

	skipBad             bool
	maxRecord, maxDepth int
	stdin               io.Reader
	stdinName           string
	progress            func(Stats)

	// Open learns these of the files.
	folders     []string
	recordAFile *bool // some JSON file is one record, so none is a wrapper around others
}

type declaration struct {
	name, field string
	typ         pipeline.Type
	passes      bool // see NumberColumn
}

// ErrOption reports an option whose value makes no sense for any file.
var ErrOption = errors.New("bad option")

func newConfig(opts []Option) (*config, error) {
	c := &config{maxRecord: DefaultMaxRecordBytes, maxDepth: DefaultMaxDepth, stdinName: "standard input"}
	c.maxWindow, c.recordAFile = DefaultMaxWindowBytes, new(bool)
	for _, opt := range opts {
		if opt != nil {
			opt(c)
		}
	}
	if err := c.check(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrOption, err)
	}
	return c, nil
}

func (c *config) check() (err error) {
	switch {
	case c.limit < 0:
		return fmt.Errorf("the limit %d is negative", c.limit)
	case c.paragraphs < 0:
		return fmt.Errorf("the number of paragraphs %d is negative", c.paragraphs)
	case c.maxRecord < 1 || c.maxRecord > 1<<30:
		return fmt.Errorf("the limit on a record, %d bytes, is not from 1 byte to 1 GiB", c.maxRecord)
	case c.maxDepth < 1:
		return fmt.Errorf("the limit on nesting, %d, is under 1", c.maxDepth)
	case c.format != "" && !slices.Contains(formats, c.format):
		return fmt.Errorf("no format %q; the formats are %q", c.format, formats)
	case c.delimiter < 0 || c.delimiter > '~' || c.delimiter == '"' || c.delimiter == '\n' || c.delimiter == '\r':
		return fmt.Errorf("%q cannot be a delimiter", c.delimiter)
	case c.escape != 0 && c.escape != '"' && c.escape != '\\':
		return fmt.Errorf("%q cannot be the escape; it is a backslash or a quote", c.escape)
	case c.maxWindow < 1<<10 || c.maxWindow > 1<<31:
		return fmt.Errorf("the limit on a zstd window, %d bytes, is not from 1 KiB to 2 GiB", c.maxWindow)
	case c.articles && c.noText:
		return errors.New("options Articles and NoText exclude each other")
	}
	for _, d := range c.declared {
		if d.name == "" || d.field == "" || d.typ < pipeline.TypeString || d.typ > pipeline.TypeJSON {
			return fmt.Errorf("column %q from field %q of type %v needs a name, a field and a type", d.name, d.field, d.typ)
		}
	}
	c.encoding, err = textfile.Lookup(c.encodingName)
	return err
}

// TextField names the field that holds the text, "text" by default. The column
// has the same name and is the schema's default.
//
// A field's name matches whatever its case and the spaces around it, "meta.body"
// is a nested field, and "3" is the third column of a CSV file.
func TextField(name string) Option { return func(c *config) { c.textField = name } }

// TextColumn gives the text's column another name than its field's, such as the
// one that a model reads. Unless [TextField] says otherwise, the text is the
// field of that name if there is one, and else "text". A number stands for that
// column alone.
func TextColumn(name string) Option { return func(c *config) { c.textColumn = name } }

// NoText reads records that need not have a text, such as vectors or tokens.
// No row is dropped.
func NoText() Option { return func(c *config) { c.noText = true } }

// Column adds a column of the given name and type, read from a field that is
// named as for [TextField]. It replaces a field that has the column's name. The
// field must exist; in a record that lacks it, the value is null.
//
// A string column takes numbers and booleans as they are written, and a float
// column takes strings that spell a number. Any other mismatch is a bad record.
func Column(name, field string, typ pipeline.Type) Option {
	return func(c *config) { c.declared = append(c.declared, declaration{name, field, typ, false}) }
}

// NumberColumn is Column for a field that stages read as a float, and that is
// also carried along: an integer or a decimal from Parquet is written to Parquet
// with its own type and value, where Column would make it a double.
func NumberColumn(name string) Option {
	return func(c *config) { c.declared = append(c.declared, declaration{name, name, pipeline.TypeFloat, true}) }
}

// Spell names the columns of fields that differ from these names only in case
// or in the spaces around them, so that "id" serves for a file that has "ID".
// A name that fits no field is ignored, but an empty file gets a column for it.
func Spell(names ...string) Option {
	return func(c *config) { c.spellings = append(c.spellings, names...) }
}

// Articles reads documents for search, as the string columns "id", "title" and
// "text" and no others. The text is the title, followed by the first so many
// items of the list "contents" whose "subtype" is "paragraph", or by the text
// field, with spaces between them.
//
// No article is dropped. A null title is empty. [IDField] says where the id comes
// from, and a missing one is the row's number. Files with no title field have no
// title column, unless [OptionalTitles] is given.
func Articles(paragraphs int) Option {
	return func(c *config) { c.articles, c.paragraphs = true, paragraphs }
}

// EmptyIDs makes [Articles] leave a missing id empty, for a reader that numbers
// the articles itself, as when they are added to an index.
func EmptyIDs() Option { return func(c *config) { c.emptyIDs = true } }

// Limit ends each pass after n rows, not counting those dropped or skipped.
// What follows them is not read. 0 means no limit.
func Limit(n int) Option { return func(c *config) { c.limit = n } }

// As sets the format, which is otherwise told from a file's name and content.
func As(f Format) Option { return func(c *config) { c.format = f } }

// Encoding names the encoding of files that have no byte-order mark, such as
// "windows-1252" or "shift_jis". By default they must be UTF-8 or UTF-16.
func Encoding(name string) Option { return func(c *config) { c.encodingName = name } }

// Header says whether a CSV or TSV file has a row of names. By default it has
// one when a field is asked for by name.
func Header(present bool) Option { return func(c *config) { c.header = &present } }

// Delimiter sets the ASCII character between the fields of a CSV file, which is
// otherwise a comma, a semicolon or a tab, as the first rows show.
func Delimiter(r rune) Option { return func(c *config) { c.delimiter = r } }

// Escape names the dialect of CSV and TSV by what comes before a quote inside
// quotes: '"' as RFC 4180, Excel and pandas have it, or '\\' as Spark has it,
// which then escapes itself too. By default each file's rows show which it is.
func Escape(r rune) Option { return func(c *config) { c.escape = r } }

// SkipBad skips malformed records in place of failing, and lists them in
// [Stats]. Damage that hides where the next record starts is still an error.
func SkipBad() Option { return func(c *config) { c.skipBad = true } }

// MaxRecordBytes sets the size of the largest record, up to 1 GiB.
func MaxRecordBytes(n int) Option { return func(c *config) { c.maxRecord = n } }

// MaxDepth sets how deep JSON values may nest.
func MaxDepth(n int) Option { return func(c *config) { c.maxDepth = n } }

// MaxWindowBytes sets how much memory a zstd file may ask for, up to 2 GiB, which
// is what "zstd --long=31" needs. A 32-bit program allows no more than the default.
func MaxWindowBytes(n int64) Option { return func(c *config) { c.maxWindow = n } }

// Stdin makes the path "-" stand for r, which is read as by [OpenReader].
func Stdin(r io.Reader) Option { return func(c *config) { c.stdin = r } }

// Progress calls report as a pass goes through the files. The calls of one pass
// do not overlap, and must return quickly.
func Progress(report func(Stats)) Option { return func(c *config) { c.progress = report } }
