package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/spf13/cobra"

	"textml.example/textml/dataset"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/search"
)

type indexFlags struct {
	articleFlags
	output, deletions string
	add, update       bool
}

func (a *app) indexCommand() *cobra.Command {
	var f indexFlags
	cmd := &cobra.Command{
		Use:   "index (INPUT... [--add | --update] | --delete IDS) -o FILE",
		Short: "Build or change a search index",
		Long: `Index reads documents and saves an index for "textml search --index". The index
remembers its preset, tokenizer, stop words and stemmer, so searching it and
changing it need none of those flags. Use --preset general for anything but news.

After --add, --update or --delete, the results are those of an index built
afresh from what remains. If another process changes the file meanwhile, the
change is made again on top of that one's.`,
		Example: `  textml index docs.jsonl --preset general -o docs.index
  textml index changed.jsonl --update -o docs.index
  textml index --delete gone.txt -o docs.index
  textml index today.jsonl --add -o news.index
  textml index artikel.jsonl -o artikel.index --language german`,
		RunE: func(cmd *cobra.Command, paths []string) error { return a.index(cmd, &f, paths) },
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "the index `FILE`")
	flags.BoolVar(&f.add, "add", false, "add the documents to the index in FILE, in place of replacing it")
	flags.BoolVar(&f.update, "update", false, "add them, each in the place of any that has its id")
	flags.StringVar(&f.deletions, "delete", "", "delete the documents whose ids are the lines of the file `IDS`")
	cmd.MarkFlagsMutuallyExclusive("add", "update")
	return cmd
}

func (f *indexFlags) check(paths []string) error {
	switch {
	case f.output == "" || f.output == "-":
		return usagef("name the index file with -o")
	case len(paths) == 0 && (f.deletions == "" || f.add || f.update):
		return usagef("name the files of documents")
	case len(paths) > 0 && f.deletions != "" && !f.add && !f.update:
		return usagef("--delete takes one file of ids; documents beside it need --add or --update")
	case f.changes() && safefile.IsStream(f.output):
		return usagef("%s is not a file, so it holds no index to change", f.output)
	}
	return nil
}

// changes reports whether the command starts from the index that is there.
func (f *indexFlags) changes() bool { return f.add || f.update || f.deletions != "" }

// An indexChange is what one command does to an index.
type indexChange struct {
	*indexFlags
	ids  []string // to delete, before the documents are added
	docs source   // may be nil

	unknown []string // those of ids that the index did not have
}

func (a *app) index(cmd *cobra.Command, f *indexFlags, paths []string) error {
	if err := f.check(paths); err != nil {
		return err
	}
	opts, err := a.indexOptions(cmd, &f.articleFlags)
	if err != nil {
		return err
	}
	change := indexChange{indexFlags: f}
	if f.deletions != "" {
		if change.ids, err = readList(a, &f.input, "the ids", f.deletions, dataset.ReadWords); err != nil {
			return err
		}
	}
	if len(paths) > 0 {
		if change.docs, err = a.articles(cmd, &f.articleFlags, paths); err != nil {
			return err
		}
	}
	if err := safefile.Check(f.output); err != nil { // to fail now, and not after the work
		return err
	}

	index, err := change.save(cmd, opts)
	if err != nil {
		return err
	}
	if change.docs != nil {
		a.reportUnnamed(&f.articleFlags, change.docs.Stats())
	}
	if n := len(change.unknown); n > 0 {
		a.logf("warning: %s did not have %d of the ids to delete, such as %q", f.output, n, change.unknown[0])
	}
	size := index.Size()
	a.logf("%s has %d documents, %d terms and %d tokens", f.output, size.Docs, size.Terms, size.Tokens)
	return nil
}

// save makes the change and saves the index. It starts again when another process
// has saved in between, which means that one of them always gets through.
func (c *indexChange) save(cmd *cobra.Command, opts []search.Option) (*search.Index, error) {
	const attempts = 20
	for range attempts {
		var index *search.Index
		err := readArticles(cmd.Context(), c.docs, func() (err error) {
			if index, err = c.start(cmd, opts); err != nil {
				return err
			}
			return c.apply(cmd.Context(), index)
		})
		if err == nil {
			err = index.Save(c.output)
		}
		if !errors.Is(err, search.ErrConflict) {
			return index, err
		}
	}
	return nil, fmt.Errorf("%s: other processes changed it %d times, so this change is not saved; run it again",
		c.output, attempts)
}

func (c *indexChange) start(cmd *cobra.Command, opts []search.Option) (*search.Index, error) {
	if !c.changes() {
		return search.NewIndex(opts...)
	}
	index, err := openIndex(cmd, &c.articleFlags, c.output, opts)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; build the index first, without --add, --update or --delete", err)
	}
	return index, err
}

func (c *indexChange) apply(ctx context.Context, index *search.Index) error {
	if len(c.ids) > 0 {
		c.unknown = slices.DeleteFunc(slices.Clone(c.ids), index.Has)
		if _, err := index.Delete(ctx, c.ids...); err != nil {
			return err
		}
	}
	switch {
	case c.docs == nil:
		return nil
	case !c.update:
		return index.Add(ctx, c.docs)
	}
	err := index.Update(ctx, c.docs)
	if stats := c.docs.Stats(); err != nil && stats.Unnamed > 0 {
		err = fmt.Errorf("%w; --id-field names the field with the ids", err)
	}
	return err
}
