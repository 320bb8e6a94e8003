package textfile

import "io"

const (
	aheadBlocks = 8
	aheadBytes  = 256 << 10
)

// ReadAhead returns a reader of r that a goroutine keeps up to 2 MiB ahead, so
// that decompression never waits for parsing. stop ends the goroutine and waits
// for it, so r must not block for long.
func ReadAhead(r io.Reader) (_ io.Reader, stop func()) {
	a := &ahead{full: make(chan decoded, aheadBlocks), free: make(chan []byte, aheadBlocks)}
	for range aheadBlocks {
		a.free <- nil // allocated when first needed
	}
	quit := make(chan struct{})
	go a.fill(r, quit)
	return a, func() {
		close(quit)
		for range a.full {
		}
	}
}

type decoded struct {
	data []byte
	err  error // what follows data
}

type ahead struct {
	full    chan decoded
	free    chan []byte
	current decoded
	read    int
}

func (a *ahead) fill(r io.Reader, quit <-chan struct{}) {
	defer close(a.full)
	for b := (decoded{}); b.err == nil; a.full <- b {
		select {
		case b.data = <-a.free:
		case <-quit:
			return
		}
		if b.data = b.data[:0]; b.data == nil {
			b.data = make([]byte, 0, aheadBytes)
		}
		for len(b.data) < aheadBytes && b.err == nil {
			var n int
			n, b.err = r.Read(b.data[len(b.data):aheadBytes])
			b.data = b.data[:len(b.data)+n]
		}
	}
}

func (a *ahead) Read(p []byte) (int, error) {
	for a.read == len(a.current.data) {
		if a.current.err != nil {
			return 0, a.current.err
		}
		if a.current.data != nil {
			a.free <- a.current.data
		}
		var open bool
		if a.current, open = <-a.full; !open {
			a.current.err = io.ErrClosedPipe
		}
		a.read = 0
	}
	n := copy(p, a.current.data[a.read:])
	a.read += n
	return n, nil
}
