package plan

// cacheLine is in floats.
const cacheLine = 8

// layOut gives each buffer its offset. A new result takes the memory that was
// freed last, which is the likeliest to be in cache.
func (p *Plan) layOut() {
	free := map[int][]int{} // offsets, by size
	place := func(b *buffer) {
		if spare := free[b.size]; len(spare) > 0 {
			b.offset, free[b.size] = spare[len(spare)-1], spare[:len(spare)-1]
			return
		}
		b.offset = p.memory
		p.memory += (b.size + cacheLine - 1) / cacheLine * cacheLine
	}
	for _, b := range p.inputs {
		place(b)
	}
	for _, b := range p.fills {
		place(b)
	}
	lastUse := map[*buffer]int{}
	for i, in := range p.code {
		for _, arg := range in.args {
			lastUse[arg] = i
		}
	}
	for i, in := range p.code {
		if in.code >= opMatMul {
			place(in.dst)
		}
		for _, arg := range in.args {
			if lastUse[arg] == i && !arg.pinned {
				lastUse[arg] = -1 // an argument that occurs twice is freed once
				free[arg.size] = append(free[arg.size], arg.offset)
			}
		}
		if in.code < opMatMul {
			place(in.dst)
		}
	}
}

// Bytes returns the memory that each machine of the plan takes.
func (p *Plan) Bytes() int { return 8 * p.memory }
