//go:build darwin || dragonfly || freebsd || linux || netbsd || openbsd

package indexfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// lock waits until it alone holds the file at path, which it creates and unlock
// removes. One that a crash left behind is not held, and so is no obstacle.
func lock(path string) (unlock func(), err error) {
	for {
		file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
		if errors.Is(err, fs.ErrPermission) { // another user's; only NFS needs it open for writing
			if readable, failure := os.Open(path); failure == nil {
				file, err = readable, nil
			}
		}
		if err != nil {
			return nil, err
		}
		held, err := hold(file, path)
		if held {
			return func() {
				_ = os.Remove(path) // while it is held, so that those who wait see that it is gone
				_ = file.Close()
			}, nil
		}
		if _ = file.Close(); err != nil {
			return nil, err
		}
	}
}

// hold locks an open file, and reports whether path still leads to it.
func hold(file *os.File, path string) (bool, error) {
	switch err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX); {
	case errors.Is(err, syscall.EINTR):
		return false, nil
	case errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK):
		return true, nil // a file system without locks still gets the check
	case err != nil:
		return false, err
	}
	opened, err := file.Stat()
	if err != nil {
		return false, err
	}
	named, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil && os.SameFile(opened, named), err
}
