package persist

import (
	"slices"

	"textml.example/textml/internal/parquet/modeldata"
	"textml.example/textml/pipeline"
)

// DefaultMaxBytes is the limit that holds unless MaxBytes sets another.
const DefaultMaxBytes = 1 << 30

// ErrTooLarge reports a model that is over the limit of MaxBytes.
var ErrTooLarge = modeldata.ErrTooLarge

// An Option changes how a model is loaded or saved. A function ignores the
// options that do not concern it.
type Option func(*config)

type config struct {
	codecs    []Codec
	overwrite bool
	maxBytes  int64
	schema    *pipeline.Schema
}

func configure(opts []Option) *config {
	c := new(config)
	for _, opt := range opts {
		if opt != nil {
			opt(c)
		}
	}
	if c.maxBytes < 1 {
		c.maxBytes = DefaultMaxBytes
	}
	c.codecs = slices.Concat(c.codecs, builtinCodecs())
	return c
}

// Overwrite lets Save replace a model. Nothing else is ever replaced.
func Overwrite() Option { return func(c *config) { c.overwrite = true } }

// Codecs adds codecs for your own stages. They take precedence over the built-in ones.
func Codecs(codecs ...Codec) Option {
	return func(c *config) { c.codecs = append(c.codecs, codecs...) }
}

// MaxBytes bounds the decoded size of a model that is loaded. A few bytes of
// Parquet can stand for gigabytes, so the size on disk is no guide. An n under
// 1 restores the default.
func MaxBytes(n int64) Option { return func(c *config) { c.maxBytes = n } }

// InputSchema makes Save name the columns that stages leave unnamed as they
// would be named on data of this schema. Without it, a model from Pipeline.Fit
// reads the column it was fitted on, anything else reads "text", "tokens",
// "features" or "label" by the type it takes, and outputs have their default names.
func InputSchema(s pipeline.Schema) Option { return func(c *config) { c.schema = &s } }
