//go:build !purego

#include "textflag.h"

#define SPLAT(value, x, y) \
	MOVL $value, AX; \
	VMOVD AX, x; \
	VPBROADCASTB x, y

// HALF does 32 bytes. A range test moves the range to the bottom of the signed
// bytes, and then needs one comparison.
#define HALF(at, mark) \
	VMOVDQU (at+1)(SI), Y0; \
	VPCMPEQB at(SI), Y0, Y3; \
	VPOR Y8, Y0, Y1; \
	VPADDB Y9, Y1, Y1; \
	VPCMPGTB Y1, Y10, Y1; \
	VPADDB Y11, Y0, Y2; \
	VPCMPGTB Y2, Y12, Y2; \
	VPAND Y8, Y1, Y4; \
	VPOR Y4, Y0, Y0; \
	VMOVDQU Y0, at(DI); \
	VPOR Y2, Y1, Y1; \
	VPMOVMSKB Y1, AX; \
	MOVL AX, mark(DX); \
	VPMOVMSKB Y2, AX; \
	MOVL AX, (mark+8)(DX); \
	VPMOVMSKB Y3, AX; \
	MOVL AX, (mark+16)(DX)

// func classifyAVX2(out *marks, lower, raw *byte, blocks int)
TEXT ·classifyAVX2(SB), NOSPLIT, $0-32
	MOVQ out+0(FP), DX
	MOVQ lower+8(FP), DI
	MOVQ raw+16(FP), SI
	MOVQ blocks+24(FP), CX
	SPLAT(0x20, X8, Y8)
	SPLAT(0x1f, X9, Y9)   // 0x80 - 'a'
	SPLAT(0x9a, X10, Y10) // 0x80 + 26
	SPLAT(0x50, X11, Y11) // 0x80 - '0'
	SPLAT(0x8a, X12, Y12) // 0x80 + 10

loop:
	HALF(0, 0)
	HALF(32, 4)
	ADDQ $64, SI
	ADDQ $64, DI
	ADDQ $24, DX
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET
