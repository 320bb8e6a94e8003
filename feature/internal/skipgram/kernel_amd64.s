//go:build !purego

#include "textflag.h"

// The constants of gradient.
DATA pade<>+0(SB)/4, $420.0
DATA pade<>+4(SB)/4, $15120.0
DATA pade<>+8(SB)/4, $30.0
DATA pade<>+12(SB)/4, $3360.0
DATA pade<>+16(SB)/4, $30240.0
DATA pade<>+20(SB)/4, $36.0
DATA pade<>+24(SB)/4, $0.5
GLOBL pade<>(SB), RODATA|NOPTR, $28

// UPDATE does 8 values of the output row at R10, whose gradient is Y12: the
// input's sum takes in the output, and the output takes in the input x.
#define UPDATE(at, x, sum) \
	VMOVUPS     at(R10), Y13; \
	VFMADD231PS Y13, Y12, sum; \
	VFMADD231PS x, Y12, Y13; \
	VMOVUPS     Y13, at(R10)

#define LOAD(at, x, sum) \
	VMOVUPS at(SI)(AX*1), x; \
	VMOVAPS x, sum

// OUTPUT points R10 at output CX, from column R11 on, and loads its gradient.
#define OUTPUT \
	MOVQ         (R8)(CX*8), R10; \
	LEAQ         (R11)(R10*4), R10; \
	VBROADCASTSS (BX)(CX*4), Y12

// func learnAVX2(values []float32, stride int, inputs, outputs []int, signs, scratch []float32, rate float32)
TEXT ·learnAVX2(SB), NOSPLIT, $0-132
	MOVQ         values_base+0(FP), DI
	MOVQ         stride+24(FP), DX
	SHLQ         $2, DX                   // the bytes in a row
	MOVQ         outputs_base+56(FP), R8
	MOVQ         outputs_len+64(FP), R9
	MOVQ         scratch_base+104(FP), BX
	VBROADCASTSS rate+128(FP), X15
	VBROADCASTSS pade<>+24(SB), X0
	VMULPS       X0, X15, X15
	XORQ         R14, R14                 // counts the inputs

input:
	MOVQ inputs_base+32(FP), SI
	MOVQ (SI)(R14*8), SI
	LEAQ (DI)(SI*4), SI
	XORQ CX, CX

	// The gradients, four outputs at a time.
four:
	MOVQ   (R8)(CX*8), R10
	MOVQ   8(R8)(CX*8), R11
	MOVQ   16(R8)(CX*8), R12
	MOVQ   24(R8)(CX*8), R13
	LEAQ   (DI)(R10*4), R10
	LEAQ   (DI)(R11*4), R11
	LEAQ   (DI)(R12*4), R12
	LEAQ   (DI)(R13*4), R13
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	XORQ   AX, AX
	PCALIGN $32

dots:
	VMOVUPS     (SI)(AX*1), Y4
	VFMADD231PS (R10)(AX*1), Y4, Y0
	VFMADD231PS (R11)(AX*1), Y4, Y1
	VFMADD231PS (R12)(AX*1), Y4, Y2
	VFMADD231PS (R13)(AX*1), Y4, Y3
	ADDQ        $32, AX
	CMPQ        AX, DX
	JLT         dots

	VHADDPS      Y1, Y0, Y0
	VHADDPS      Y3, Y2, Y2
	VHADDPS      Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0           // f
	VMULPS       X0, X0, X1           // q
	VBROADCASTSS pade<>+0(SB), X2
	VBROADCASTSS pade<>+4(SB), X3
	VBROADCASTSS pade<>+8(SB), X4
	VBROADCASTSS pade<>+12(SB), X5
	VBROADCASTSS pade<>+16(SB), X6
	VBROADCASTSS pade<>+20(SB), X7
	VADDPS       X1, X2, X2
	VFMADD213PS  X3, X1, X2
	VMULPS       X0, X2, X2           // the numerator
	VFMADD213PS  X5, X1, X4
	VFMADD213PS  X6, X1, X4           // the denominator
	VDIVPS       X4, X2, X2
	MOVQ         signs_base+80(FP), AX
	VMOVUPS      (AX)(CX*4), X3
	VSUBPS       X2, X3, X3
	VMULPS       X15, X3, X3
	VCMPPS       $1, X7, X1, X1       // q < 36
	VANDPS       X1, X3, X3
	VMOVUPS      X3, (BX)(CX*4)
	ADDQ         $4, CX
	CMPQ         CX, R9
	JLT          four

	// The updates, by columns: 48 at a time, then 16, then 8.
	XORQ AX, AX

wide:
	LEAQ 192(AX), R12
	CMPQ R12, DX
	JGT  middle
	LOAD(0, Y0, Y6)
	LOAD(32, Y1, Y7)
	LOAD(64, Y2, Y8)
	LOAD(96, Y3, Y9)
	LOAD(128, Y4, Y10)
	LOAD(160, Y5, Y11)
	LEAQ (DI)(AX*1), R11
	XORQ CX, CX

wideRow:
	OUTPUT
	UPDATE(0, Y0, Y6)
	UPDATE(32, Y1, Y7)
	UPDATE(64, Y2, Y8)
	UPDATE(96, Y3, Y9)
	UPDATE(128, Y4, Y10)
	UPDATE(160, Y5, Y11)
	INCQ    CX
	CMPQ    CX, R9
	JLT     wideRow
	VMOVUPS Y6, (SI)(AX*1)
	VMOVUPS Y7, 32(SI)(AX*1)
	VMOVUPS Y8, 64(SI)(AX*1)
	VMOVUPS Y9, 96(SI)(AX*1)
	VMOVUPS Y10, 128(SI)(AX*1)
	VMOVUPS Y11, 160(SI)(AX*1)
	MOVQ    R12, AX
	JMP     wide

middle:
	LEAQ 64(AX), R12
	CMPQ R12, DX
	JGT  narrow
	LOAD(0, Y0, Y6)
	LOAD(32, Y1, Y7)
	LEAQ (DI)(AX*1), R11
	XORQ CX, CX

middleRow:
	OUTPUT
	UPDATE(0, Y0, Y6)
	UPDATE(32, Y1, Y7)
	INCQ    CX
	CMPQ    CX, R9
	JLT     middleRow
	VMOVUPS Y6, (SI)(AX*1)
	VMOVUPS Y7, 32(SI)(AX*1)
	MOVQ    R12, AX
	JMP     middle

narrow:
	CMPQ AX, DX
	JGE  next
	LOAD(0, Y0, Y6)
	LEAQ (DI)(AX*1), R11
	XORQ CX, CX

narrowRow:
	OUTPUT
	UPDATE(0, Y0, Y6)
	INCQ    CX
	CMPQ    CX, R9
	JLT     narrowRow
	VMOVUPS Y6, (SI)(AX*1)

next:
	INCQ R14
	CMPQ R14, inputs_len+40(FP)
	JLT  input
	VZEROUPPER
	RET

// func addChangeAVX2(dst, now, was []float32, scale float32)
TEXT ·addChangeAVX2(SB), NOSPLIT, $0-76
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         now_base+24(FP), SI
	MOVQ         was_base+48(FP), DX
	VBROADCASTSS scale+72(FP), Y1
	XORQ         AX, AX
	JMP          test

loop:
	VMOVUPS     (SI)(AX*4), Y0
	VSUBPS      (DX)(AX*4), Y0, Y0
	VFMADD213PS (DI)(AX*4), Y1, Y0
	VMOVUPS     Y0, (DI)(AX*4)
	ADDQ        $8, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// func accumulateAVX2(sum []float64, vector []float32)
TEXT ·accumulateAVX2(SB), NOSPLIT, $0-48
	MOVQ sum_base+0(FP), DI
	MOVQ vector_base+24(FP), SI
	MOVQ vector_len+32(FP), CX
	XORQ AX, AX

loop:
	VCVTPS2PD (SI)(AX*4), Y0
	VADDPD    (DI)(AX*8), Y0, Y0
	VMOVUPD   Y0, (DI)(AX*8)
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       loop
	VZEROUPPER
	RET

// func productAVX2(query []float64, vector []float32) (product, squares float64)
TEXT ·productAVX2(SB), NOSPLIT, $0-64
	MOVQ   query_base+0(FP), DI
	MOVQ   vector_base+24(FP), SI
	MOVQ   vector_len+32(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ   AX, AX

loop:
	VCVTPS2PD   (SI)(AX*4), Y4
	VCVTPS2PD   16(SI)(AX*4), Y5
	VFMADD231PD (DI)(AX*8), Y4, Y0
	VFMADD231PD 32(DI)(AX*8), Y5, Y1
	VFMADD231PD Y4, Y4, Y2
	VFMADD231PD Y5, Y5, Y3
	ADDQ        $8, AX
	CMPQ        AX, CX
	JLT         loop

	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VHADDPD      Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VMOVLPD      X0, product+48(FP)
	VMOVHPD      X0, squares+56(FP)
	VZEROUPPER
	RET

// func prefetch(row []float32, version *uint32)
TEXT ·prefetch(SB), NOSPLIT, $0-32
	MOVQ       row_base+0(FP), SI
	MOVQ       row_len+8(FP), CX
	MOVQ       version+24(FP), AX
	PREFETCHT1 (AX)
	LEAQ       (SI)(CX*4), CX
	ANDQ       $-64, SI

line:
	PREFETCHT1 (SI)
	ADDQ       $64, SI
	CMPQ       SI, CX
	JCS        line
	RET
