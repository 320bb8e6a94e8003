//go:build !amd64 || purego

package terrier

func classify(out []marks, lower, raw []byte) { classifyPortable(out, lower, raw) }
