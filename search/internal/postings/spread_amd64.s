//go:build !purego

#include "textflag.h"
#include "go_asm.h"

#define DOC   AX
#define MASK  BX // the bits so far of the word that DOC is in
#define WIDTH CX
#define FOUR  DX // gaps
#define GAPS  SI
#define BITS  DI
#define ENDS  R8
#define CODES R9
#define END   R10
#define CODE  R11
#define EVEN  R12 // the number of the word of a posting at an even position
#define ODD   R13
#define WORDS R14
#define ZERO  R15

// The frame has the word of each posting in the block, and then these.
#define BLOCK  64(SP)
#define LAST   72(SP) // where the last block may start
#define SHARED 80(SP) // the word that the block before ended in
#define BEFORE 88(SP) // and its code

// MARK takes the posting at position i. It keeps the word in a register, since
// reading back what was just stored is slow.
#define MARK(i, w, before) \
	BZHIQ   WIDTH, FOUR, w     \
	SHRXQ   WIDTH, FOUR, FOUR  \
	LEAQ    1(DOC)(w*1), DOC   \
	MOVQ    DOC, w             \
	SHRQ    $6, w              \
	CMPQ    w, WORDS           \
	JAE     damaged            \
	CMPQ    w, before          \
	CMOVQNE ZERO, MASK         \
	BTSQ    DOC, MASK          \
	INCL    END                \
	MOVQ    MASK, (BITS)(w*8)  \
	MOVL    END, (ENDS)(w*4)   \
	MOVB    CODE, (CODES)(w*1) \
	MOVL    w, (4*(i))(SP)

// MARK4 takes four postings from position i on.
#define MARK4(i) \
	IMUL3Q $i, WIDTH, EVEN     \
	MOVQ   EVEN, FOUR          \
	SHRQ   $3, FOUR            \
	ANDL   $7, EVEN            \
	MOVQ   (GAPS)(FOUR*1), FOUR \
	SHRXQ  EVEN, FOUR, FOUR    \
	MARK(i, EVEN, ODD)         \
	MARK(i+1, ODD, EVEN)       \
	MARK(i+2, EVEN, ODD)       \
	MARK(i+3, ODD, EVEN)

// func markBMI2(s *spread, p *packed, blocks int, next *progress)
TEXT ·markBMI2(SB), NOSPLIT, $96-32
	MOVQ s+0(FP), DX
	MOVQ spread_bits(DX), BITS
	MOVQ spread_codes(DX), CODES
	MOVQ spread_ends(DX), ENDS
	MOVQ (spread_ends+8)(DX), WORDS
	MOVQ p+8(FP), DX
	MOVQ packed_gaps(DX), GAPS
	MOVQ (packed_gaps+8)(DX), CX
	LEAQ -const_Pad(GAPS)(CX*1), CX
	MOVQ CX, LAST
	MOVQ next+24(FP), DX
	ADDQ progress_at(DX), GAPS
	MOVQ progress_doc(DX), DOC
	MOVQ progress_block(DX), END
	MOVQ END, BLOCK
	SHLQ $4, END
	XORL ZERO, ZERO

	// Go on in the word of the last document, or in the first, which is then empty.
	MOVQ    DOC, ODD
	SARQ    $6, ODD
	CMOVQMI ZERO, ODD
	MOVQ    (BITS)(ODD*8), MASK

block:
	MOVQ    BLOCK, EVEN
	CMPQ    EVEN, blocks+16(FP)
	JGE     done
	CMPQ    GAPS, LAST
	JA      done
	MOVQ    p+8(FP), DX
	MOVQ    packed_widths(DX), WIDTH
	MOVBLZX (WIDTH)(EVEN*1), WIDTH
	CMPL    WIDTH, $const_maxNarrow
	JA      done

	// CODE is the bound's code for the others.
	MOVQ    packed_bounds(DX), DX
	MOVBLZX (DX)(EVEN*2), CODE
	MOVBLZX 1(DX)(EVEN*2), DX
	ANDL    $15, DX
	IMULL   CODE, DX
	SHRL    $5, DX
	SUBL    DX, CODE

	MOVQ    ODD, SHARED
	MOVBLZX (CODES)(ODD*1), DX
	MOVQ    DX, BEFORE

	MARK4(0)
	MARK4(4)
	MARK4(8)
	MARK4(12)
	LEAQ (GAPS)(WIDTH*2), GAPS

	// The peak's word gets the highest code, and the shared word keeps its own if that is higher.
	MOVQ    p+8(FP), DX
	MOVQ    packed_bounds(DX), DX
	MOVQ    BLOCK, EVEN
	MOVBLZX (DX)(EVEN*2), CODE
	MOVBLZX 1(DX)(EVEN*2), DX
	SHRL    $4, DX
	MOVL    (SP)(DX*4), DX
	MOVB    CODE, (CODES)(DX*1)
	MOVQ    SHARED, DX
	MOVBLZX (CODES)(DX*1), CODE
	CMPQ    CODE, BEFORE
	CMOVQLT BEFORE, CODE
	MOVB    CODE, (CODES)(DX*1)
	INCQ    BLOCK
	JMP     block

damaged:
	INCQ BLOCK

done:
	MOVQ next+24(FP), DX
	MOVQ DOC, progress_doc(DX)
	MOVQ BLOCK, CX
	MOVQ CX, progress_block(DX)
	MOVQ p+8(FP), CX
	SUBQ packed_gaps(CX), GAPS
	MOVQ GAPS, progress_at(DX)
	RET
