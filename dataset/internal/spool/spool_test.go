package spool

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func Example() {
	s := New(strings.NewReader("once"))
	defer s.Close()
	for range 2 {
		text, _ := io.ReadAll(s.Reader(context.Background()))
		fmt.Println(string(text))
	}
	// Output:
	// once
	// once
}

func TestReadersShareALongStream(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	data := make([]byte, inMemory+300_001)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	s := New(bytes.NewBuffer(data))
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			got, err := io.ReadAll(s.Reader(t.Context()))
			assert.NoError(t, err)
			assert.True(t, bytes.Equal(data, got))
		})
	}
	wg.Wait()
	size, err := s.Size(t.Context())
	require.NoError(t, err)
	assert.EqualValues(t, len(data), size)
	require.NoError(t, s.Close())
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, left)
	_, err = io.ReadAll(s.Reader(t.Context()))
	assert.ErrorIs(t, err, os.ErrClosed)
}

func TestABlockedReadEndsWithItsContext(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	_, err := io.ReadAll(New(r).Reader(ctx))
	assert.ErrorIs(t, err, context.Canceled)
}
