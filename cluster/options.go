package cluster

import (
	"io"

	"textml.example/textml/persist"
	"textml.example/textml/search"
)

// An Option changes how a Session starts or a worker works. [Work] heeds only
// [Codecs] and [OwnSearch], so one list can serve it and [Start].
type Option func(*config)

type config struct {
	submit, binary string
	args           []string
	log            io.Writer
	partBytes      int64
	codecs         []persist.Codec
	search         [][]search.Option
}

func configure(opts []Option) *config {
	c := new(config)
	for _, opt := range opts {
		if opt != nil {
			opt(c)
		}
	}
	return c
}

// SparkSubmit names the spark-submit to run. The default is the one on the
// PATH, or else the one under SPARK_HOME.
func SparkSubmit(path string) Option { return func(c *config) { c.submit = path } }

// SparkArgs adds arguments for spark-submit, such as "--executor-memory", "4g".
func SparkArgs(args ...string) Option { return func(c *config) { c.args = append(c.args, args...) } }

// Binary names the program that the executors run, in place of the running one.
// It is the same program, built for their operating system and CPU.
func Binary(path string) Option { return func(c *config) { c.binary = path } }

// Log copies what spark-submit prints to w, a line at a time. By default only
// its last lines are kept, for the error if it ends too soon.
func Log(w io.Writer) Option { return func(c *config) { c.log = w } }

// PartitionBytes sets how much of the input, as stored, a task reads. The
// default, and what 0 stands for, gives each core a task, of 4 to 128 MiB.
func PartitionBytes(n int64) Option { return func(c *config) { c.partBytes = n } }

// Codecs lets your own stages travel to the workers. Give the same to [Work] and [Start].
func Codecs(codecs ...persist.Codec) Option {
	return func(c *config) { c.codecs = append(c.codecs, codecs...) }
}

// OwnSearch gives [Work] the code that a search may need: a [search.Analysis]
// with your own stages, a [search.ScoreBy] with your own scorer, a [search.Filter],
// or several of these. A worker uses the first OwnSearch that supplies what a search lacks.
func OwnSearch(opts ...search.Option) Option {
	return func(c *config) { c.search = append(c.search, opts) }
}
