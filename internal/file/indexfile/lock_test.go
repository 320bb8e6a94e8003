//go:build darwin || dragonfly || freebsd || linux || netbsd || openbsd || windows

package indexfile

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// The test runs itself as the other process, which holds the lock until it is killed.
func TestALockEndsWithItsProcess(t *testing.T) {
	if path := os.Getenv("TEXTML_TEST_LOCK"); path != "" {
		unlock, err := lock(path)
		require.NoError(t, err)
		defer unlock()
		fmt.Println("held")
		_, _ = io.ReadAll(os.Stdin)
		return
	}
	path := filepath.Join(t.TempDir(), "lock")
	other := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	other.Env = append(os.Environ(), "TEXTML_TEST_LOCK="+path)
	in, err := other.StdinPipe()
	require.NoError(t, err)
	defer in.Close()
	out, err := other.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, other.Start())
	line, _ := bufio.NewReader(out).ReadString('\n')
	require.Equal(t, "held\n", line)

	done := make(chan error, 1)
	go func() {
		unlock, err := lock(path)
		if err == nil {
			unlock()
		}
		done <- err
	}()
	select {
	case err := <-done:
		t.Fatal("the lock was given out twice:", err)
	case <-time.After(50 * time.Millisecond):
	}
	require.NoError(t, other.Process.Kill())
	require.Error(t, other.Wait())
	require.NoError(t, <-done)
	require.NoFileExists(t, path)
}
