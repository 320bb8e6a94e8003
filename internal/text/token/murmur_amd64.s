//go:build !purego

#include "textflag.h"

#define SPLAT(value, x, y) MOVL $value, AX; VMOVD AX, x; VPBROADCASTD x, y

#define ROTATE(bits, y, tmp) VPSLLD $bits, y, tmp; VPSRLD $(32-bits), y, y; VPOR tmp, y, y

// TAKE mixes the next four bytes of each token, in k, into the hashes in Y0. Y1
// has the bytes left. A token with under four left takes them as its tail, and
// one with none takes zero, which changes nothing.
#define TAKE(k) \
	VPMINSD  Y12, Y1, Y7;     \
	VPSUBD   Y7, Y1, Y1;      \
	VPCMPEQD Y12, Y7, Y8;     \
	VPSLLD   $3, Y7, Y7;      \
	VPSLLVD  Y7, Y11, Y7;     \
	VPANDN   k, Y7, k;        \
	VPMULLD  Y15, k, k;       \
	ROTATE(15, k, Y7);        \
	VPMULLD  Y14, k, k;       \
	VPXOR    k, Y0, Y0;       \
	VPSLLD   $13, Y0, Y7;     \
	VPSRLD   $19, Y0, k;      \
	VPOR     Y7, k, k;        \
	VPSLLD   $2, k, Y7;       \
	VPADDD   Y13, k, k;       \
	VPADDD   Y7, k, k;        \
	VBLENDVPS Y8, k, Y0, Y0

// PAIR loads 16 bytes of two tokens, whose offsets are at a and b from R8.
#define PAIR(a, b, x, y) \
	MOVL        a(R8), AX;       \
	MOVL        b(R8), BX;       \
	VMOVDQU     (SI)(AX*1), x;   \
	VINSERTI128 $1, (SI)(BX*1), y, y

// func hashSpansAVX2(dst *int32, text *byte, spans *Span, groups int)
TEXT ·hashSpansAVX2(SB), NOSPLIT, $160-32
	MOVQ dst+0(FP), DI
	MOVQ text+8(FP), SI
	MOVQ spans+16(FP), DX
	MOVQ groups+24(FP), CX
	SPLAT(0x85ebca6b, X0, Y0)
	VMOVDQU Y0, 64(SP)
	SPLAT(0xc2b2ae35, X0, Y0)
	VMOVDQU Y0, 96(SP)
	SPLAT(42, X0, Y0)
	VMOVDQU Y0, 128(SP)
	SPLAT(0xcc9e2d51, X15, Y15)
	SPLAT(0x1b873593, X14, Y14)
	SPLAT(0xe6546b64, X13, Y13)
	SPLAT(4, X12, Y12)
	VPCMPEQD Y11, Y11, Y11

group:
	// The lanes hold tokens 0 1 4 5 and 2 3 6 7.
	VMOVDQU (DX), Y2
	VSHUFPS $0xdd, 32(DX), Y2, Y10 // ends
	VSHUFPS $0x88, 32(DX), Y2, Y9
	VPSUBD  Y9, Y10, Y9            // lengths
	VMOVDQA Y9, Y1
	VMOVDQU 128(SP), Y0
	MOVQ    DX, R8

block:
	PAIR(0, 16, X2, Y2)
	PAIR(8, 24, X3, Y3)
	PAIR(32, 48, X4, Y4)
	PAIR(40, 56, X5, Y5)
	VPUNPCKLDQ  Y3, Y2, Y6
	VPUNPCKHDQ  Y3, Y2, Y7
	VPUNPCKLDQ  Y5, Y4, Y3
	VPUNPCKHDQ  Y5, Y4, Y5
	VPUNPCKLQDQ Y3, Y6, Y2
	VPUNPCKHQDQ Y3, Y6, Y3
	VPUNPCKLQDQ Y5, Y7, Y4
	VPUNPCKHQDQ Y5, Y7, Y5
	TAKE(Y2)
	TAKE(Y3)
	TAKE(Y4)
	TAKE(Y5)
	VPTEST Y1, Y1
	JZ     finish

	// Lay out what is left of each token as spans again. A finished token
	// stays at its end, where the padding allows the load.
	VPSUBD     Y1, Y10, Y2
	VPUNPCKLDQ Y10, Y2, Y3
	VPUNPCKHDQ Y10, Y2, Y4
	VMOVDQU    Y3, 0(SP)
	VMOVDQU    Y4, 32(SP)
	MOVQ       SP, R8
	JMP        block

finish:
	VPXOR   Y9, Y0, Y0
	VPSRLD  $16, Y0, Y2
	VPXOR   Y2, Y0, Y0
	VPMULLD 64(SP), Y0, Y0
	VPSRLD  $13, Y0, Y2
	VPXOR   Y2, Y0, Y0
	VPMULLD 96(SP), Y0, Y0
	VPSRLD  $16, Y0, Y2
	VPXOR   Y2, Y0, Y0
	VPERMQ  $0xd8, Y0, Y0
	VMOVDQU Y0, (DI)
	ADDQ    $32, DI
	ADDQ    $64, DX
	DECQ    CX
	JNZ     group
	VZEROUPPER
	RET
