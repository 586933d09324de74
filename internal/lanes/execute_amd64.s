//go:build unix && !noasm

#include "textflag.h"

// func enter(code *byte, cells *float64, lanes int)
// The loop uses no stack, and returns straight to the caller.
TEXT ·enter(SB), NOSPLIT|NOFRAME, $0-24
	MOVQ code+0(FP), AX
	MOVQ cells+8(FP), DI
	MOVQ DI, SI
	MOVQ lanes+16(FP), CX
	JMP  AX
