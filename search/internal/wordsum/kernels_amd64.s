//go:build !purego

#include "textflag.h"

// func addAVX2(sums *uint16, codes *byte, n int, weight uint64)
TEXT ·addAVX2(SB), NOSPLIT, $0-32
	MOVQ         sums+0(FP), DI
	MOVQ         codes+8(FP), SI
	MOVQ         n+16(FP), CX
	VMOVQ        weight+24(FP), X1
	VPBROADCASTW X1, Y1
	XORL         AX, AX

loop:
	VPMOVZXBW (SI)(AX*1), Y0
	VPMULLW   Y1, Y0, Y0
	VPADDW    (DI)(AX*2), Y0, Y0
	VMOVDQU   Y0, (DI)(AX*2)
	ADDQ      $16, AX
	CMPQ      AX, CX
	JB        loop
	VZEROUPPER
	RET

// COMPARE leaves all ones for those of 16 sums that are within the range.
#define COMPARE(offset, y) \
	VMOVDQU  offset(SI), y \
	VPSUBW   Y4, y, y      \
	VPSUBUSW Y5, y, y      \
	VPCMPEQW Y6, y, y

// WITHIN sets a bit for each of 32 sums.
#define WITHIN(offset, mask) \
	COMPARE(offset, Y0)      \
	COMPARE(offset+32, Y1)   \
	VPACKSSWB Y1, Y0, Y0    \
	VPERMQ    $0xd8, Y0, Y0 \
	VPMOVMSKB Y0, mask

// func withinAVX2(masks *uint64, sums *uint16, groups int, low, span uint64)
TEXT ·withinAVX2(SB), NOSPLIT, $0-40
	MOVQ         masks+0(FP), DI
	MOVQ         sums+8(FP), SI
	MOVQ         groups+16(FP), CX
	VMOVQ        low+24(FP), X4
	VMOVQ        span+32(FP), X5
	VPBROADCASTW X4, Y4
	VPBROADCASTW X5, Y5
	VPXOR        Y6, Y6, Y6

loop:
	WITHIN(0, AX)
	WITHIN(64, BX)
	SHLQ $32, BX
	ORQ  BX, AX
	MOVQ AX, (DI)
	ADDQ $128, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET
