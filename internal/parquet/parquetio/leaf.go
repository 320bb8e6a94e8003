package parquetio

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// ErrTooLarge reports a page or a value that is over a Reader's limit.
var ErrTooLarge = errors.New("over the limit")

// A leaf yields the values of one column of a row group.
type leaf struct {
	pages  parquet.Pages
	page   parquet.Page
	source parquet.ValueReader
	buffer []parquet.Value
	ready  []parquet.Value
}

// peek returns the next value, or nil at the end. It ends the life of the values before.
func (l *leaf) peek() *parquet.Value {
	if len(l.ready) == 0 && !l.refill() {
		return nil
	}
	return &l.ready[0]
}

func (l *leaf) refill() bool {
	if l.buffer == nil {
		l.buffer = make([]parquet.Value, 256)
	}
	for {
		if l.source != nil {
			n, err := l.source.ReadValues(l.buffer)
			if l.ready = l.buffer[:n]; n > 0 {
				return true
			} else if err != nil && !errors.Is(err, io.EOF) {
				panic(failure{damaged(err)})
			}
			parquet.Release(l.page)
			l.source = nil
		}
		var err error
		if l.page, err = l.pages.ReadPage(); err == io.EOF { //nolint:errorlint // a wrapped one is damage
			return false
		} else if err != nil {
			panic(failure{damaged(err)})
		}
		l.source = l.page.Values()
	}
}

// next returns the next value, which must exist.
func (l *leaf) next() *parquet.Value {
	v := l.peek()
	if v == nil {
		panic(failure{damaged(errors.New("a column has too few values"))})
	}
	l.ready = l.ready[1:]
	return v
}

func (l *leaf) close() {
	if l.pages != nil {
		_ = l.pages.Close()
	}
	*l = leaf{buffer: l.buffer}
}

// checkPages walks the page headers of a column chunk, since the library
// allocates whatever they claim.
func (f *File) checkPages(meta *format.ColumnMetaData, maxPage int64) error {
	at := meta.DataPageOffset
	if meta.DictionaryPageOffset != 0 {
		at = meta.DictionaryPageOffset
	}
	end, values := at+meta.TotalCompressedSize, int64(0)
	if at < 0 || end < at || end > f.file.Size() {
		return damaged(errors.New("a column lies outside the file"))
	}
	buffered := bufio.NewReaderSize(nil, 1024)
	for at < end {
		section := io.NewSectionReader(f.r, at, end-at)
		buffered.Reset(section)
		var h format.PageHeader
		if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(buffered)).Decode(&h); err != nil {
			return damaged(err)
		}
		read, _ := section.Seek(0, io.SeekCurrent)
		at += read - int64(buffered.Buffered()) + int64(h.CompressedPageSize)
		size, n := int64(h.UncompressedPageSize), int64(max(h.DataPageHeader.V.NumValues, h.DataPageHeaderV2.V.NumValues))
		switch values += n; {
		case h.CompressedPageSize < 0 || at > end || values > meta.NumValues || int64(h.DictionaryPageHeader.V.NumValues) > 8*size:
			return damaged(errors.New("a page does not fit its column"))
		case size > maxPage || n > maxPage/8:
			return fmt.Errorf("a Parquet page of %d bytes and %d values is %w", size, n, ErrTooLarge)
		}
	}
	return nil
}
