package lanes

import (
	"container/heap"
	"slices"
)

// A model of a processor, in which time counts instructions. Only the ratios matter.
const (
	arithmeticLatency = 4
	// A square root or a division waits for the one divider, and keeps it busy for a while.
	dividerLatency, dividerBusy = 32, 12
)

// longestLoop is the most scalars in a loop. A longer one outgrows the processor's cache of decoded
// instructions. Shorter ones pass more rows to each other, which outgrow the L1 cache.
const longestLoop = 1200

// asLoops orders the stages of arithmetic, and cuts the long ones into equal parts, with no calls between.
func (p *Program) asLoops(stages [][]id) (cut [][]id) {
	for i, stage := range stages {
		if i%2 == 1 || len(stage) == 0 {
			cut = append(cut, stage)
			continue
		}
		parts := (len(stage) + longestLoop - 1) / longestLoop
		for part := range slices.Chunk(p.overlapped(stage), (len(stage)+parts-1)/parts) {
			cut = append(cut, part, nil)
		}
		cut = cut[:len(cut)-1]
	}
	return cut
}

func (op opcode) divides() bool { return op == opSqrt || op == opInverse }

// overlapped returns a stage of arithmetic in an order that has other work to do while a result
// is awaited. A processor looks only a few dozen instructions ahead for that. The method is list
// scheduling: of the steps that are ready, it takes the one that came first.
func (p *Program) overlapped(stage []id) (order []id) {
	stepOf := make(map[id]int, len(stage))
	users, awaited := make([][]int, len(stage)), make([]int, len(stage))
	for step, x := range stage {
		stepOf[x] = step
		for _, operand := range p.operands(x) {
			if source, inStage := stepOf[operand]; inStage {
				users[source] = append(users[source], step)
				awaited[step]++
			}
		}
	}
	var plain, divisions steps
	makeReady := func(step int) {
		if p.scalars[stage[step]].op.divides() {
			heap.Push(&divisions, step)
		} else {
			heap.Push(&plain, step)
		}
	}
	for step, count := range awaited {
		if count == 0 {
			makeReady(step)
		}
	}
	finishing := map[int][]int{} // the steps that finish at each time
	for now, dividerFree := 0, 0; len(order) < len(stage); now++ {
		for _, step := range finishing[now] {
			for _, user := range users[step] {
				awaited[user]--
				if awaited[user] == 0 {
					makeReady(user)
				}
			}
		}
		delete(finishing, now)
		from, latency := &plain, arithmeticLatency
		if divisions.Len() > 0 && now >= dividerFree {
			from, latency = &divisions, dividerLatency
			dividerFree = now + dividerBusy
		}
		if from.Len() > 0 {
			step := heap.Pop(from).(int)
			order = append(order, stage[step])
			finishing[now+latency] = append(finishing[now+latency], step)
		}
	}
	return order
}

// steps is a heap with the earliest on top.
type steps []int

func (s steps) Len() int           { return len(s) }
func (s steps) Less(i, j int) bool { return s[i] < s[j] }
func (s steps) Swap(i, j int)      { s[i], s[j] = s[j], s[i] }
func (s *steps) Push(step any)     { *s = append(*s, step.(int)) }

func (s *steps) Pop() (step any) {
	step, *s = (*s)[len(*s)-1], (*s)[:len(*s)-1]
	return step
}
