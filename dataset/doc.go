// Package dataset reads documents from the files people have, and writes results.
//
// [Open] returns a [Source], which a pipeline reads in batches on all cores. It
// takes JSON Lines, a JSON array, CSV, TSV, plain text, TREC documents, Parquet
// and folders of these or of single documents, compressed or not: gzip, zstd,
// bzip2, and Hadoop's snappy, lz4 and deflate. A byte-order mark, UTF-16, any
// line ends, blank rows and the case of field names make no difference. What is
// malformed or ambiguous is an error that names the file and the line.
//
// A folder is read as Spark reads it. Temporary and uncommitted files are left
// out, and folders named key=value give columns. A Delta, Iceberg or Hudi table
// is refused, because its files also hold rows that were deleted.
//
// A Source reads its files again on each pass, and fitting takes several. A file
// that changes meanwhile is an error, [ErrChanged].
//
// [Save] writes any Dataset to a file, in the format and the compression that
// its name promises. [WriteJSONLines], [WriteCSV], [WriteTSV], [WriteLIBSVM] and
// [WriteParquet] write to a stream. From Parquet to Parquet, a column that is
// carried along keeps its type.
//
// docs/files.md and docs/folders.md have the rules of reading, and
// docs/results.md those of writing.
package dataset
