//go:build unix

package safefile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// openStream shares an open file's position, which opening its name again would not.
func openStream(path string, descriptor int) (*os.File, error) {
	if descriptor < 0 {
		return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	}
	own, err := unix.FcntlInt(uintptr(descriptor), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(own), path), nil
}

// KeepOwner gives path the owner and the group of old, or as much of them as the system allows.
func KeepOwner(path string, old fs.FileInfo) {
	if s, ok := old.Sys().(*syscall.Stat_t); ok && os.Lchown(path, int(s.Uid), int(s.Gid)) != nil {
		_ = os.Lchown(path, -1, int(s.Gid)) // anyone may choose among their own groups
	}
}

// SyncFolder writes the names in a folder to disk. It is no error if the folder
// may not be read, or its file system cannot do that.
func SyncFolder(path string) error {
	folder, err := os.Open(path)
	if err == nil {
		defer folder.Close()
		err = folder.Sync()
	}
	if errors.Is(err, syscall.EIO) || errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return err
	}
	return nil
}
