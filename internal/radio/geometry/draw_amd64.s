#include "go_asm.h"
#include "textflag.h"

#define DEPTHS (4*(const_Rays+16))

DATA lanes<>+0(SB)/8, $0x0706050403020100
DATA lanes<>+8(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL lanes<>(SB), RODATA|NOPTR, $16

// NEXT_WALL takes a wall from the set in CX. Whole vectors of rays from R10 up to R11 hold its span.
// offset is then each lane's place in that span.
#define NEXT_WALL(width, a, b, count, offset, lanes) \
	BSFQ         CX, AX; \
	MOVL         coverage_first(SI)(AX*4), R10; \
	MOVL         coverage_count(SI)(AX*4), R11; \
	VBROADCASTSS coverage_a(SI)(AX*4), a; \
	VBROADCASTSS coverage_b(SI)(AX*4), b; \
	VPBROADCASTD coverage_count(SI)(AX*4), count; \
	ADDL         R10, R11; \
	MOVL         R10, AX; \
	ANDL         $(width-1), AX; \
	SUBL         AX, R10; \
	VMOVD        AX, X0; \
	VPBROADCASTD X0, offset; \
	VPSUBD       offset, lanes, offset

// NEARNESS sets near to the wall's inverse distance on the rays from R10, whose place in a layer is then AX.
#define NEARNESS(a, b, near, scratch) \
	MOVL   R10, AX; \
	ANDL   $(const_Rays-1), AX; \
	VMULPS (DX)(AX*4), a, near; \
	VMULPS DEPTHS(DX)(AX*4), b, scratch; \
	VADDPS scratch, near, near; \
	LEAQ   (DI)(AX*4), AX; \
	MOVQ   BX, R12

#define SORT(label, near, held, larger) \
label: \
	VMOVUPS (AX), held; \
	VMAXPS  held, near, larger; \
	VMINPS  held, near, near; \
	VMOVUPS larger, (AX); \
	ADDQ    $DEPTHS, AX; \
	DECQ    R12; \
	JNE     label

#define REPEAT(width, rays, walls) \
	ADDL $width, R10; \
	CMPL R10, R11; \
	JLT  rays; \
	LEAQ -1(CX), AX; \
	ANDQ AX, CX; \
	JNE  walls; \
	VZEROUPPER; \
	RET

TEXT ·draw(SB), NOSPLIT, $0-48
	CMPB  ·vectorLevel(SB), $0
	JNE   2(PC)
	JMP   ·drawWalls(SB)
	MOVQ  set+32(FP), CX
	TESTQ CX, CX
	JNE   2(PC)
	RET
	MOVQ  layers_base+0(FP), DI
	MOVQ  layers_len+8(FP), BX
	MOVQ  c+24(FP), SI
	MOVQ  directions+40(FP), DX
	CMPB  ·vectorLevel(SB), $2
	JEQ   wide

	VPMOVZXBD    lanes<>(SB), Y8
	MOVL         $8, AX
	VMOVD        AX, X9
	VPBROADCASTD X9, Y9

wall:
	NEXT_WALL(8, Y4, Y5, Y6, Y7, Y8)

rays:
	NEARNESS(Y4, Y5, Y1, Y2)
	VPMINUD  Y7, Y6, Y2
	VPCMPEQD Y2, Y6, Y2
	VANDNPS  Y1, Y2, Y1
	VPADDD   Y9, Y7, Y7
	SORT(layer, Y1, Y2, Y3)
	REPEAT(8, rays, wall)

wide:
	VPMOVZXBD    lanes<>(SB), Z8
	MOVL         $16, AX
	VPBROADCASTD AX, Z9

wideWall:
	NEXT_WALL(16, Z4, Z5, Z6, Z7, Z8)

wideRays:
	NEARNESS(Z4, Z5, Z1, Z2)
	VPCMPUD   $1, Z6, Z7, K1
	VMOVUPS.Z Z1, K1, Z1
	VPADDD    Z9, Z7, Z7
	SORT(wideLayer, Z1, Z2, Z3)
	REPEAT(16, wideRays, wideWall)
