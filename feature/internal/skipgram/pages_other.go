//go:build !linux

package skipgram

func adviseHugePages([]float32) {}
