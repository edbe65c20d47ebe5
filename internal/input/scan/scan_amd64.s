//go:build !purego

#include "textflag.h"

// FIND marks 32 bytes. A byte is less than Y2 unless it is the greater of the two.
#define FIND(from, to) \
	VMOVDQU   from(SI), Y3 \
	VPCMPEQB  Y3, Y0, Y4   \
	VPCMPEQB  Y3, Y1, Y5   \
	VPMAXUB   Y3, Y2, Y6   \
	VPCMPEQB  Y3, Y6, Y6   \
	VPOR      Y4, Y5, Y4   \
	VPANDN    Y6, Y4, Y4   \
	VPMOVMSKB Y4, AX       \
	NOTL      AX           \
	MOVL      AX, to(DI)

// func findInVectors(marks []uint64, text []byte, a, b, below byte)
TEXT ·findInVectors(SB), NOSPLIT, $0-51
	MOVQ         marks_base+0(FP), DI
	MOVQ         marks_len+8(FP), CX
	MOVQ         text_base+24(FP), SI
	LEAQ         a+48(FP), AX
	VPBROADCASTB (AX), Y0
	LEAQ         b+49(FP), AX
	VPBROADCASTB (AX), Y1
	LEAQ         below+50(FP), AX
	VPBROADCASTB (AX), Y2
	JMP          next

word:
	FIND(0, 0)
	FIND(32, 4)
	ADDQ $64, SI
	ADDQ $8, DI

next:
	DECQ CX
	JGE  word
	VZEROUPPER
	RET

// PLACE takes the lowest mark out of AX.
#define PLACE(to) \
	TZCNTQ AX, DX     \
	BLSRQ  AX, AX     \
	ADDL   R8, DX     \
	MOVL   DX, to(R9)

// It writes four places and then six at a time, as a branch on each would be
// mispredicted. Those too many are overwritten, and are never more than 64 in all.
//
// func placesInVectors(to []int32, marks []uint64) int
TEXT ·placesInVectors(SB), NOSPLIT, $0-56
	MOVQ to_base+0(FP), DI
	MOVQ marks_base+24(FP), SI
	MOVQ marks_len+32(FP), CX
	XORL R8, R8
	JMP  next

word:
	MOVQ    (SI), AX
	MOVQ    DI, R9
	POPCNTQ AX, BX
	LEAQ    (DI)(BX*4), DI
	PLACE(0)
	PLACE(4)
	PLACE(8)
	PLACE(12)
	TESTQ   AX, AX
	JZ      done

more:
	PLACE(16)
	PLACE(20)
	PLACE(24)
	PLACE(28)
	PLACE(32)
	PLACE(36)
	ADDQ  $24, R9
	TESTQ AX, AX
	JNZ   more

done:
	ADDQ $8, SI
	ADDL $64, R8

next:
	DECQ CX
	JGE  word
	SUBQ to_base+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, ret+48(FP)
	RET

// Each step moves eight bytes, and so overwrites none that it has yet to read.
//
// func removeInVectors(text []byte, marks []uint64, shuffles *[256]uint64) int
TEXT ·removeInVectors(SB), NOSPLIT, $0-64
	MOVQ text_base+0(FP), SI
	MOVQ marks_base+24(FP), BX
	MOVQ marks_len+32(FP), CX
	MOVQ shuffles+48(FP), R8
	MOVQ SI, DI
	SHLQ $3, CX
	XORL DX, DX
	JMP  next

step:
	MOVBLZX (BX)(DX*1), AX
	VMOVQ   (SI)(DX*8), X0
	VMOVQ   (R8)(AX*8), X1
	VPSHUFB X1, X0, X0
	VMOVQ   X0, (DI)
	XORL    $0xff, AX
	POPCNTL AX, AX
	ADDQ    AX, DI
	INCQ    DX

next:
	CMPQ DX, CX
	JLT  step
	SUBQ SI, DI
	MOVQ DI, ret+56(FP)
	RET

// func isASCIIInVectors(text []byte) bool
TEXT ·isASCIIInVectors(SB), NOSPLIT, $0-25
	MOVQ  text_base+0(FP), SI
	MOVQ  text_len+8(FP), CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	JMP   next

step:
	VPOR (SI), Y0, Y0
	VPOR 32(SI), Y1, Y1
	ADDQ $64, SI

next:
	SUBQ      $64, CX
	JGE       step
	VPOR      Y0, Y1, Y0
	VPMOVMSKB Y0, AX
	VZEROUPPER
	TESTL     AX, AX
	SETEQ     ret+24(FP)
	RET
