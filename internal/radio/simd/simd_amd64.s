#include "go_asm.h"
#include "textflag.h"

// OR_PLAIN hands the call to the plain twin on a processor without AVX2.
#define OR_PLAIN(twin) \
	CMPB ·useAVX2(SB), $0; \
	JNE  2(PC); \
	JMP  twin(SB)

// EACH repeats a step for the eight vectors of a block, by byte offset, last first.
#define EACH(step) \
	step(224); step(192); step(160); step(128); step(96); step(64); step(32); step(0)

// COLLECT shifts the eight comparison results in a vector into AX.
#define COLLECT(v) \
	VMOVMSKPS v, R11; \
	SHLQ      $8, AX; \
	ORQ       R11, AX

#define SPLAT(constant, x, y) \
	MOVL         constant, R11; \
	VMOVD        R11, x; \
	VPBROADCASTD x, y

// DISTANCE2 leaves in Y0 the squared distance of (SI, DX) from (Y8, Y9).
#define DISTANCE2(o) \
	VSUBPS o(SI), Y8, Y0; \
	VSUBPS o(DX), Y9, Y1; \
	VMULPS Y0, Y0, Y0; \
	VMULPS Y1, Y1, Y1; \
	VADDPS Y1, Y0, Y0

#define LE $2
#define LT $1

#define POWERS(o) \
	DISTANCE2(o); \
	VCMPPS     LE, Y11, Y0, Y2; \
	VPSRLD     $const_gainShift, Y0, Y0; \
	VPMAXUD    Y13, Y0, Y0; \
	VPADDD     o(CX), Y0, Y0; \
	VPXOR      Y3, Y3, Y3; \
	VGATHERDPS Y2, (-4*const_gainFirst)(BX)(Y0*4), Y3; \
	VMULPS     Y10, Y3, Y3; \
	VCMPPS     LE, Y3, Y12, Y4; \
	VANDPS     Y4, Y3, Y3; \
	VMOVUPS    Y3, o(DI)

TEXT ·Powers(SB), NOSPLIT, $0-40
	OR_PLAIN(·powers)
	MOVQ         out+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         y+16(FP), DX
	MOVQ         table+24(FP), CX
	MOVQ         s+32(FP), AX
	MOVQ         Source_Gains(AX), BX
	VBROADCASTSS Source_X(AX), Y8
	VBROADCASTSS Source_Y(AX), Y9
	VBROADCASTSS Source_Power(AX), Y10
	VBROADCASTSS Source_Reach2(AX), Y11
	VBROADCASTSS Source_Floor(AX), Y12
	SPLAT($const_gainFirst, X13, Y13)
	EACH(POWERS)
	VZEROUPPER
	RET

#define FADE(o) \
	VPXOR      o(SI), Y8, Y0; \
	VPMULLD    Y10, Y0, Y0; \
	VPSRLD     $13, Y0, Y1; \
	VPXOR      Y1, Y0, Y0; \
	VPMULLD    Y11, Y0, Y0; \
	VPSRLD     $(32-const_fadeBits), Y0, Y0; \
	VPCMPEQD   Y2, Y2, Y2; \
	VPXOR      Y3, Y3, Y3; \
	VGATHERDPS Y2, (BX)(Y0*4), Y3; \
	VMULPS     o(DI), Y3, Y3; \
	VCMPPS     LE, Y3, Y9, Y4; \
	VANDPS     Y4, Y3, Y3; \
	VMOVUPS    Y3, o(DI)

TEXT ·Fade(SB), NOSPLIT, $0-32
	OR_PLAIN(·fade)
	MOVQ         power+0(FP), DI
	MOVQ         keys+8(FP), SI
	MOVQ         gains+16(FP), BX
	SPLAT(key+24(FP), X8, Y8)
	VBROADCASTSS floor+28(FP), Y9
	SPLAT($0x85ebca6b, X10, Y10)
	SPLAT($0xc2b2ae35, X11, Y11)
	EACH(FADE)
	VZEROUPPER
	RET

// SUM applies op to four sums and their powers, and rounds them into the level.
#define SUM(op, o) \
	VCVTPS2PD  (o)(SI), Y0; \
	VMOVUPD    (2*(o))(DI), Y1; \
	op         Y0, Y1, Y1; \
	VMOVUPD    Y1, (2*(o))(DI); \
	VCVTPD2PSY Y1, X1; \
	VMOVUPS    X1, (o)(DX)

#define ADD(o) SUM(VADDPD, o); SUM(VADDPD, o+16)
#define SUBTRACT(o) SUM(VSUBPD, o); SUM(VSUBPD, o+16)

TEXT ·Add(SB), NOSPLIT, $0-24
	OR_PLAIN(·add)
	MOVQ sum+0(FP), DI
	MOVQ level+8(FP), DX
	MOVQ power+16(FP), SI
	EACH(ADD)
	VZEROUPPER
	RET

TEXT ·Subtract(SB), NOSPLIT, $0-24
	OR_PLAIN(·subtract)
	MOVQ sum+0(FP), DI
	MOVQ level+8(FP), DX
	MOVQ power+16(FP), SI
	EACH(SUBTRACT)
	VZEROUPPER
	RET

#define ACCUMULATE(o) \
	VMOVUPS o(DI), Y0; \
	VADDPS  o(SI), Y0, Y0; \
	VMOVUPS Y0, o(DI)

TEXT ·Accumulate(SB), NOSPLIT, $0-16
	OR_PLAIN(·accumulate)
	MOVQ sum+0(FP), DI
	MOVQ power+8(FP), SI
	EACH(ACCUMULATE)
	VZEROUPPER
	RET

#define CUT(o) \
	VCMPPS  LE, o(DI), Y8, Y0; \
	VANDPS  o(DI), Y0, Y0; \
	VMOVUPS Y0, o(DI)

TEXT ·Cut(SB), NOSPLIT, $0-12
	OR_PLAIN(·cut)
	MOVQ         power+0(FP), DI
	VBROADCASTSS floor+8(FP), Y8
	EACH(CUT)
	VZEROUPPER
	RET

// PAIRS repeats a step for the four vectors of a Halves, with registers for its two halves.
#define PAIRS(step) \
	step(0, Y0, Y4); step(32, Y1, Y5); step(64, Y2, Y6); step(96, Y3, Y7)

#define HALVE(o, upper, lower) \
	VPADDD   o(SI), Y8, upper; \
	VPADDD   (o+128)(SI), Y8, lower; \
	VPSRLD   $16, lower, lower; \
	VPBLENDW $0x55, lower, upper, upper; \
	VMOVDQU  upper, o(DI)

TEXT ·Halve(SB), NOSPLIT, $0-16
	OR_PLAIN(·halve)
	MOVQ b+0(FP), DI
	MOVQ f+8(FP), SI
	SPLAT($const_halfStep, X8, Y8)
	PAIRS(HALVE)
	VZEROUPPER
	RET

#define LOAD(o, upper, lower) VMOVUPS o(DI), upper; VMOVUPS (o+128)(DI), lower
#define STORE(o, upper, lower) VMOVUPS upper, o(DI); VMOVUPS lower, (o+128)(DI)

#define PLUS(o, upper, lower) \
	VMOVDQU o(SI)(AX*1), Y9; \
	VPAND   Y8, Y9, Y10; \
	VPSLLD  $16, Y9, Y9; \
	VADDPS  Y10, upper, upper; \
	VADDPS  Y9, lower, lower

TEXT ·AddHalves(SB), NOSPLIT, $0-24
	OR_PLAIN(·addHalves)
	MOVQ sum+0(FP), DI
	MOVQ rows+8(FP), SI
	MOVQ set+16(FP), CX
	SPLAT($0xffff0000, X8, Y8)
	PAIRS(LOAD)

next:
	BSFQ CX, AX
	SHLQ $7, AX
	PAIRS(PLUS)
	LEAQ -1(CX), AX
	ANDQ AX, CX
	JNE  next
	PAIRS(STORE)
	VZEROUPPER
	RET

TEXT ·Prefetch(SB), NOSPLIT, $0-16
	MOVQ pointers+0(FP), SI
	MOVQ set+8(FP), CX

next:
	BSFQ       CX, AX
	MOVQ       (SI)(AX*8), AX
	PREFETCHT0 (AX)
	PREFETCHT0 63(AX)
	LEAQ       -1(CX), AX
	ANDQ       AX, CX
	JNE        next
	RET

#define WITHIN(o) \
	VMOVDQU  o(SI), Y0; \
	VPSUBD   Y8, Y0, Y0; \
	VPMINUD  Y9, Y0, Y1; \
	VPCMPEQD Y1, Y0, Y0; \
	COLLECT(Y0)

TEXT ·Within(SB), NOSPLIT, $0-24
	OR_PLAIN(·within)
	MOVQ w+0(FP), SI
	SPLAT(from+8(FP), X8, Y8)
	SPLAT(span+12(FP), X9, Y9)
	XORL AX, AX
	EACH(WITHIN)
	MOVQ AX, set+16(FP)
	VZEROUPPER
	RET

#define ATLEAST(o) \
	VMOVUPS o(SI), Y0; \
	VCMPPS  LE, o(DI), Y0, Y0; \
	COLLECT(Y0)

TEXT ·AtLeast(SB), NOSPLIT, $0-24
	OR_PLAIN(·atLeast)
	MOVQ a+0(FP), DI
	MOVQ b+8(FP), SI
	XORL AX, AX
	EACH(ATLEAST)
	MOVQ AX, set+16(FP)
	VZEROUPPER
	RET

#define ABOVE(o) \
	VMOVUPS o(DI), Y0; \
	VMOVUPS o(SI), Y1; \
	VSUBPS  Y0, Y1, Y1; \
	VADDPS  Y9, Y1, Y1; \
	VMULPS  Y8, Y1, Y1; \
	VCMPPS  LE, Y0, Y1, Y0; \
	COLLECT(Y0)

TEXT ·Above(SB), NOSPLIT, $0-32
	OR_PLAIN(·above)
	MOVQ         power+0(FP), DI
	MOVQ         level+8(FP), SI
	VBROADCASTSS ratio+16(FP), Y8
	VBROADCASTSS noise+20(FP), Y9
	XORL         AX, AX
	EACH(ABOVE)
	MOVQ         AX, set+24(FP)
	VZEROUPPER
	RET

// Shifting lane i left by 7−i brings bit i of a repeated byte to the sign.
DATA toSign<>+0(SB)/8, $0x0001020304050607
GLOBL toSign<>(SB), RODATA|NOPTR, $8

#define TOGGLE(o) \
	VPBROADCASTB (o/32)(BX), Y0; \
	VPSLLVD      Y9, Y0, Y0; \
	VMOVDQU      o(DI), Y1; \
	VBLENDVPS    Y0, Y8, Y1, Y1; \
	VMOVDQU      Y1, o(DI); \
	VMOVDQU      o(SI), Y2; \
	VPSUBD       Y2, Y8, Y3; \
	VBLENDVPS    Y0, Y3, Y2, Y2; \
	VMOVDQU      Y2, o(SI)

TEXT ·Toggle(SB), NOSPLIT, $0-28
	OR_PLAIN(·toggle)
	MOVQ      since+0(FP), DI
	MOVQ      total+8(FP), SI
	LEAQ      set+16(FP), BX
	SPLAT(now+24(FP), X8, Y8)
	VPMOVZXBD toSign<>(SB), Y9
	EACH(TOGGLE)
	VZEROUPPER
	RET

#define MEASURE(o) \
	DISTANCE2(o); \
	VSQRTPS    Y0, Y0; \
	VMOVUPS    Y0, o(DI); \
	VCMPPS     LT, Y11, Y0, Y1; \
	COLLECT(Y1); \
	VMINPS     Y11, Y0, Y0; \
	VDIVPS     Y10, Y0, Y0; \
	VCVTTPS2DQ Y0, Y0; \
	VMOVDQU    Y0, o(CX)

TEXT ·Measure(SB), NOSPLIT, $0-48
	OR_PLAIN(·measure)
	MOVQ         distance+0(FP), DI
	MOVQ         bin+8(FP), CX
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DX
	MOVQ         r+32(FP), BX
	VBROADCASTSS Bins_X(BX), Y8
	VBROADCASTSS Bins_Y(BX), Y9
	VBROADCASTSS Bins_Bin(BX), Y10
	VBROADCASTSS Bins_Range(BX), Y11
	XORL         AX, AX
	EACH(MEASURE)
	MOVQ         AX, set+40(FP)
	VZEROUPPER
	RET
