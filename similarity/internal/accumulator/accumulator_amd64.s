//go:build !purego

#include "textflag.h"

// SUM leaves in y the eight sums that start i places after position AX, plus
// the weight times the column. Each lane of Y15 has the weight in its low half
// and zero in its high half, so VPMADDWD is a signed 16-bit multiplication.
#define SUM(i, y) \
	VPMOVZXWD (2*i)(SI)(AX*2), y; \
	VPMADDWD  Y15, y, y;          \
	VPADDD    (4*i)(DI)(AX*4), y, y

// ANY sets the zero flag unless a lane of Y0 to Y3 is above Y14.
#define ANY \
	VPMAXSD   Y0, Y1, Y4;  \
	VPMAXSD   Y2, Y3, Y5;  \
	VPMAXSD   Y4, Y5, Y4;  \
	VPCMPGTD  Y14, Y4, Y4; \
	VMOVMSKPS Y4, DX;      \
	TESTL     DX, DX

// BITS shifts into BX a bit for each lane of y that is above Y14.
#define BITS(y) \
	VPCMPGTD  Y14, y, y; \
	VMOVMSKPS y, DX;     \
	SHLL      $8, BX;    \
	ORL       DX, BX

// func addScaledAVX2(sums []int32, column []int16, weight int16)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-50
	MOVQ         sums_base+0(FP), DI
	MOVQ         sums_len+8(FP), CX
	MOVQ         column_base+24(FP), SI
	MOVWLZX      weight+48(FP), DX
	VMOVD        DX, X15
	VPBROADCASTD X15, Y15
	XORL         AX, AX
	ANDQ         $-32, CX
	JZ           done

loop:
	SUM(0, Y0)
	SUM(8, Y1)
	SUM(16, Y2)
	SUM(24, Y3)
	VMOVDQU Y0, (DI)(AX*4)
	VMOVDQU Y1, 32(DI)(AX*4)
	VMOVDQU Y2, 64(DI)(AX*4)
	VMOVDQU Y3, 96(DI)(AX*4)
	ADDQ    $32, AX
	CMPQ    AX, CX
	JB      loop

done:
	VZEROUPPER
	RET

// func nextAVX2(sums []int32, column []int16, weight int16, floor int32) (start int, mask uint32)
TEXT ·nextAVX2(SB), NOSPLIT, $0-68
	MOVQ         sums_base+0(FP), DI
	MOVQ         sums_len+8(FP), CX
	MOVQ         column_base+24(FP), SI
	MOVL         floor+52(FP), DX
	VMOVD        DX, X14
	VPBROADCASTD X14, Y14
	MOVWLZX      weight+48(FP), DX
	VMOVD        DX, X15
	VPBROADCASTD X15, Y15
	XORL         AX, AX
	XORL         BX, BX
	ANDQ         $-32, CX
	JZ           done
	TESTL        DX, DX
	JZ           unweighted

weighted:
	SUM(0, Y0)
	SUM(8, Y1)
	SUM(16, Y2)
	SUM(24, Y3)
	ANY
	JNZ  found
	ADDQ $32, AX
	CMPQ AX, CX
	JB   weighted
	JMP  done

unweighted:
	VMOVDQU (DI)(AX*4), Y0
	VMOVDQU 32(DI)(AX*4), Y1
	VMOVDQU 64(DI)(AX*4), Y2
	VMOVDQU 96(DI)(AX*4), Y3
	ANY
	JNZ     found
	ADDQ    $32, AX
	CMPQ    AX, CX
	JB      unweighted
	JMP     done

found:
	BITS(Y3)
	BITS(Y2)
	BITS(Y1)
	BITS(Y0)

done:
	MOVQ AX, start+56(FP)
	MOVL BX, mask+64(FP)
	VZEROUPPER
	RET

// func prefetch(p unsafe.Pointer, n int)
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), SI
	MOVQ n+8(FP), CX
	ADDQ SI, CX
	ANDQ $-64, SI

loop:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	CMPQ       SI, CX
	JB         loop
	RET
