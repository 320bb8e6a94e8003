//go:build !unix

package safefile

import (
	"io/fs"
	"os"
)

func openStream(path string, _ int) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
}

// KeepOwner does nothing on this system, where a new file takes its access rights from its folder.
func KeepOwner(string, fs.FileInfo) {}

// SyncFolder does nothing on this system, which has no way to ask for that.
func SyncFolder(string) error { return nil }
