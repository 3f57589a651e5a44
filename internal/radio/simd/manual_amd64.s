#include "textflag.h"

// OR_PLAIN hands the call to the plain twin on a processor without AVX2.
#define OR_PLAIN(twin) \
	CMPB ·vectorLevel(SB), $0; \
	JNE  2(PC); \
	JMP  twin(SB)

#define IF_AVX512(label) \
	CMPB ·vectorLevel(SB), $2; \
	JEQ  label

// EACH repeats a step for each eight lanes of a block, by their byte offset in Floats.
#define EACH(step) \
	step(0); step(32); step(64); step(96); step(128); step(160); step(192); step(224)

// LEVEL4 rounds the four sums in Y1 into the level, and LEVEL8 the eight in Z1.
#define LEVEL4(o) \
	VCVTPD2PSY Y1, X1; \
	VMOVUPS    X1, (o)(DX)

#define LEVEL8(o) \
	VCVTPD2PS Z1, Y1; \
	VMOVUPS   Y1, (o)(DX)

// SUM applies op to the sums and their powers, with the registers p and s.
#define SUM(op, o, p, s) \
	VCVTPS2PD (o)(SI), p; \
	VMOVUPD   (2*(o))(DI), s; \
	op        p, s, s; \
	VMOVUPD   s, (2*(o))(DI)

#define SUM4(op, o) SUM(op, o, Y0, Y1); LEVEL4(o)
#define ADD(o) SUM4(VADDPD, o); SUM4(VADDPD, o+16)
#define SUBTRACT(o) SUM4(VSUBPD, o); SUM4(VSUBPD, o+16)
#define ADD512(o) SUM(VADDPD, o, Z0, Z1); LEVEL8(o)
#define SUBTRACT512(o) SUM(VSUBPD, o, Z0, Z1); LEVEL8(o)

#define EITHER(step, step512) \
	IF_AVX512(wide); \
	EACH(step); \
	VZEROUPPER; \
	RET; \
wide: \
	EACH(step512); \
	VZEROUPPER; \
	RET

TEXT ·Add(SB), NOSPLIT, $0-24
	OR_PLAIN(·add)
	MOVQ sum+0(FP), DI
	MOVQ level+8(FP), DX
	MOVQ power+16(FP), SI
	EITHER(ADD, ADD512)

TEXT ·Subtract(SB), NOSPLIT, $0-24
	OR_PLAIN(·subtract)
	MOVQ sum+0(FP), DI
	MOVQ level+8(FP), DX
	MOVQ power+16(FP), SI
	EITHER(SUBTRACT, SUBTRACT512)

// PAIRS repeats a step for the four vectors of a Halves, with registers for its two halves.
#define PAIRS(step) \
	step(0, Y0, Y4); step(32, Y1, Y5); step(64, Y2, Y6); step(96, Y3, Y7)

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
	VPCMPEQD Y8, Y8, Y8
	VPSLLD   $16, Y8, Y8 // the upper half of each word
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
