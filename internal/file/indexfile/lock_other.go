//go:build !(darwin || dragonfly || freebsd || linux || netbsd || openbsd || windows)

package indexfile

// lock does nothing on a system without file locks, which leaves the check alone to find a conflict.
func lock(string) (unlock func(), err error) { return func() {}, nil }
