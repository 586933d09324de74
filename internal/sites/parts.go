package sites

import (
	"cmp"

	"github.com/mclnn-go/mclnn/internal/kernel"
)

// A simulation has one large system, so its cores must share each pass. The sites are divided into
// parts, whose number depends on the system alone. Each part has sums of its own, and those are added
// in order. So the result has the same bits on any number of cores.

// There are up to mostParts, each with at least fewestInPart particles.
const mostParts, fewestInPart = 8, 128

// divide gives the engine the parts for its system. Each is an engine that reads this one's quantities.
func (e *Engine) divide() {
	count := min(e.system.Len()/fewestInPart, mostParts)
	e.parts = nil
	for k := 0; e.program.options.Team != nil && e.copies == 1 && count > 1 && k < count; k++ {
		part := e.program.NewEngine()
		part.system, part.lockstep, part.numbers = e.system, 1, e.numbers
		part.sums = make([][]float64, len(e.numbers))
		part.finder = finder{neighbourhood: e.finder.neighbourhood, part: k, parts: count}
		for i := range part.stations {
			part.stations[i].roster = e.stations[i].roster
		}
		e.parts = append(e.parts, part)
	}
}

// sweepInParts is sweep for the values.
func (e *Engine) sweepInParts(at *pass) error {
	var failures [mostParts]error
	e.program.options.Team.Run(len(e.parts), func(_, k int) {
		part := e.parts[k]
		part.values, part.loads = e.values, e.loads
		failures[k] = part.sweep(at, values)
	})
	for _, part := range e.parts {
		for q, sums := range part.sums {
			kernel.Add(e.numbers[q][:len(sums)], 1, e.numbers[q], 1, sums)
			part.sums[q] = sums[:0]
		}
	}
	return cmp.Or(failures[:]...)
}

// sumsOf returns where a pass adds its values of a quantity. A gradient needs no copy, since each arm is in one part.
func (e *Engine) sumsOf(q quantity) []float64 {
	if e.sums == nil || q.isGradient() {
		return e.numbers[q]
	}
	if len(e.sums[q]) == 0 {
		e.sums[q] = kernel.Zeros(e.sums[q], len(e.numbers[q]))
	}
	return e.sums[q]
}

func (e *Engine) adjointsOf(q quantity) []float64 { return e.adjoints[q] }
