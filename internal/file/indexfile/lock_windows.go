package indexfile

import (
	"errors"
	"time"

	"golang.org/x/sys/windows"
)

// lock waits until it alone has the file at path open. The system removes the
// file when it is closed, also by the end of the process.
func lock(path string) (unlock func(), err error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	const pause, mostDenials = 5 * time.Millisecond, 200
	for denials := 0; ; time.Sleep(pause) {
		file, err := windows.CreateFile(name, windows.GENERIC_WRITE, 0, nil, windows.OPEN_ALWAYS,
			windows.FILE_ATTRIBUTE_NORMAL|windows.FILE_FLAG_DELETE_ON_CLOSE, 0)
		switch {
		case err == nil:
			return func() { _ = windows.CloseHandle(file) }, nil
		case errors.Is(err, windows.ERROR_SHARING_VIOLATION):
		case denials < mostDenials &&
			(errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_DELETE_PENDING)):
			denials++ // so a file looks for a moment while it is being removed
		default:
			return nil, err
		}
	}
}
