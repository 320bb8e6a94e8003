// Package spool lets a stream that can be read once, such as a pipe, be read
// any number of times.
package spool

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"sync"
)

// inMemory is how much of a stream is kept in memory. The rest goes to a temporary file.
const inMemory = 4 << 20

// A Spool keeps what has been read of a stream, and reads more on demand. It is
// safe for concurrent use.
type Spool struct {
	r   io.Reader
	buf []byte // for the read in progress

	mu      sync.Mutex
	head    []byte
	tail    *os.File
	size    int64
	err     error         // what ended the stream
	reading chan struct{} // closed when the read in progress returns
	closed  bool
	linked  bool // tail still has a name
}

// New returns a spool of r. It reads nothing yet.
func New(r io.Reader) *Spool { return &Spool{r: r} }

// wait blocks until more than n bytes are kept, or returns what ended the stream.
func (s *Spool) wait(ctx context.Context, n int64) error {
	for {
		s.mu.Lock()
		size, err := s.size, s.err
		if size <= n && err == nil && s.reading == nil {
			s.reading = make(chan struct{})
			go s.pull() // a read that blocks must not keep a caller whose context has ended
		}
		reading := s.reading
		s.mu.Unlock()
		if size > n {
			return nil
		} else if err != nil {
			return err
		}
		select {
		case <-reading:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s *Spool) pull() {
	if s.buf == nil {
		s.buf = make([]byte, 128<<10)
	}
	n, err := s.r.Read(s.buf)
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		if s.err = s.keep(s.buf[:n]); s.err != nil {
			s.err = fmt.Errorf("cannot keep a copy of the stream: %w", s.err)
		} else {
			s.size, s.err = s.size+int64(n), err
		}
	}
	close(s.reading)
	s.reading = nil
}

func (s *Spool) keep(b []byte) (err error) {
	if s.tail == nil {
		if len(s.head)+len(b) <= inMemory {
			s.head = append(s.head, b...)
			return nil
		}
		if s.tail, err = os.CreateTemp("", "textml-*"); err != nil {
			return err
		}
		s.linked = os.Remove(s.tail.Name()) != nil // with no name it cannot outlive the process
	}
	_, err = s.tail.WriteAt(b, s.size-int64(len(s.head)))
	return err
}

// Size reads the stream to its end and returns its length.
func (s *Spool) Size(ctx context.Context) (int64, error) {
	if err := s.wait(ctx, math.MaxInt64); err != io.EOF { //nolint:errorlint // a reader ends with io.EOF itself
		return 0, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.size, nil
}

// ReadAt reads from what has been kept so far.
func (s *Spool) ReadAt(b []byte, offset int64) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || offset < 0 {
		return 0, fs.ErrClosed
	}
	n := copy(b, s.head[min(offset, int64(len(s.head))):])
	if n == len(b) {
		return n, nil
	} else if s.tail == nil {
		return n, io.EOF
	}
	more, err := s.tail.ReadAt(b[n:], offset+int64(n)-int64(len(s.head)))
	return n + more, err
}

// Reader returns a reader of the stream from its start, which fails once ctx ends.
func (s *Spool) Reader(ctx context.Context) io.Reader { return &reader{ctx: ctx, spool: s} }

type reader struct {
	ctx    context.Context
	spool  *Spool
	offset int64
}

func (r *reader) Read(b []byte) (int, error) {
	if err := r.spool.wait(r.ctx, r.offset); err != nil {
		return 0, err
	}
	n, err := r.spool.ReadAt(b, r.offset)
	if r.offset += int64(n); n > 0 {
		return n, nil
	}
	return 0, err
}

// Close discards the copy. It does not close the stream.
func (s *Spool) Close() (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.tail != nil {
		if err = s.tail.Close(); s.linked {
			err = errors.Join(err, os.Remove(s.tail.Name()))
		}
	}
	s.head, s.tail, s.err, s.closed = nil, nil, fs.ErrClosed, true
	return err
}
