//go:build !purego

#include "textflag.h"

#define SPLAT(arg, x, y) MOVL arg, AX; VMOVD AX, x; VPBROADCASTD x, y

// func reduceAVX2(hashes *int32, groups int, n, inverse, excess uint32)
TEXT ·reduceAVX2(SB), NOSPLIT, $0-28
	MOVQ hashes+0(FP), DI
	MOVQ groups+8(FP), CX
	SPLAT(n+16(FP), X4, Y4)
	SPLAT(inverse+20(FP), X5, Y5)
	SPLAT(excess+24(FP), X6, Y6)
	SPLAT($0x80000000, X7, Y7)

loop:
	// Flipping the sign bit adds 2^31. The high half of the product with the
	// inverse is the quotient, or one less.
	VPXOR    (DI), Y7, Y0
	VPSRLQ   $32, Y0, Y2
	VPMULUDQ Y5, Y0, Y1
	VPMULUDQ Y5, Y2, Y2
	VPSRLQ   $32, Y1, Y1
	VPBLENDD $0xaa, Y2, Y1, Y1
	VPMULLD  Y4, Y1, Y1
	VPSUBD   Y1, Y0, Y0

	// Of two numbers that are n apart, the one in range is the lesser without a sign.
	VPSUBD  Y4, Y0, Y1
	VPMINUD Y1, Y0, Y0
	VPSUBD  Y6, Y0, Y0
	VPADDD  Y4, Y0, Y1
	VPMINUD Y1, Y0, Y0

	VMOVDQU Y0, (DI)
	ADDQ    $32, DI
	DECQ    CX
	JNZ     loop
	VZEROUPPER
	RET
