package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// cleaningFlags describe the Cleaner that comes before the tokenizer.
type cleaningFlags struct {
	join, replace        []string
	stripTags, stripURLs bool

	cmd *cobra.Command
}

func (f *cleaningFlags) register(cmd *cobra.Command) {
	f.cmd = cmd
	flags := cmd.Flags()
	flags.StringSliceVar(&f.join, "join", nil, "make the text of the fields `a,b`, with a space between")
	flags.BoolVar(&f.stripTags, "strip-tags", false, "remove HTML tags, comments, scripts and styles")
	flags.BoolVar(&f.stripURLs, "strip-urls", false, "remove web addresses")
	flags.StringArrayVar(&f.replace, "replace", nil,
		"replace the matches of a Java pattern: `REGEX=>TEXT`; may be repeated")
}

// cleaner checks the flags and returns their stage, or nil if they ask for nothing.
func (f *cleaningFlags) cleaner() (*feature.Cleaner, error) {
	switch joins := f.cmd.Flags().Changed("join"); {
	case joins && (len(f.join) < 2 || slices.Contains(f.join, "")):
		return nil, usagef("--join needs the names of two fields or more, as in --join title,body")
	case joins && f.cmd.Flags().Changed("text-field"):
		return nil, usagef("--text-field does not go with --join, which names the fields of the text")
	case !joins && !f.stripTags && !f.stripURLs && len(f.replace) == 0:
		return nil, nil
	}
	c := &feature.Cleaner{InputCols: f.join, StripTags: f.stripTags, StripURLs: f.stripURLs}
	for _, rule := range f.replace {
		arrow := strings.LastIndex(rule, "=>")
		if arrow < 1 {
			return nil, usagef("--replace %q is not of the form REGEX=>TEXT", rule)
		}
		r := feature.Replacement{Old: rule[:arrow], New: rule[arrow+2:], Regexp: true}
		c.Replacements = append(c.Replacements, r)
	}
	_, err := c.Plan(pipeline.OpenSchema())
	if bad, ok := errors.AsType[*pipeline.ParamError](err); ok && bad.Field == "Replacements" {
		return nil, usagef("--replace: %w", err)
	} else if err != nil {
		return nil, usagef("--join: %w", err)
	}
	return c, nil
}

// joining returns the flags' stage as a joining, if it joins fields.
func (f *cleaningFlags) joining() (joining, error) {
	c, err := f.cleaner()
	if err != nil || len(f.join) == 0 {
		return joining{}, err
	}
	return joiningOf(c), nil
}
