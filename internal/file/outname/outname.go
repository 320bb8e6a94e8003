// Package outname says what the name of an output promises, and keeps the promise of a compression.
package outname

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// A Promise is what the extensions of a name say of the file. Either part may be empty.
type Promise struct {
	Format      string // such as "csv" or "xlsx", whether or not anything here writes it
	Compression string // "gz", "zst", or the extension of one that is not written
}

// Of returns the promise of a path. An extension that names no format, such as .txt or .out, promises none.
func Of(path string) (p Promise) {
	name := strings.ToLower(filepath.Base(path))
	last := func() string { return strings.TrimPrefix(filepath.Ext(name), ".") }
	if p.Compression = compressionOf(last()); p.Compression != "" {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	p.Format = cmp.Or(formatOf(last()), compressionOf(last())) // no file is compressed twice
	return p
}

func compressionOf(extension string) string {
	switch extension {
	case "gz", "gzip":
		return "gz"
	case "zst", "zstd":
		return "zst"
	case "bz2", "bzip2", "xz", "lzma", "lz", "lz4", "lzo", "snappy", "sz", "br", "deflate", "zlib", "z":
		return extension
	}
	return ""
}

func formatOf(extension string) string {
	switch extension {
	case "jsonl", "ndjson", "jsonlines":
		return "jsonl"
	case "tsv", "tab":
		return "tsv"
	case "libsvm", "svm", "svmlight":
		return "libsvm"
	case "parquet", "parq", "pq":
		return "parquet"
	case "json", "csv", "trec", "zip", "tar", "tgz", "tbz2", "txz", "7z", "rar",
		"xlsx", "xlsm", "xlsb", "xls", "ods", "docx", "pdf", "html", "htm", "xml", "yaml", "yml", "toml",
		"orc", "avro", "arrow", "arrows", "feather", "ipc", "sqlite", "sqlite3", "duckdb", "msgpack", "bson",
		"npy", "npz", "mtx", "mat", "h5", "hdf5", "pkl", "pickle", "joblib", "rds", "arff", "tfrecord",
		"onnx", "pmml", "safetensors":
		return extension
	}
	return ""
}

// Allows reports whether a format keeps the promise. JSON Lines passes for .json, as it does in Spark.
func (p Promise) Allows(format string) bool {
	return p.Format == "" || p.Format == format || p.Format == "json" && format == "jsonl"
}

// CheckCompression fails if the compression is one that Compress does not write.
func (p Promise) CheckCompression() error {
	if p.Compression != "" && p.Compression != "gz" && p.Compression != "zst" {
		return fmt.Errorf(".%s cannot be written; end the name in .gz or .zst", p.Compression)
	}
	return nil
}

// Compress has write produce the content of w, in the promised compression if there is one.
func (p Promise) Compress(w io.Writer, write func(io.Writer) error) error {
	var compressor io.WriteCloser
	out := &gate{w: w}
	switch p.Compression {
	case "":
		return write(w)
	case "gz":
		compressor = gzip.NewWriter(out)
	case "zst":
		compressor, _ = zstd.NewWriter(out) // only an option can be wrong
	default:
		return p.CheckCompression()
	}
	err := write(compressor)
	// A stream that failed gets no proper end, so that its reader does not take it for whole.
	out.shut.Store(err != nil)
	return cmp.Or(err, compressor.Close())
}

// A gate drops what is written once it is shut.
type gate struct {
	w    io.Writer
	shut atomic.Bool // zstd writes on goroutines of its own
}

func (g *gate) Write(p []byte) (int, error) {
	if g.shut.Load() {
		return len(p), nil
	}
	return g.w.Write(p)
}
