//go:build !amd64 || purego

package postings

func (*spread) markNarrow(packed, int, *progress) {}
