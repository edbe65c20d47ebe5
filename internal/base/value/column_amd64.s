//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// COLUMN takes the column at AX apart: SI is its text, R8 the last place in it from
// which so many bytes can be loaded, BX the bounds of a value, and R9 their stride.
#define COLUMN(load) \
	MOVQ Column_Text(AX), SI     \
	MOVQ (Column_Text+8)(AX), R8 \
	SUBQ $load, R8               \
	MOVQ Column_Bounds(AX), BX   \
	MOVQ Column_Stride(AX), R9   \
	SHLQ $2, R9

// CELL puts the start of the value at BX in AX, and its size in DX.
#define CELL(longest) \
	MOVL (BX), AX     \
	MOVL 4(BX), DX    \
	INCL AX           \
	SUBL AX, DX       \
	CMPL DX, $longest \
	JHI  done         \
	CMPQ AX, R8       \
	JHI  done

// func readBooleans(c *Column, n int, to []uint64, step int, bit uint64) int
TEXT ·readBooleans(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), AX
	COLUMN(8)
	MOVQ n+8(FP), CX
	MOVQ to_base+16(FP), DI
	MOVQ step+40(FP), R10
	SHLQ $3, R10
	MOVQ bit+48(FP), R11
	LEAQ ·booleans(SB), R12

cell:
	CELL(5)
	IMUL3L  $spelling__size, DX, DX
	MOVQ    (SI)(AX*1), AX
	MOVQ    spelling_mask(R12)(DX*1), R13
	ANDQ    AX, R13
	CMPQ    R13, spelling_word(R12)(DX*1)
	JNE     done
	ANDQ    spelling_truth(R12)(DX*1), AX
	CMOVQNE R11, AX
	ORQ     AX, (DI)
	ADDQ    R9, BX
	ADDQ    R10, DI
	DECQ    CX
	JNZ     cell

done:
	MOVQ n+8(FP), AX
	SUBQ CX, AX
	MOVQ AX, ret+56(FP)
	RET

#define REPEAT(word, to) \
	MOVL         $word, AX \
	VMOVD        AX, to    \
	VPBROADCASTD to, to

// func readTimesInVectors(c *Column, to []int64, s *Shapes) int
TEXT ·readTimesInVectors(SB), NOSPLIT, $0-48
	REPEAT(0x0f0f0f0f, X4) // of a digit
	REPEAT(0x010a010a, X5) // 10 and 1
	REPEAT(0x00010064, X6) // 100 and 1
	REPEAT(0x00012710, X7) // 10000 and 1
	MOVQ c+0(FP), AX
	COLUMN(const_shapeWindow)
	MOVQ to_base+8(FP), DI
	MOVQ to_len+16(FP), R10
	MOVQ s+32(FP), R12
	XORL CX, CX

cell:
	CELL(const_longestShape)
	IMUL3Q   $shape__size, DX, DX
	ADDQ     R12, DX
	ADDQ     SI, AX
	VMOVDQU  (AX), Y0
	VMOVDQU  32(AX), Y1
	VPSUBB   shape_lowest(DX), Y0, Y0
	VPSUBB   (shape_lowest+32)(DX), Y1, Y1
	VPSUBUSB shape_spread(DX), Y0, Y0
	VPSUBUSB (shape_spread+32)(DX), Y1, Y1
	VPOR     Y0, Y1, Y0
	VPTEST   Y0, Y0
	JNZ      done

	// Neighbours are joined three times, which leaves two numbers of eight digits.
	ADDQ       shape_offset(DX), AX
	VPAND      (AX), X4, X0
	VPSHUFB    shape_digits(DX), X0, X0
	VPMADDUBSW X5, X0, X0
	VPMADDWD   X6, X0, X0
	VPACKUSDW  X0, X0, X0
	VPMADDWD   X7, X0, X0
	VMOVQ      X0, AX
	MOVL       AX, R11
	SHRQ       $32, AX
	IMUL3Q     $100000000, R11, R11
	ADDQ       R11, AX

	IMULQ shape_step(DX), AX
	ADDQ  shape_base(DX), AX
	MOVQ  AX, R11
	SUBQ  shape_least(DX), R11
	CMPQ  R11, shape_choices(DX)
	JCC   done
	MOVQ  AX, (DI)(CX*8)
	ADDQ  R9, BX
	INCQ  CX
	CMPQ  CX, R10
	JLT   cell

done:
	VZEROUPPER
	MOVQ CX, ret+40(FP)
	RET
