//go:build !amd64 || purego

package textfile

import "unicode/utf8"

// Valid is [utf8.Valid].
func Valid(b []byte) bool { return utf8.Valid(b) }
