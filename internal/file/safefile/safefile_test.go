package safefile_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/internal/file/safefile"
)

func content(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	require.NoError(t, safefile.Write(path, content("old")))
	err := safefile.Write(path, func(w io.Writer) error { return errors.Join(content("new")(w), io.ErrShortWrite) })
	assert.ErrorIs(t, err, io.ErrShortWrite)
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(data))
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestErrorsNameTheFinalPath(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "absent", "out"), t.TempDir()} {
		assert.ErrorContains(t, safefile.Write(path, content("x")), "write "+path+": ")
	}
}

func TestLinksAndPermissionsStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links and permissions")
	}
	file, link := filepath.Join(t.TempDir(), "file"), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	require.NoError(t, os.Symlink(file, link))
	require.NoError(t, safefile.Write(link, content("new")))
	info, err := os.Stat(file)
	require.NoError(t, err)
	assert.EqualValues(t, 3, info.Size())
	assert.EqualValues(t, 0o600, info.Mode().Perm())
}

func ExampleWrite() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	fmt.Println(safefile.Write(filepath.Join(dir, "out.txt"), content("whole or absent")))
	// Output: <nil>
}
