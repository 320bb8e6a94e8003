package safefile

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheFolderIsSyncedAfterTheRename(t *testing.T) {
	dir, err := RealPath(t.TempDir())
	require.NoError(t, err)
	f, err := Create(filepath.Join(dir, "out"))
	require.NoError(t, err)
	assert.ErrorIs(t, f.commit(func(folder string) error {
		assert.Equal(t, dir, folder)
		assert.FileExists(t, filepath.Join(dir, "out"))
		return io.ErrShortWrite
	}), io.ErrShortWrite)
}
