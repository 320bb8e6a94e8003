package feature

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"textml.example/textml/feature/internal/sql"
	"textml.example/textml/internal/java/regex"
	"textml.example/textml/internal/param"
	"textml.example/textml/pipeline"
)

// Cleaner prepares text for a tokenizer, so that a model carries its cleaning with it. It joins columns, strips tags,
// strips URLs, makes replacements and lowercases, in that order.
//
// It is saved as the [SQLTransformer] that does the same, so Spark opens it, and it is loaded as one.
type Cleaner struct {
	// InputCol is a string column. A null in it stays null.
	InputCol string `param:"inputCol,input"`
	// InputCols, in place of InputCol, are string or token columns to join. Nulls are left out.
	InputCols []string `param:"inputCols"`
	OutputCol string   `param:"outputCol,output"` // default "cleaned"
	// Separator goes between InputCols, and between their tokens. Default " ".
	Separator string `param:"separator" default:" "`

	// StripTags puts a space in place of each HTML or XML tag and comment, and of each script and style element.
	// Entities such as &amp; stay.
	StripTags bool `param:"stripTags"`
	// StripURLs puts a space in place of each address that starts with http://, https://, ftp:// or www.
	StripURLs bool `param:"stripURLs"`
	// Replacements are made in turn, each on the result of the one before. There may be up to 50.
	Replacements []Replacement
	// Lowercase lowercases the result, as the tokenizers do.
	Lowercase bool `param:"lowercase"`
}

// A Replacement is a step of a [Cleaner] that puts New in place of every Old.
type Replacement struct {
	Old, New string
	// Regexp makes Old a Java regular expression (see docs/patterns.md). In New, $1 and ${name} then stand for what
	// a group matched, and a backslash makes the next character plain. Without it, both are plain text.
	Regexp bool
}

// maxReplacements keeps the statement's nesting well within the 100 rounds of Spark's analyzer, which takes one
// for each level.
const maxReplacements = 50

// These patterns take linear time and little stack in Java too. As in a browser, a comment or a script that is never
// closed runs to the end. An address ends at a blank, a quote, a dash, or Chinese, Japanese or Korean text, which has
// no blank after it.
const (
	tagPattern = `(?is)<(?:!--.*?(?:-->|\z)` +
		`|script(?:\s[^<>]*+)?(?<!/)>.*?(?:</script\s*+>|\z)|style(?:\s[^<>]*+)?(?<!/)>.*?(?:</style\s*+>|\z)` +
		`|[/!?]?[a-z](?:[^<>=]++|=\s*+"[^"<]*+"|=\s*+'[^'<]*+'|=)*+>)`
	urlPattern = `(?i)(?:https?://|ftp://|w(?<![a-z0-9]w)ww\.)` +
		`[^\s<>"\xA0\x{2000}-\x{206F}\x{3000}-\x{D7FF}\x{FF00}-\x{FFEF}]+`
)

// Statement returns the statement of the [SQLTransformer] that does to columns of this schema what c does.
func (c *Cleaner) Statement(in pipeline.Schema) (string, error) {
	if err := param.Check(c); err != nil {
		return "", err
	}
	value, in, err := c.joined(in)
	if err != nil {
		return "", err
	}
	steps, err := c.steps()
	if err != nil {
		return "", err
	}
	for _, r := range steps {
		value = fmt.Sprintf("regexp_replace(%s, %s, %s)", value, sql.QuoteString(r.Old), sql.QuoteString(r.New))
	}
	if c.Lowercase {
		value = "lower(" + value + ")"
	}
	name := sql.QuoteName(in.OutputName(c.OutputCol, "cleaned"))
	return fmt.Sprintf("SELECT *, %s AS %s FROM __THIS__", value, name), nil
}

// joined returns the expression of the text to clean, and the schema with the columns that an open one made up for it.
func (c *Cleaner) joined(in pipeline.Schema) (value string, _ pipeline.Schema, err error) {
	names, types := c.InputCols, []pipeline.Type{pipeline.TypeString, pipeline.TypeTokens}
	switch {
	case len(names) == 0:
		names, types = []string{c.InputCol}, types[:1]
	case c.InputCol != "":
		return "", in, param.Errorf("InputCols", "set InputCol or InputCols, but not both")
	case slices.Contains(names, ""):
		return "", in, param.Errorf("InputCols", "InputCols has an empty name")
	case !utf8.ValidString(c.Separator):
		return "", in, param.Errorf("Separator", "Separator is not UTF-8")
	}
	var read pipeline.Plan
	var quoted []string
	for _, name := range names {
		f, err := in.Input(name, types...)
		if err != nil {
			return "", in, err
		}
		read.Inputs, quoted = append(read.Inputs, f), append(quoted, sql.QuoteName(f.Name))
	}
	if value = strings.Join(quoted, ", "); len(c.InputCols) > 0 {
		value = fmt.Sprintf("concat_ws(%s, %s)", sql.QuoteString(cmp.Or(c.Separator, " ")), value)
	}
	in, err = in.After(read)
	return value, in, err
}

// steps returns all that c replaces, as regular expressions.
func (c *Cleaner) steps() (steps []Replacement, err error) {
	if len(c.Replacements) > maxReplacements {
		return nil, param.Errorf("Replacements", "there are %d Replacements, and a Cleaner takes %d; add a second one",
			len(c.Replacements), maxReplacements)
	}
	if c.StripTags {
		steps = append(steps, Replacement{Old: tagPattern, New: " "})
	}
	if c.StripURLs {
		steps = append(steps, Replacement{Old: urlPattern, New: " "})
	}
	for i, r := range c.Replacements {
		if r.Old == "" {
			return nil, param.Errorf("Replacements", "replacement %d has nothing to look for", i)
		}
		if !r.Regexp {
			r.Old, r.New = regexp.QuoteMeta(r.Old), regex.QuoteReplacement(r.New) // Java has the same metacharacters
		}
		if _, err := regex.CompileReplacement(r.Old, r.New); err != nil {
			return nil, param.Errorf("Replacements", "replacement %d: %w", i, err)
		}
		steps = append(steps, r)
	}
	return steps, nil
}

// Plan implements [pipeline.Stage].
func (c *Cleaner) Plan(in pipeline.Schema) (pipeline.Plan, error) {
	statement, err := c.Statement(in)
	if err != nil {
		return pipeline.Plan{}, err
	}
	return (&SQLTransformer{Statement: statement}).Plan(in)
}

// NewKernel implements [pipeline.Transformer].
func (c *Cleaner) NewKernel(p pipeline.Plan) (pipeline.Kernel, error) {
	named, err := param.Resolve(c)
	if err != nil {
		return nil, err
	}
	param.NameColumns(&named, p)
	statement, err := named.Statement(pipeline.NewSchema(p.Inputs...))
	if err != nil {
		return nil, err
	}
	return (&SQLTransformer{Statement: statement}).NewKernel(p)
}
