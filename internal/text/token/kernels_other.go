//go:build !amd64 || purego

package token

func hashSpans(dst []int32, text []byte, spans []Span) { hashSpansPlain(dst, text, spans) }

func reduce(hashes []int32, n int32) { reducePlain(hashes, n) }

func (s *Set) others(text []byte, spans []Span) uint64 { return s.othersPlain(text, spans) }
