package modeldata

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"textml.example/textml/internal/parquet/pages"
	"textml.example/textml/internal/parquet/runs"
)

// Value lists the types of the values in a model file.
type Value interface {
	bool | int32 | int64 | float32 | float64 | string
}

// A Column is the values of a column, from one file or several.
type Column[T Value] struct {
	Values []T
	// Lengths has the length of each innermost list, or -1 where it is null.
	// A value outside any list counts as a list of one.
	Lengths []int
}

// Append decodes a column of f onto the end of c. A null in a list is an error.
func (c *Column[T]) Append(f *File, path string, budget *Budget) error {
	return (&chunkReader[T]{out: c, budget: budget}).read(f, path)
}

func (r *chunkReader[T]) read(f *File, path string) error {
	i := f.index(path)
	if i < 0 {
		return fmt.Errorf("no column %q", path)
	}
	r.leaf = f.leaves[i]
	var typ format.Type
	if typ, r.width = layout[T](); r.typ != typ {
		return fmt.Errorf("column %q has type %v, not %v", path, r.typ, typ)
	}
	for k := range f.meta.RowGroups {
		group := &f.meta.RowGroups[k]
		if err := r.readChunk(f, &group.Columns[i].MetaData, group.NumRows); err != nil {
			return fmt.Errorf("column %q: %w", path, err)
		}
	}
	return nil
}

// A chunkReader decodes the pages that one row group has of a column.
type chunkReader[T Value] struct {
	leaf
	out    *Column[T]
	budget *Budget
	width  int64 // the bytes of a T in memory

	// readRuns, if set, takes the entries of each page in place of out, and pays for them itself.
	readRuns func(n int, reps, defs []byte, encoding format.Encoding, data []byte) error

	codecs      pages.Decompressor
	codec       format.CompressionCodec
	dictionary  []T
	left, rows  int64 // the entries still to come, and the rows seen
	reps, defs  []uint8
	listIsEmpty bool
}

func (r *chunkReader[T]) readChunk(f *File, meta *format.ColumnMetaData, rows int64) error {
	r.codec, r.dictionary, r.left, r.rows, r.listIsEmpty = meta.Codec, nil, meta.NumValues, 0, true
	start := meta.DataPageOffset
	if at := meta.DictionaryPageOffset; at > 0 && at < start {
		start = at
	}
	if meta.TotalCompressedSize > int64(*r.budget) || r.readRuns == nil && meta.NumValues > int64(*r.budget)/r.width {
		return ErrTooLarge
	}
	data, err := f.bytes(start, meta.TotalCompressedSize)
	for err == nil && r.left > 0 {
		data, err = r.readPage(data)
	}
	if err == nil && r.rows != rows {
		err = fmt.Errorf("%d rows where the footer has %d", r.rows, rows)
	}
	return err
}

// readPage decodes the page at the start of data, and returns what follows it.
func (r *chunkReader[T]) readPage(data []byte) ([]byte, error) {
	var h format.PageHeader
	n, err := decodeThrift(data, &h)
	if err != nil {
		return nil, fmt.Errorf("bad page header: %w", err)
	}
	page, rest, err := pages.Cut(data[n:], int64(h.CompressedPageSize))
	if err != nil {
		return nil, err
	}
	if h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(page) {
		return nil, errors.New("a page does not match its checksum")
	}
	size := int64(h.UncompressedPageSize)
	switch {
	case h.DictionaryPageHeader.Valid:
		err = r.readDictionary(int64(h.DictionaryPageHeader.V.NumValues), page, size)
	case h.DataPageHeader.Valid:
		err = r.readV1(&h.DataPageHeader.V, page, size)
	case h.DataPageHeaderV2.Valid:
		err = r.readV2(&h.DataPageHeaderV2.V, page, size)
	default:
		err = fmt.Errorf("a page has the unknown type %d", h.Type)
	}
	return rest, err
}

// expand pays for a page of n values, and decompresses it.
func (r *chunkReader[T]) expand(codec format.CompressionCodec, page []byte, size, n int64) ([]byte, error) {
	if size < 0 || n < 0 {
		return nil, errors.New("a page has a negative size")
	}
	held := max(size, int64(len(page)))
	cost := max(held, n*r.width)
	if r.readRuns != nil && held <= int64(*r.budget) {
		cost = held / 16 // the page is let go once it is decoded, so this pays only for time
	}
	if err := r.budget.Spend(cost, 1); err != nil {
		return nil, err
	}
	return r.codecs.Decompress(nil, codec, page, size)
}

func (r *chunkReader[T]) readDictionary(n int64, page []byte, size int64) error {
	page, err := r.expand(r.codec, page, size, n)
	if err == nil {
		r.dictionary, err = appendPlain([]T(nil), page, int(n))
	}
	return err
}

func (r *chunkReader[T]) readV1(h *format.DataPageHeader, page []byte, size int64) error {
	page, err := r.expand(r.codec, page, size, int64(h.NumValues))
	levels := func(highest uint32, encoding format.Encoding) (part []byte) {
		switch {
		case err != nil || highest == 0:
		case encoding != format.RLE:
			err = fmt.Errorf("levels in the encoding %v are not supported", encoding)
		default:
			part, page, err = pages.CutPrefixed(page)
		}
		return part
	}
	reps := levels(r.rep, h.RepetitionLevelEncoding)
	defs := levels(r.def, h.DefinitionLevelEncoding)
	if err != nil {
		return err
	}
	return r.readEntries(int(h.NumValues), reps, defs, h.Encoding, page)
}

func (r *chunkReader[T]) readV2(h *format.DataPageHeaderV2, page []byte, size int64) error {
	reps, page, err := pages.Cut(page, int64(h.RepetitionLevelsByteLength))
	if err != nil {
		return err
	}
	defs, page, err := pages.Cut(page, int64(h.DefinitionLevelsByteLength))
	if err != nil {
		return err
	}
	codec := r.codec
	if len(page) == 0 || h.IsCompressed.Valid && !h.IsCompressed.V {
		codec = format.Uncompressed
	}
	if page, err = r.expand(codec, page, size-int64(len(reps)+len(defs)), int64(h.NumValues)); err != nil {
		return err
	}
	return r.readEntries(int(h.NumValues), reps, defs, h.Encoding, page)
}

// readEntries decodes n entries, each a value or the mark of an empty or null list.
func (r *chunkReader[T]) readEntries(n int, reps, defs []byte, encoding format.Encoding, data []byte) (err error) {
	if r.left -= int64(n); r.left < 0 {
		return errors.New("the pages have more values than the footer says")
	}
	if r.readRuns != nil {
		return r.readRuns(n, reps, defs, encoding, data)
	}
	if r.reps, err = runs.AppendLevels(r.reps[:0], reps, r.rep, n); err != nil {
		return err
	}
	if r.defs, err = runs.AppendLevels(r.defs[:0], defs, r.def, n); err != nil {
		return err
	}
	if n, err = r.countLists(n); err != nil || n == 0 {
		return err
	}
	return r.appendValues(n, encoding, data)
}

func isDictionary(encoding format.Encoding) bool {
	return encoding == format.PlainDictionary || encoding == format.RLEDictionary //nolint:staticcheck // Spark writes both
}

// appendValues decodes n values onto the end of the column.
func (r *chunkReader[T]) appendValues(n int, encoding format.Encoding, data []byte) (err error) {
	switch bools, isBool := any(&r.out.Values).(*[]bool); {
	case encoding == format.Plain:
		r.out.Values, err = appendPlain(r.out.Values, data, n)
	case isDictionary(encoding):
		err = r.lookUp(data, n)
	case encoding == format.RLE && isBool:
		if data, _, err = pages.CutPrefixed(data); err == nil {
			*bools, err = runs.Append(*bools, data, 1, n, []bool{false, true})
		}
	default:
		width := int(r.width)
		if r.typ == format.ByteArray {
			width = 0
		}
		spend := func(bytes int64) error { return r.budget.Spend(bytes, 1) }
		if data, err = pages.ToPlain(encoding, r.typ, width, data, n, spend); err == nil {
			r.out.Values, err = appendPlain(r.out.Values, data, n)
		}
	}
	return err
}

// countLists turns the levels of n entries into lengths, and returns the number of values.
func (r *chunkReader[T]) countLists(n int) (values int, err error) {
	for i := range n {
		var rep, def uint32
		if r.rep > 0 {
			rep = uint32(r.reps[i])
		}
		if r.def > 0 {
			def = uint32(r.defs[i])
		}
		if rep == 0 {
			r.rows++
		}
		starts := rep == 0 || rep < r.rep
		if starts {
			if err := r.budget.Spend(1, 32); err != nil {
				return 0, err
			}
			r.out.Lengths = append(r.out.Lengths, 0)
		} else if r.listIsEmpty || def < r.item {
			return 0, errors.New("the levels of a list are inconsistent")
		}
		r.listIsEmpty = def < r.def
		switch length := &r.out.Lengths[len(r.out.Lengths)-1]; {
		case def == r.def:
			*length++
			values++
		case r.rep > 0 && def >= r.item:
			return 0, errors.New("a list has a null in it")
		case r.rep == 0 || def+1 < r.item:
			*length = -1
		}
	}
	return values, nil
}

func (r *chunkReader[T]) lookUp(data []byte, n int) (err error) {
	if len(data) == 0 {
		return pages.ErrShort
	}
	start := len(r.out.Values)
	if r.out.Values, err = runs.Append(slices.Grow(r.out.Values, min(n, 1<<20)), data[1:], uint(data[0]), n, r.dictionary); err != nil {
		return err
	}
	// Strings share the dictionary's memory here, but a model copies each one.
	texts, _ := any(r.out.Values[start:]).([]string)
	for _, s := range texts {
		if err := r.budget.Spend(int64(len(s)), 1); err != nil {
			return err
		}
	}
	return nil
}
