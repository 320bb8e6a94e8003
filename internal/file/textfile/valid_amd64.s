//go:build !purego

#include "textflag.h"

// The method is Keiser and Lemire's. Three tables, indexed by the two nibbles
// of a byte and the high nibble of the next, have a bit in common when the pair
// is a fault:
//
//	01 a lead with no continuation    10 a surrogate
//	02 a continuation after ASCII     20 an overlong form of two bytes
//	04 an overlong form of three      40 an overlong form of four, or F5 and up before 8x
//	08 above U+10FFFF                 80 two continuations
//
// The last is right when, and only when, a lead of three or four bytes calls for it.
DATA tables<>+0(SB)/8, $0x0202020202020202
DATA tables<>+8(SB)/8, $0x4915012180808080
DATA tables<>+16(SB)/8, $0xcbcbcb8b8383a3e7
DATA tables<>+24(SB)/8, $0xcbcbdbcbcbcbcbcb
DATA tables<>+32(SB)/8, $0x0101010101010101
DATA tables<>+40(SB)/8, $0x01010101babaaee6
DATA tables<>+48(SB)/4, $0x8070600f
GLOBL tables<>(SB), RODATA|NOPTR, $52

// func validBlocks(b []byte) bool
TEXT ·validBlocks(SB), NOSPLIT, $0-25
	MOVQ           b_base+0(FP), SI
	MOVQ           b_len+8(FP), CX
	LEAQ           -3(SI)(CX*1), CX
	VBROADCASTI128 tables<>+0(SB), Y8
	VBROADCASTI128 tables<>+16(SB), Y9
	VBROADCASTI128 tables<>+32(SB), Y10
	VPBROADCASTB   tables<>+48(SB), Y11
	VPBROADCASTB   tables<>+49(SB), Y12
	VPBROADCASTB   tables<>+50(SB), Y13
	VPBROADCASTB   tables<>+51(SB), Y14
	VPXOR          Y7, Y7, Y7

loop:
	VMOVDQU   3(SI), Y0
	VMOVDQU   (SI), Y3
	VPOR      Y0, Y3, Y1
	VPMOVMSKB Y1, DX
	TESTL     DX, DX
	JNZ       check
	ADDQ      $32, SI // all ASCII
	CMPQ      SI, CX
	JCS       loop
	JMP       done

check:
	VMOVDQU  2(SI), Y1
	VMOVDQU  1(SI), Y2
	VPSRLW   $4, Y0, Y0
	VPSRLW   $4, Y1, Y4
	VPAND    Y11, Y0, Y0
	VPAND    Y11, Y1, Y1
	VPAND    Y11, Y4, Y4
	VPSHUFB  Y4, Y8, Y4
	VPSHUFB  Y1, Y9, Y1
	VPSHUFB  Y0, Y10, Y0
	VPAND    Y4, Y1, Y1
	VPAND    Y1, Y0, Y0
	VPSUBUSB Y12, Y2, Y2 // the high bit stays for E0 and up
	VPSUBUSB Y13, Y3, Y3 // and for F0 and up
	VPOR     Y3, Y2, Y2
	VPAND    Y14, Y2, Y2
	VPXOR    Y2, Y0, Y0
	VPOR     Y0, Y7, Y7
	ADDQ     $32, SI
	CMPQ     SI, CX
	JCS      loop

done:
	VPTEST Y7, Y7
	SETEQ  ret+24(FP)
	VZEROUPPER
	RET
