package lanes

import (
	"slices"
)

// operands returns what a scalar is computed from.
func (p *Program) operands(x id) []id {
	switch s := p.scalars[x]; {
	case s.op == opProduct:
		return p.products[s.index].vector
	case s.op == opOuter:
		return slices.Concat(p.outers[s.index].left, p.outers[s.index].right)
	case s.c != 0:
		return []id{s.a, s.b, s.c}
	case s.b != 0:
		return []id{s.a, s.b}
	case s.a != 0:
		return []id{s.a}
	}
	return nil
}

// inOrder lists the scalars that the roots need, but for leaves and uniform ones. It goes depth
// first, so that a number is used soon after it is made, while it is still in a register.
func (p *Program) inOrder(roots []id) (order []id) {
	seen := make([]bool, len(p.scalars))
	var visit func(x id)
	visit = func(x id) {
		if seen[x] || p.uniform[x] || p.scalars[x].op.isLeaf() {
			return
		}
		seen[x] = true
		for _, operand := range p.operands(x) {
			visit(operand)
		}
		order = append(order, x)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

// fuse merges each product that only one sum uses into that sum.
func (p *Program) fuse(roots []id) {
	order, uses := p.inOrder(roots), make([]int32, len(p.scalars))
	for _, x := range order {
		for _, operand := range p.operands(x) {
			uses[operand]++
		}
	}
	for _, root := range roots {
		uses[root]++
	}
	for i := range p.totals {
		p.reassociate(&p.totals[i], uses)
	}
	fusible := func(x id) bool { return p.scalars[x].op == opMul && !p.uniform[x] && uses[x] == 1 }
	for _, x := range order {
		sum := &p.scalars[x]
		left, right := p.scalars[sum.a], p.scalars[sum.b]
		switch {
		case sum.op != opAdd:
		case fusible(sum.b):
			*sum = scalar{op: opMulAdd, a: right.a, b: right.b, c: sum.a, alpha: sum.beta, beta: 1}
		case fusible(sum.a):
			*sum = scalar{op: opMulAdd, a: left.a, b: left.b, c: sum.b, alpha: 1, beta: sum.beta}
		}
	}
}

// reassociate turns total + (x + y) into (total + x) + y, in which two products can fuse.
func (p *Program) reassociate(t *total, uses []int32) {
	sum := &p.scalars[t.sum]
	if part := p.scalars[sum.b]; part.op == opAdd && !p.uniform[sum.b] && uses[sum.b] == 1 {
		t.halfway = sum.b
		p.scalars[t.halfway] = scalar{op: opAdd, a: t.before, b: part.a, beta: 1}
		*sum = scalar{op: opAdd, a: t.halfway, b: part.b, beta: part.beta}
	}
}

// schedule puts each scalar in the earliest stage that it can be in. Even stages are
// arithmetic, and odd ones calls.
func (p *Program) schedule(roots []id) {
	order := p.inOrder(roots)
	p.fuse(roots)
	needed := make([]bool, len(p.scalars))
	for _, x := range p.inOrder(roots) {
		needed[x] = true
	}
	stageOf := make([]int, len(p.scalars))
	for _, x := range order {
		if !needed[x] {
			continue
		}
		for _, operand := range p.operands(x) {
			stageOf[x] = max(stageOf[x], stageOf[operand])
		}
		if p.scalars[x].op.isCall() != (stageOf[x]%2 == 1) {
			stageOf[x]++
		}
		for len(p.stages) <= stageOf[x] {
			p.stages = append(p.stages, nil)
		}
		p.stages[stageOf[x]] = append(p.stages[stageOf[x]], x)
	}
}

// LeastWidth is the fewest lanes that a program computes at once.
const LeastWidth = 32

const (
	// A program takes up to mostWidth lanes, as long as its rows hold at most cachedFloats.
	mostWidth, cachedFloats = 128, 1 << 12
	// The plain twin is so slow that the L2 cache keeps up with it.
	secondCacheFloats = 1 << 15
	// rowGap keeps rows from falling on the same few sets of the cache.
	rowGap = 8
)

// layOut gives the scalars their places. Native code needs no row for one that stays within its stage.
func (p *Program) layOut() {
	rowOf, rows := p.assignRows()
	p.width = LeastWidth
	for p.width < mostWidth && 2*p.width*rows <= cachedFloats {
		p.width *= 2
	}
	switch { // each call of a kernel has a cost of its own
	case !p.isNative() && mostWidth*rows <= secondCacheFloats:
		p.width = mostWidth
	case p.products != nil:
		p.width = max(p.width, 2*LeastWidth)
	}
	p.stride, p.span = p.width+rowGap, p.width
	if p.isNative() {
		p.span = p.vectors.lanes
	}
	p.places = slices.Repeat([]int32{nowhere}, len(p.scalars))
	p.memory = rows * p.stride
	for x, row := range rowOf {
		p.places[x] = int32(row * p.stride)
	}
	for _, t := range p.totals { // side by side
		p.places[t.before] = p.reserve()
		p.places[t.sum] = p.places[t.before]
		if p.places[t.halfway] != nowhere { // a later stage goes on from it
			p.places[t.halfway] = p.places[t.before]
		}
	}
	for _, x := range slices.Concat(append(p.stages, []id{one})...) {
		for _, operand := range append(p.operands(x), x) {
			if p.places[operand] == nowhere && p.uniform[operand] {
				p.places[operand] = p.reserve()
			}
		}
	}
}

// reserve returns a new place for one span.
func (p *Program) reserve() int32 {
	p.memory += p.span
	return int32(p.memory - p.span)
}

// assignRows numbers the rows. A row is used again once its scalar is needed no more.
func (p *Program) assignRows() (rowOf map[id]int, rows int) {
	const forever = -1
	lastUse, stageOf, crosses := map[id]id{}, map[id]int{}, map[id]bool{}
	for stage, scalars := range p.stages {
		for _, x := range scalars {
			stageOf[x] = stage
			for _, operand := range p.operands(x) {
				lastUse[operand] = x
				crosses[operand] = stageOf[operand] != stage
			}
		}
	}
	rowOf = map[id]int{}
	for _, x := range slices.Concat(p.inputs, p.outputs) {
		if _, placed := rowOf[x]; !placed {
			rowOf[x] = len(rowOf)
			lastUse[x] = forever
		}
	}
	rows = len(rowOf)
	var free []int
	for _, x := range slices.Concat(p.stages...) {
		op := p.scalars[x].op
		if lastUse[x] > 0 && op != opProduct && (!p.isNative() || crosses[x] || op.isCall()) {
			if len(free) == 0 {
				free = append(free, rows)
				rows++
			}
			rowOf[x], free = free[len(free)-1], free[:len(free)-1]
		}
		for _, operand := range p.operands(x) {
			if row, has := rowOf[operand]; has && lastUse[operand] == x {
				free = append(free, row)
				lastUse[operand] = forever
			}
		}
	}
	return rowOf, rows
}
