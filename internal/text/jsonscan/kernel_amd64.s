//go:build !purego

#include "textflag.h"

DATA marks<>+0(SB)/4, $0x02020202
DATA marks<>+4(SB)/4, $0x20202020
DATA marks<>+8(SB)/4, $0x5c5c5c5c
GLOBL marks<>(SB), RODATA|NOPTR, $12

#define LOAD_MARKS \
	VPBROADCASTD marks<>+0(SB), Y4; \
	VPBROADCASTD marks<>+4(SB), Y5; \
	VPBROADCASTD marks<>+8(SB), Y6

// SPECIALS sets a bit of DX for each quote, backslash and control character in
// Y0. Flipping bit 1 takes the quote to 0x20 and keeps control characters under it.
#define SPECIALS \
	VPXOR     Y4, Y0, Y1; \
	VPCMPEQB  Y6, Y0, Y2; \
	VPMINUB   Y5, Y1, Y3; \
	VPCMPEQB  Y3, Y1, Y1; \
	VPOR      Y2, Y1, Y1; \
	VPMOVMSKB Y1, DX

// func plainLenWide(b []byte) int
TEXT ·plainLenWide(SB), NOSPLIT, $0-32
	MOVQ b_base+0(FP), SI
	MOVQ b_len+8(FP), CX
	LOAD_MARKS
	XORL AX, AX

loop:
	VMOVDQU (SI)(AX*1), Y0
	SPECIALS
	TESTL   DX, DX
	JNZ     found
	ADDQ    $32, AX
	CMPQ    AX, CX
	JLT     loop
	JMP     done

found:
	TZCNTL DX, DX
	ADDQ   DX, AX

done:
	CMPQ    AX, CX
	CMOVQGT CX, AX
	VZEROUPPER
	MOVQ    AX, ret+24(FP)
	RET

// func copyPlainWide(dst, src []byte) int
TEXT ·copyPlainWide(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ src_len+32(FP), CX
	LOAD_MARKS
	XORL AX, AX

loop:
	VMOVDQU (SI)(AX*1), Y0
	VMOVDQU Y0, (DI)(AX*1)
	SPECIALS
	TESTL   DX, DX
	JNZ     found
	ADDQ    $32, AX
	CMPQ    AX, CX
	JLT     loop
	JMP     done

found:
	TZCNTL DX, DX
	ADDQ   DX, AX

done:
	CMPQ    AX, CX
	CMOVQGT CX, AX
	VZEROUPPER
	MOVQ    AX, ret+48(FP)
	RET
