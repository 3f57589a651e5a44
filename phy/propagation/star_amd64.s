#include "go_asm.h"
#include "textflag.h"

// The twin of starSweep.sweep, eight links at a time.

#define EQ $0
#define LE $2
#define NEAREST $8
#define DOWN $9

#define SPLAT(value, x, y) \
	MOVL         value, R11; \
	VMOVD        R11, x; \
	VPBROADCASTD x, y

// LOAD fills Y9 with a field of the sweep.
#define LOAD(field) VBROADCASTSS field(AX), Y9

// STREET is starSweep.nearest. It uses Y6 to Y9.
#define STREET(v, number, outside, gather, found) \
	VMULPS     Y12, v, number; \
	VROUNDPS   NEAREST, number, number; \
	CMPB       starSweep_short(AX), $0; \
	JEQ        gather; \
	VCVTTPS2DQ number, Y6; \
	VPERMPS    (BX), Y6, Y8; \
	JMP        found; \
gather: \
	VADDPS     Y14, number, Y6; \
	LOAD(starSweep_perCount); \
	VMULPS     Y9, Y6, Y6; \
	VROUNDPS   DOWN, Y6, Y6; \
	LOAD(starSweep_count); \
	VMULPS     Y9, Y6, Y6; \
	VSUBPS     Y6, number, Y6; \
	VCVTTPS2DQ Y6, Y6; \
	VPMINUD    Y11, Y6, Y6; \
	VPCMPEQD   Y7, Y7, Y7; \
	VPXOR      Y8, Y8, Y8; \
	VGATHERDPS Y7, (BX)(Y6*4), Y8; \
found: \
	VMULPS     Y13, number, outside; \
	VSUBPS     outside, v, outside; \
	VANDPS     Y15, outside, outside; \
	VSUBPS     Y8, outside, outside

TEXT ·starSweepAVX2(SB), NOSPLIT, $0-48
	MOVQ         s+0(FP), AX
	MOVQ         power+8(FP), DI
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DX
	MOVQ         height+32(FP), R8
	MOVQ         n+40(FP), CX
	MOVQ         starSweep_halfWidths(AX), BX
	MOVQ         (starSweep_halfWidths+8)(AX), R9
	DECQ         R9
	SPLAT($0x7fffffff, X15, Y15)               // clears the sign
	SPLAT($0x3f000000, X14, Y14)               // 0.5
	VBROADCASTSS starSweep_spacing(AX), Y13
	VBROADCASTSS starSweep_perBlock(AX), Y12
	SPLAT(R9, X11, Y11)                        // the last index of halfWidths

next:
	SUBQ    $8, CX
	JLT     done
	VMOVUPS (DI)(CX*4), Y0
	VPTEST  Y0, Y0
	JEQ     next

	// Y0, Y1 = x, y
	LOAD(starSweep_shiftX)
	VADDPS (SI)(CX*4), Y9, Y0
	LOAD(starSweep_shiftY)
	VADDPS (DX)(CX*4), Y9, Y1

	// Y6, Y7 = onColumn, onRow
	STREET(Y0, Y2, Y3, gatherColumn, foundColumn)
	STREET(Y1, Y4, Y5, gatherRow, foundRow)
	VPXOR  Y8, Y8, Y8
	VMAXPS Y8, Y5, Y6
	VCMPPS LE, Y6, Y3, Y6
	VMAXPS Y8, Y3, Y7
	VCMPPS LE, Y7, Y5, Y7

	// Y10 = in sight; Y6 = one turn
	LOAD(starSweep_row)
	VCMPPS EQ, Y9, Y4, Y4
	VANDPS Y7, Y4, Y4
	LOAD(starSweep_column)
	VCMPPS EQ, Y9, Y2, Y2
	VANDPS Y6, Y2, Y2
	LOAD(starSweep_crossing)
	VANDPS Y9, Y2, Y2
	VORPS  Y2, Y4, Y10
	VORPS  Y9, Y6, Y6

	// Y2, Y1 = dx, dy
	LOAD(starSweep_y)
	VSUBPS Y9, Y1, Y1
	VANDPS Y15, Y1, Y1
	LOAD(starSweep_x)
	VSUBPS Y9, Y0, Y2
	VANDPS Y15, Y2, Y2

	// Y4, Y0 = x1, x3
	VADDPS   Y9, Y0, Y3
	VMULPS   Y14, Y3, Y3
	VMULPS   Y12, Y3, Y3
	VROUNDPS NEAREST, Y3, Y3
	VMULPS   Y13, Y3, Y3
	VSUBPS   Y3, Y9, Y4
	VANDPS   Y15, Y4, Y4
	VSUBPS   Y3, Y0, Y0
	VANDPS   Y15, Y0, Y0
	LOAD(starSweep_second)
	VMAXPS   Y9, Y4, Y4
	VMAXPS   Y9, Y0, Y0

	// Y3, Y4 = length, spread
	VADDPS       Y0, Y4, Y3
	VBLENDVPS    Y6, Y2, Y3, Y3
	VADDPS       Y1, Y3, Y3
	VMULPS       Y0, Y4, Y4
	VBLENDVPS    Y6, Y2, Y4, Y4
	VMULPS       Y1, Y4, Y4
	LOAD(starSweep_perBoth)
	VBROADCASTSS starSweep_perFirst(AX), Y8
	VBLENDVPS    Y6, Y8, Y9, Y9
	VMULPS       Y9, Y4, Y4

	// Y5, Y6 = rise2, breakpoint2
	VMOVUPS (R8)(CX*4), Y6
	LOAD(starSweep_height)
	VSUBPS  Y9, Y6, Y5
	VMULPS  Y5, Y5, Y5
	LOAD(starSweep_breakpoint)
	VMULPS  Y9, Y6, Y6
	VMULPS  Y6, Y6, Y6

	// Y0, Y1 = direct2, around2
	VMULPS Y2, Y2, Y2
	VMULPS Y1, Y1, Y1
	VADDPS Y1, Y2, Y0
	VADDPS Y5, Y0, Y0
	VMULPS Y3, Y3, Y1
	VADDPS Y5, Y1, Y1

	// Y0 = ratio
	VMAXPS Y6, Y0, Y2
	VMULPS Y2, Y0, Y0
	VMULPS Y3, Y0, Y0
	VMAXPS Y6, Y1, Y2
	VMULPS Y2, Y1, Y1
	VMAXPS Y4, Y3, Y2
	VMULPS Y2, Y1, Y1
	VDIVPS Y1, Y0, Y0

	// The minimum with 1 also turns the NaN of an empty seat into 1.
	VADDPS    Y14, Y14, Y9
	VMINPS    Y9, Y0, Y0
	VBLENDVPS Y10, Y9, Y0, Y0
	VMULPS    (DI)(CX*4), Y0, Y0
	VMOVUPS   Y0, (DI)(CX*4)
	JMP       next

done:
	VZEROUPPER
	RET
