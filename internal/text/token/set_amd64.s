//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func othersBMI2(s *Set, text *byte, spans *Span, n int) uint64
TEXT ·othersBMI2(SB), NOSPLIT, $0-40
	MOVQ s+0(FP), R15
	MOVQ text+8(FP), SI
	MOVQ spans+16(FP), R8
	MOVQ n+24(FP), R9
	XORL DI, DI
	MOVQ Set_slots(R15), R10
	MOVQ Set_slots+8(R15), R11
	DECQ R11
	MOVQ Set_offsets(R15), R12
	LEAQ ·keyMasks(SB), R13
	MOVL $(const_maxShort+1), R14

next:
	// From the last span to the first. The key goes to AX and BX.
	MOVL    -8(R8)(R9*8), BX
	MOVL    -4(R8)(R9*8), CX
	SUBL    BX, CX
	CMPL    CX, R14
	CMOVLHI R14, CX
	SHLL    $5, CX
	MOVQ    (SI)(BX*1), AX
	MOVQ    8(SI)(BX*1), BX
	ANDQ    (R13)(CX*1), AX
	ANDQ    8(R13)(CX*1), BX
	ORQ     16(R13)(CX*1), BX

	MOVQ  Set_mul(R15), DX
	MOVQ  Set_mul+8(R15), CX
	XORQ  AX, DX
	XORQ  BX, CX
	MULXQ CX, CX, DX
	XORQ  CX, DX
	RORXQ $32, DX, CX
	ANDL  R11, CX
	ADDL  (R12)(CX*4), DX
	ANDL  R11, DX
	ADDQ  DX, DX

	// Shift in a 1 unless the slot holds this key.
	XORQ (R10)(DX*8), AX
	XORQ 8(R10)(DX*8), BX
	ORQ  BX, AX
	NEGQ AX
	ADCQ DI, DI
	DECQ R9
	JNZ  next

	MOVQ DI, ret+32(FP)
	RET
