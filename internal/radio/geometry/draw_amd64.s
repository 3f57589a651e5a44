#include "go_asm.h"
#include "textflag.h"

#define DEPTHS (4*(const_Rays+16))

DATA lanes<>+0(SB)/8, $0x0706050403020100
DATA lanes<>+8(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL lanes<>(SB), RODATA|NOPTR, $16

// NEXT_WALL takes a wall from the set in CX. Whole vectors of rays from R10 up to R11 hold its span,
// and R9 is its first layer. Each lane of place is then its first ray.
#define NEXT_WALL(width, a, b, count, place) \
	TZCNTQ       CX, AX; \
	MOVL         coverage_first(SI)(AX*4), R10; \
	MOVL         coverage_count(SI)(AX*4), R11; \
	IMUL3L       $DEPTHS, coverage_layer(SI)(AX*4), R9; \
	VBROADCASTSS coverage_a(SI)(AX*4), a; \
	VBROADCASTSS coverage_b(SI)(AX*4), b; \
	VPBROADCASTD coverage_count(SI)(AX*4), count; \
	VPBROADCASTD coverage_first(SI)(AX*4), place; \
	ADDQ         DI, R9; \
	ADDL         R10, R11; \
	ANDL         $-width, R10

// TERMS sets x and y to the terms of the wall's inverse distance on the rays from R10, whose place in its first layer is then AX.
#define TERMS(a, b, x, y) \
	MOVL   R10, AX; \
	ANDL   $(const_Rays-1), AX; \
	VMULPS const_Rays(DX)(AX*4), a, x; \
	VMULPS (DX)(AX*4), b, y; \
	LEAQ   (R9)(AX*4), AX

// SORT passes near down the layers from AX. BX is how many follow the first.
#define SORT(label, last, near, held, larger) \
	MOVQ    BX, R12; \
	TESTQ   BX, BX; \
	JEQ     last; \
label: \
	VMOVUPS (AX), held; \
	VMAXPS  held, near, larger; \
	VMINPS  held, near, near; \
	VMOVUPS larger, (AX); \
	ADDQ    $DEPTHS, AX; \
	DECQ    R12; \
	JNE     label; \
last: \
	VMAXPS  (AX), near, near; \
	VMOVUPS near, (AX)

#define REPEAT(width, rays, walls) \
	ADDL $width, R10; \
	CMPL R10, R11; \
	JLT  rays; \
	LEAQ -1(CX), AX; \
	ANDQ AX, CX; \
	JNE  walls; \
	VZEROUPPER; \
	RET

// STEP puts a vector's width into step, and one less into within.
#define STEP(width, step, within) \
	MOVL         $width, AX; \
	VMOVD        AX, X0; \
	VPBROADCASTD X0, step; \
	DECL         AX; \
	VMOVD        AX, X0; \
	VPBROADCASTD X0, within

TEXT ·draw(SB), NOSPLIT, $0-40
	CMPB  ·vectorLevel(SB), $0
	JNE   2(PC)
	JMP   ·drawWalls(SB)
	MOVQ  set+24(FP), CX
	TESTQ CX, CX
	JNE   2(PC)
	RET
	MOVQ  layers+0(FP), DI
	MOVQ  deep+8(FP), BX
	MOVQ  c+16(FP), SI
	MOVQ  sines+32(FP), DX
	DECQ  BX
	CMPB  ·vectorLevel(SB), $2
	JEQ   wide

	VPMOVZXBD lanes<>(SB), Y8
	STEP(8, Y9, Y10)

wall:
	NEXT_WALL(8, Y4, Y5, Y6, Y7)
	VPAND  Y10, Y7, Y7
	VPSUBD Y7, Y8, Y7

rays:
	TERMS(Y4, Y5, Y1, Y2)
	VADDPS   Y2, Y1, Y1
	VPMINUD  Y7, Y6, Y2
	VPCMPEQD Y2, Y6, Y2
	VANDNPS  Y1, Y2, Y1
	VPADDD   Y9, Y7, Y7
	SORT(layer, lastLayer, Y1, Y2, Y3)
	REPEAT(8, rays, wall)

wide:
	VPMOVZXBD lanes<>(SB), Z8
	STEP(16, Z9, Z10)

wideWall:
	NEXT_WALL(16, Z4, Z5, Z6, Z7)
	VPANDD Z10, Z7, Z7
	VPSUBD Z7, Z8, Z7

wideRays:
	TERMS(Z4, Z5, Z1, Z2)
	VPCMPUD  $1, Z6, Z7, K1
	VADDPS.Z Z2, Z1, K1, Z1
	VPADDD   Z9, Z7, Z7
	SORT(wideLayer, wideLastLayer, Z1, Z2, Z3)
	REPEAT(16, wideRays, wideWall)
