#include "go_asm.h"
#include "textflag.h"

// SPAN loads CX bytes from SI. Its turns depend on the length alone, so they are easy to predict.
#define SPAN \
	PREFETCHT0 -1(SI)(CX*1); \
line: \
	PREFETCHT0 (SI); \
	ADDQ       $64, SI; \
	SUBQ       $64, CX; \
	JGT        line

TEXT ·load(SB), NOSPLIT, $0-16
	MOVQ from+0(FP), SI
	MOVQ bytes+8(FP), CX
	SPAN
	RET

TEXT ·claim(SB), NOSPLIT, $0-16
	MOVQ from+0(FP), SI
	MOVQ bytes+8(FP), CX

line:
	BYTE $0x0f; BYTE $0x0d; BYTE $0x0e // PREFETCHW (SI)
	ADDQ $64, SI
	SUBQ $64, CX
	JGT  line
	RET

TEXT ·loadEach(SB), NOSPLIT, $0-16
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

TEXT ·loadList(SB), NOSPLIT, $0-24
	MOVQ l_base+0(FP), DI
	MOVQ l_len+8(FP), BX

next:
	MOVQ span_from(DI), SI
	MOVQ span_bytes(DI), CX
	SPAN
	ADDQ $span__size, DI
	DECQ BX
	JNE  next
	RET
