package textfile

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
)

func TestReadAheadGivesTheBytesAndThenTheError(t *testing.T) {
	for _, size := range []int{0, 1, aheadBytes, 3*aheadBlocks*aheadBytes + 7} {
		data := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(data)
		r, stop := ReadAhead(io.MultiReader(iotest.HalfReader(bytes.NewReader(data)), iotest.ErrReader(io.ErrUnexpectedEOF)))
		got, err := io.ReadAll(r)
		stop()
		require.ErrorIs(t, err, io.ErrUnexpectedEOF)
		require.True(t, bytes.Equal(data, got))
	}
}

func TestReadAheadStopsEarly(t *testing.T) {
	endless := &io.LimitedReader{R: rand.NewChaCha8([32]byte{}), N: 1 << 40}
	r, stop := ReadAhead(endless)
	_, err := r.Read(make([]byte, 1))
	require.NoError(t, err)
	stop()
	require.LessOrEqual(t, 1<<40-endless.N, int64(aheadBlocks*aheadBytes))
}
