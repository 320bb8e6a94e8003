//go:build !purego

#include "textflag.h"

DATA bitOfNibble<>+0(SB)/8, $0x8040201008040201
GLOBL bitOfNibble<>(SB), RODATA|NOPTR, $8

// Constants of four equal bytes, and the number 8, to broadcast.
DATA splat<>+0(SB)/4, $0x0f0f0f0f
DATA splat<>+4(SB)/4, $0x80808080
DATA splat<>+8(SB)/4, $0x3f3f3f3f  // moves 'A' to -128
DATA splat<>+12(SB)/4, $0x9a9a9a9a // -128 + 26
DATA splat<>+16(SB)/4, $0x20202020
DATA splat<>+20(SB)/4, $0x60606060 // 0xE0 - 0x80
DATA splat<>+24(SB)/4, $0x70707070 // 0xF0 - 0x80
DATA splat<>+28(SB)/4, $8
GLOBL splat<>(SB), RODATA|NOPTR, $32

// MARK sets out to the mask of the 32 bytes at off(SI). A shuffle gives zero
// for an index with its top bit set, so each table answers for half the values.
#define MARK(off, out) \
	VMOVDQU   off(SI), Y0 \
	VPXOR     Y0, Y12, Y1 \
	VPSRLW    $4, Y0, Y2  \
	VPSHUFB   Y0, Y8, Y0  \
	VPSHUFB   Y1, Y9, Y1  \
	VPAND     Y2, Y11, Y2 \
	VPOR      Y0, Y1, Y0  \
	VPSHUFB   Y2, Y10, Y2 \
	VPAND     Y0, Y2, Y0  \
	VPCMPEQB  Y0, Y2, Y0  \
	VPMOVMSKB Y0, out

// func markAVX2(masks *uint64, text *byte, words int, nibbles *[2][16]byte)
TEXT ·markAVX2(SB), NOSPLIT, $0-32
	MOVQ           masks+0(FP), DI
	MOVQ           text+8(FP), SI
	MOVQ           words+16(FP), CX
	MOVQ           nibbles+24(FP), AX
	VBROADCASTI128 (AX), Y8
	VBROADCASTI128 16(AX), Y9
	VPBROADCASTQ   bitOfNibble<>(SB), Y10
	VPBROADCASTD   splat<>+0(SB), Y11
	VPBROADCASTD   splat<>+4(SB), Y12

word:
	MARK(0, AX)
	MARK(32, BX)
	SHLQ $32, BX
	ORQ  BX, AX
	MOVQ AX, (DI)
	ADDQ $64, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET

// EMIT stores eight positions for the low byte of AX and keeps those that are
// real, so that no branch depends on the text.
#define EMIT \
	MOVBLZX   AX, BX          \
	SHRQ      $8, AX          \
	VPMOVZXBD (R8)(BX*8), Y0  \
	POPCNTL   BX, BX          \
	VPADDD    Y0, Y1, Y0      \
	VPADDD    Y1, Y2, Y1      \
	VMOVDQU   Y0, (DI)(DX*4)  \
	ADDQ      BX, DX

// func edgesAVX2(dst *uint32, masks *uint64, words int, base uint32, before uint64, positions *[256][8]byte) int
TEXT ·edgesAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst+0(FP), DI
	MOVQ         masks+8(FP), SI
	MOVQ         words+16(FP), CX
	MOVL         base+24(FP), AX
	MOVQ         before+32(FP), R9
	MOVQ         positions+40(FP), R8
	VMOVD        AX, X1
	VPBROADCASTD X1, Y1
	VPBROADCASTD splat<>+28(SB), Y2
	XORL         DX, DX

word:
	MOVQ (SI), R10
	LEAQ (R9)(R10*2), AX
	XORQ R10, AX
	SHRQ $63, R10
	MOVQ R10, R9
	EMIT
	EMIT
	EMIT
	EMIT
	EMIT
	EMIT
	EMIT
	EMIT
	ADDQ $8, SI
	DECQ CX
	JNZ  word
	MOVQ DX, ret+48(FP)
	VZEROUPPER
	RET

// NARROW keeps in acc the sets whose table at off(table) admits the nibbles.
#define NARROW(off, table, nibbles, acc) \
	VBROADCASTI128 off(table), Y7 \
	VPSHUFB        nibbles, Y7, Y7 \
	VPAND          Y7, acc, acc

// func lowerAVX2(text *byte, blocks int, bad, watch *Pairs, masks *[64]uint32) (hit uint64, valid bool)
TEXT ·lowerAVX2(SB), NOSPLIT, $0-49
	MOVQ         text+0(FP), SI
	MOVQ         blocks+8(FP), CX
	MOVQ         bad+16(FP), R8
	MOVQ         watch+24(FP), R9
	MOVQ         masks+32(FP), DI
	VPBROADCASTD splat<>+0(SB), Y10
	VPBROADCASTD splat<>+8(SB), Y11
	VPBROADCASTD splat<>+12(SB), Y12
	VPBROADCASTD splat<>+16(SB), Y13
	VPXOR        Y8, Y8, Y8           // the block before
	VPXOR        Y9, Y9, Y9           // errors
	XORL         R10, R10             // blocks with a hit
	MOVL         $1, R11              // this block's bit
	XORL         DX, DX               // which of the last three bytes before are not ASCII

block:
	VMOVDQU   (SI), Y0
	VPADDB    Y0, Y11, Y1
	VPCMPGTB  Y1, Y12, Y1
	VPAND     Y1, Y13, Y1
	VPOR      Y0, Y1, Y1
	VMOVDQU   Y1, (SI)
	VPMOVMSKB Y0, AX
	ORL       AX, DX
	JNZ       wide

next:
	VMOVDQA Y0, Y8
	ADDQ    $32, SI
	ADDQ    $4, DI
	ADDQ    R11, R11
	DECQ    CX
	JNZ     block
	MOVQ    R10, hit+40(FP)
	VPTEST  Y9, Y9
	SETEQ   valid+48(FP)
	VZEROUPPER
	RET

wide:
	MOVL AX, DX
	SHRL $29, DX

	// Y1 to Y4 are the nibbles of the byte before and of the byte itself.
	VPERM2I128 $0x21, Y0, Y8, Y8
	VPALIGNR   $15, Y8, Y0, Y2
	VPSRLW     $4, Y2, Y1
	VPSRLW     $4, Y0, Y3
	VPAND      Y1, Y10, Y1
	VPAND      Y2, Y10, Y2
	VPAND      Y3, Y10, Y3
	VPAND      Y0, Y10, Y4

	VBROADCASTI128 (R9), Y5
	VPSHUFB        Y1, Y5, Y5
	NARROW(16, R9, Y2, Y5)
	NARROW(32, R9, Y3, Y5)
	NARROW(48, R9, Y4, Y5)
	VPXOR          Y6, Y6, Y6
	VPCMPEQB       Y5, Y6, Y5
	VPMOVMSKB      Y5, AX
	MOVQ           R10, BX
	ORQ            R11, BX
	XORL           $-1, AX
	CMOVQNE        BX, R10
	MOVL           AX, (DI)

	VBROADCASTI128 (R8), Y5
	VPSHUFB        Y1, Y5, Y5
	NARROW(16, R8, Y2, Y5)
	NARROW(32, R8, Y3, Y5)

	// The top bit of Y1 marks the third and fourth bytes of sequences.
	VPALIGNR     $14, Y8, Y0, Y1
	VPALIGNR     $13, Y8, Y0, Y2
	VPBROADCASTD splat<>+20(SB), Y3
	VPBROADCASTD splat<>+24(SB), Y4
	VPBROADCASTD splat<>+4(SB), Y6
	VPSUBUSB     Y3, Y1, Y1
	VPSUBUSB     Y4, Y2, Y2
	VPOR         Y1, Y2, Y1
	VPAND        Y1, Y6, Y1
	VPXOR        Y1, Y5, Y5
	VPOR         Y5, Y9, Y9
	JMP          next
