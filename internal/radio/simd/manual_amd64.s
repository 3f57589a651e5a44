#include "textflag.h"

// OR_PLAIN hands the call to the plain twin on a processor without AVX2.
#define OR_PLAIN(twin) \
	CMPB ·vectorLevel(SB), $0; \
	JNE  2(PC); \
	JMP  twin(SB)

// SUM adds the vector at an offset of the powers, times sign, to the sums in s, and rounds them into the level.
#define SUM(o, sign, s, round, level) \
	VCVTPS2PD (o)(SI), s; \
	VMULPD    sign, s, s; \
	VADDPD    (2*(o))(DI), s, s; \
	VMOVUPD   s, (2*(o))(DI); \
	round     s, level; \
	VMOVUPS   level, (o)(DX)

#define SUM256(o) SUM(o, Y0, Y1, VCVTPD2PSY, X1); SUM(o+16, Y0, Y1, VCVTPD2PSY, X1)
#define SUM512(o) SUM(o, Z0, Z1, VCVTPD2PS, Y1)

// EACH repeats a step for each eight lanes of a block, by their byte offset in Floats.
#define EACH(step) \
	step(0); step(32); step(64); step(96); step(128); step(160); step(192); step(224)

TEXT ·addSigned(SB), NOSPLIT, $0-32
	OR_PLAIN(·addSignedLoop)
	MOVQ sum+0(FP), DI
	MOVQ level+8(FP), DX
	MOVQ power+16(FP), SI
	CMPB ·vectorLevel(SB), $2
	JEQ  wide
	VBROADCASTSD sign+24(FP), Y0
	EACH(SUM256)
	VZEROUPPER
	RET

wide:
	VBROADCASTSD sign+24(FP), Z0
	EACH(SUM512)
	VZEROUPPER
	RET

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
	OR_PLAIN(·addHalvesLoop)
	MOVQ sum+0(FP), DI
	MOVQ rows+8(FP), SI
	MOVQ set+16(FP), CX
	VPCMPEQD Y8, Y8, Y8
	VPSLLD   $16, Y8, Y8 // the upper half of each word
	PAIRS(LOAD)
	TESTQ CX, CX
	JEQ   done

next:
	BSFQ CX, AX
	SHLQ $7, AX
	PAIRS(PLUS)
	LEAQ -1(CX), AX
	ANDQ AX, CX
	JNE  next

done:
	PAIRS(STORE)
	VZEROUPPER
	RET
