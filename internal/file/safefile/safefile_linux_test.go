package safefile_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/file/safefile"
)

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestAnOpenFileIsWrittenAtItsPosition(t *testing.T) {
	dir := t.TempDir()
	log, err := os.Create(filepath.Join(dir, "log"))
	require.NoError(t, err)
	defer log.Close()
	link := filepath.Join(dir, "link")
	require.NoError(t, os.Symlink(fmt.Sprintf("/dev/fd/%d", log.Fd()), link))
	for _, name := range []string{link, fmt.Sprintf("/proc/self/fd/%d", log.Fd()), fmt.Sprintf("/proc/thread-self/fd/%d", log.Fd())} {
		require.NoError(t, content("<")(log))
		require.NoError(t, safefile.Write(name, content("x")))
		require.NoError(t, content(">")(log))
	}
	assert.Equal(t, "<x><x><x>", read(t, log.Name()))
}

func TestCheckLeavesAPipeOpenForTheWrite(t *testing.T) {
	fifo := filepath.Join(t.TempDir(), "fifo")
	require.NoError(t, syscall.Mkfifo(fifo, 0o600))
	require.NoError(t, safefile.Check(fifo)) // opening it would wait for a reader
	done := make(chan error)
	go func() { done <- safefile.Write(fifo, content("through")) }()
	r, err := os.Open(fifo)
	require.NoError(t, err)
	defer r.Close()
	data, err := io.ReadAll(r)
	require.NoError(t, err)
	require.NoError(t, <-done)
	assert.Equal(t, "through", string(data))
}

func TestLinksAreFollowedAsTheSystemDoes(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "a", "b"), 0o750))
	require.NoError(t, os.Symlink("a/b", filepath.Join(dir, "short")))
	require.NoError(t, os.Symlink("short/../new", filepath.Join(dir, "dangling")))
	require.NoError(t, os.Symlink("loop", filepath.Join(dir, "loop")))
	require.NoError(t, safefile.Write(filepath.Join(dir, "dangling"), content("1")))
	assert.Equal(t, "1", read(t, filepath.Join(dir, "a", "new")))
	assert.Error(t, safefile.Write(filepath.Join(dir, "loop"), content("2")))

	t.Chdir(filepath.Join(dir, "short"))
	require.NoError(t, safefile.Write("../new", content("3")))
	assert.Equal(t, "3", read(t, filepath.Join(dir, "a", "new")))
}

func TestOwnerStays(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	if os.Chown(path, 1234, 5678) != nil {
		t.Skip("needs the right to give a file away")
	}
	require.NoError(t, safefile.Write(path, content("new")))
	var s syscall.Stat_t
	require.NoError(t, syscall.Stat(path, &s))
	assert.Equal(t, [2]uint32{1234, 5678}, [2]uint32{s.Uid, s.Gid})
}
