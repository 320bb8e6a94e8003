//go:build !purego

package terrier

import "golang.org/x/sys/cpu"

func classify(out []marks, lower, raw []byte) {
	if !cpu.X86.HasAVX2 || len(out) == 0 {
		classifyPortable(out, lower, raw)
		return
	}
	_, _ = lower[len(out)*block-1], raw[len(out)*block]
	classifyAVX2(&out[0], &lower[0], &raw[0], len(out))
}

//go:noescape
func classifyAVX2(out *marks, lower, raw *byte, blocks int)
