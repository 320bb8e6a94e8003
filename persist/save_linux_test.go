package persist_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/persist"
)

func TestAPipeGetsAZipFile(t *testing.T) {
	fifo, copied := filepath.Join(t.TempDir(), "fifo"), filepath.Join(t.TempDir(), "copy.zip")
	require.NoError(t, syscall.Mkfifo(fifo, 0o600))
	require.NoError(t, persist.CheckPath(fifo))
	done := make(chan error)
	go func() { done <- persist.Save(fifo, &feature.NGram{N: 3}) }()
	data, err := os.ReadFile(fifo)
	require.NoError(t, err)
	require.NoError(t, <-done)
	require.NoError(t, os.WriteFile(copied, data, 0o600))
	stage, err := persist.LoadStage[*feature.NGram](copied)
	require.NoError(t, err)
	assert.Equal(t, 3, stage.N)
}

func TestAReplacedModelKeepsItsOwner(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model")
	require.NoError(t, persist.Save(path, &feature.NGram{}))
	if os.Chown(path, 1234, 5678) != nil {
		t.Skip("needs the right to give a file away")
	}
	require.NoError(t, persist.Save(path, &feature.NGram{}, persist.Overwrite()))
	require.NoError(t, filepath.Walk(path, func(name string, info fs.FileInfo, err error) error {
		require.NoError(t, err)
		s := info.Sys().(*syscall.Stat_t)
		assert.Equal(t, [2]uint32{1234, 5678}, [2]uint32{s.Uid, s.Gid}, name)
		return nil
	}))
}
