package lanes

import (
	"math"
	"runtime"
	"slices"
)

// native is the machine code of a program's stages of arithmetic.
type native struct {
	code   []byte // executable
	starts []int
	enter  func(code *byte, cells *float64, lanes int)
}

// assemble returns nil if the system grants no executable memory.
func (p *Program) assemble() *native {
	n, a := &native{enter: enter}, &assembler{extension: p.vectors}
	for stage := 0; stage < len(p.stages); stage += 2 {
		n.starts = append(n.starts, len(a.code))
		newLoop(p, a, p.stages[stage]).write()
	}
	n.code = executable(a.code)
	if n.code == nil {
		return nil
	}
	runtime.AddCleanup(n, release, n.code)
	return n
}

// run takes a positive number of whole vectors.
func (n *native) run(loop int, cells []float64, lanes int) {
	n.enter(&n.code[n.starts[loop]], &cells[0], lanes)
	runtime.KeepAlive(n)
}

// A loop writes one stage. When it runs out of registers, it gives up the one that is needed
// last, which is Belady's rule.
type loop struct {
	*Program
	*assembler
	body []id
	// uses lists the steps at which each scalar is yet to be used.
	uses map[id][]int
	held []id
	// spilled has the places of scalars with none of their own, and spare those that are free again.
	spilled map[id]int32
	spare   []int32
	isTotal map[id]bool
}

func newLoop(p *Program, a *assembler, body []id) *loop {
	l := &loop{Program: p, assembler: a, body: body, held: make([]id, a.registers)}
	l.uses, l.spilled, l.isTotal = map[id][]int{}, map[id]int32{}, map[id]bool{}
	for step, x := range body {
		for _, operand := range l.needs(x) {
			l.uses[operand] = append(l.uses[operand], step)
		}
	}
	for _, t := range p.totals {
		l.isTotal[t.before], l.isTotal[t.halfway], l.isTotal[t.sum] = true, true, true
	}
	return l
}

func (l *loop) needs(x id) []id {
	if l.scalars[x].op == opInverse {
		return []id{one, l.scalars[x].a}
	}
	return l.operands(x)
}

func (l *loop) write() {
	start := len(l.code)
	for _, x := range l.body {
		result := l.compute(x)
		l.held[result] = x
		if l.places[x] != nowhere {
			l.emit(vStore, result, 0, l.inMemory(x))
		}
		for _, operand := range l.needs(x) {
			if place, isSpilled := l.spilled[operand]; isSpilled && l.nextUse(operand) == never {
				l.spare = append(l.spare, place)
				delete(l.spilled, operand)
			}
		}
	}
	l.loopTo(start)
}

// compute writes the instructions for a scalar, and returns the register of its result.
func (l *loop) compute(x id) register {
	s, operands := l.scalars[x], l.needs(x)
	for _, operand := range operands {
		l.uses[operand] = l.uses[operand][1:]
	}
	switch {
	case s.op == opCopy:
		return l.unary(vLoad, s.a)
	case s.op == opSqrt:
		return l.unary(vSqrt, s.a)
	case s.op == opInverse:
		return l.binary(vDiv, one, s.a)
	case s.op == opAdd && s.beta < 0:
		return l.binary(vSub, s.a, s.b)
	}
	first, second := l.byUrgency(s.a, s.b)
	switch s.op {
	case opAdd:
		return l.binary(vAdd, first, second)
	case opMul:
		return l.binary(vMul, first, second)
	}
	return l.mulAdd(first, second, s)
}

// byUrgency returns first the operand that gains more from being in a register.
func (l *loop) byUrgency(a, b id) (first, second id) {
	switch {
	case l.isHeld(a):
		return a, b
	case l.isHeld(b) || l.nextUse(b) < l.nextUse(a):
		return b, a
	}
	return a, b
}

func (l *loop) unary(in instruction, a id) register {
	source := l.locate(a)
	result := l.vacate(l.ifNeeded(a))
	l.emit(in, result, 0, source)
	return result
}

func (l *loop) binary(in instruction, a, b id) register {
	left := l.load(a, b)
	right := l.locate(b)
	result := l.vacate(l.ifNeeded(a), l.ifNeeded(b))
	l.emit(in, result, left, right)
	return result
}

// mulAdd overwrites an operand that is needed no more, or else a copy of the addend.
func (l *loop) mulAdd(a, b id, s scalar) register {
	left := l.load(a, b, s.c)
	addendIsFree := l.isHeld(s.c) && l.nextUse(s.c) == never
	if l.isHeld(b) && l.nextUse(b) == never {
		a, b, left = b, a, l.locate(b).register
	}
	if !addendIsFree && l.isHeld(b) && l.nextUse(a) == never {
		l.emit(vMulAdd(intoFactor, s.alpha, s.beta), left, l.locate(b).register, l.locate(s.c))
		return left
	}
	result := l.locate(s.c).register
	if !addendIsFree {
		result = l.vacate(a, b, s.c)
		l.emit(vLoad, result, 0, l.locate(s.c))
	}
	l.emit(vMulAdd(intoAddend, s.alpha, s.beta), result, left, l.locate(b))
	return result
}

const never = math.MaxInt

func (l *loop) nextUse(x id) int {
	if len(l.uses[x]) == 0 {
		return never
	}
	return l.uses[x][0]
}

// ifNeeded returns x, or none if it will not be used again.
func (l *loop) ifNeeded(x id) id {
	if l.nextUse(x) == never {
		return 0
	}
	return x
}

func (l *loop) isHeld(x id) bool { return slices.Contains(l.held, x) }

func (l *loop) locate(x id) operand {
	if r := slices.Index(l.held, x); r >= 0 {
		return operand{register: register(r)}
	}
	return l.inMemory(x)
}

func (l *loop) inMemory(x id) operand {
	switch {
	case l.places[x] == nowhere:
		return operand{base: fromMachine, offset: l.spilled[x]}
	case l.uniform[x] || l.isTotal[x]:
		return operand{base: fromMachine, offset: l.places[x]}
	}
	return operand{base: fromLane, offset: l.places[x]}
}

// load brings x into a register, at the cost of none of the others.
func (l *loop) load(x id, others ...id) register {
	if !l.isHeld(x) {
		r := l.vacate(others...)
		l.emit(vLoad, r, 0, l.inMemory(x))
		l.held[r] = x
	}
	return l.locate(x).register
}

// vacate returns a register that holds none of the kept scalars, and may be overwritten.
func (l *loop) vacate(kept ...id) register {
	best, latest := register(0), -1
	for r, x := range l.held {
		if use := l.nextUse(x); use > latest && (x == 0 || !slices.Contains(kept, x)) {
			best, latest = register(r), use
		}
	}
	x := l.held[best]
	if _, isSpilled := l.spilled[x]; latest != never && l.places[x] == nowhere && !isSpilled {
		if len(l.spare) == 0 {
			l.spare = append(l.spare, l.reserve())
		}
		l.spilled[x], l.spare = l.spare[len(l.spare)-1], l.spare[:len(l.spare)-1]
		l.emit(vStore, best, 0, l.inMemory(x))
	}
	l.held[best] = 0
	return best
}
