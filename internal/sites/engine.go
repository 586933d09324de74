package sites

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// Values are the numbers in a law.
type Values struct {
	Weights []float64
	// Curves has a table for each tabulated curve, at its index in Law.Curves. If nil, all read as zero.
	Curves []lanes.Curve
	// Parameters say which unknown each column of the tangents belongs to. Only tangents need them.
	Parameters *Parameters
}

// An Engine computes a law for one system at a time. Its results depend on no earlier call, and it
// allocates only while it warms up. It is not safe for concurrent use.
type Engine struct {
	program *Program
	values  Values
	// loads counts the calls of Load.
	loads    int
	stations []station

	system *data.System
	// copies counts the copies of the system, and lockstep how many of them share a site: all, or 1.
	copies, lockstep int
	finder           finder
	linkage          *Linkage
	// origins are zeros. In lockstep the sites do not depend on the positions, and are found at these.
	origins []float64
	// numbers has each quantity, particle after particle, and tangents and adjoints its derivatives.
	numbers, tangents, adjoints [][]float64
	// columns is the number of tangents.
	columns int
	// gradient is the adjoint of the weights.
	gradient []float64
	scratch  tangentScratch
	// visit is given the arguments of the curves.
	visit func(curve int, x []float64)

	// A large system has parts, and only those have sums.
	parts []*Engine
	sums  [][]float64
}

// A station is what an engine keeps for one pass.
type station struct {
	roster
	// waiting has the sites of each group, until they fill a machine.
	waiting  [][]site
	machines [][modes]*machine
}

// A roster is what a pass's term says of a system.
type roster struct {
	classes  []int
	own      func(i, j int) int
	listed   [][mostMembers]int32
	excluded [][]int32
}

type machine struct {
	*lanes.Machine
	*routine
	loads int
}

// NewEngine returns an engine that has yet to be given values and a system.
func (p *Program) NewEngine() *Engine {
	quantities := func() [][]float64 { return make([][]float64, p.passes.quantities) }
	e := &Engine{program: p, numbers: quantities(), tangents: quantities(), adjoints: quantities()}
	e.finder = finder{neighbourhood: new(neighbourhood), parts: 1}
	for _, at := range p.passes.all {
		s := station{waiting: make([][]site, at.Groups()), machines: make([][modes]*machine, at.Groups())}
		e.stations = append(e.stations, s)
	}
	return e
}

// Load sets the values for the calls that follow. They must not change until the next Load.
func (e *Engine) Load(values Values) {
	if values.Curves == nil {
		values.Curves = slices.Repeat([]lanes.Curve{zero{}}, len(e.program.law.Curves))
	}
	e.values = values
	e.loads++
}

// zero is the lanes.Curve that is 0 everywhere.
type zero struct{}

func (zero) Read(dst []float64, _ int, _, _ []float64) { clear(dst) }

// Use sets the system for the calls that follow. It must have the particles of the law's Linkage.
func (e *Engine) Use(system *data.System) {
	isNew := system != e.system
	e.useCopies(system, 1)
	if isNew && !e.program.law.Linkage.IsZero() {
		e.linkage = newLinkage(e)
	}
}

// useCopies takes several copies of a system, which do not interact. Unless they can move in
// lockstep, the quantities hold one after another.
func (e *Engine) useCopies(system *data.System, copies int) {
	if system == e.system && copies == e.copies {
		return
	}
	law := e.program.law
	e.system, e.copies, e.lockstep = system, copies, 1
	if law.canLockstep(system, copies) {
		e.lockstep = copies
		e.origins = make([]float64, 3*system.Len())
		copies = 1 // they all have the sites of the first
	}
	e.finder.reset(law, system, copies, e.program.options)
	give := func(q quantity, values []float64) {
		e.numbers[q] = e.numbers[q][:0]
		for _, value := range slices.Repeat(values, copies) {
			for range e.lockstep {
				e.numbers[q] = append(e.numbers[q], value)
			}
		}
	}
	give(givenMass, law.givenMasses(system))
	give(charge, system.Charges)
	give(clock, make([]float64, system.Len()))
	for k, name := range law.Columns {
		give(firstColumn+quantity(k), system.Columns[name])
	}
	e.numbers[mass] = append(e.numbers[mass][:0], e.numbers[givenMass]...)
	for i, at := range e.program.passes.all {
		s := &e.stations[i]
		s.classes = slices.Repeat(at.appendClasses(nil, system), copies)
		if at.Own != nil {
			s.own = at.Own.In(system)
		}
		if at.Listed != nil {
			s.listed = Members(at.Listed, system.Numbers())
		}
		if at.Excluded != nil {
			s.excluded = at.Excluded(system)
		}
	}
	e.divide()
	if e.lockstep > 1 {
		e.findSites()
	}
}

// SetTime sets the time for the calls that follow, until the system changes.
func (e *Engine) SetTime(t float64) {
	if e.program.law.IsTimed {
		kernel.Fill(e.numbers[clock], t)
	}
}

// Energy returns the potential energy at the positions q.
func (e *Engine) Energy(q []float64) (float64, error) {
	err := e.evaluate(e.program.passes.energies, q, nil, values)
	return kernel.Sum(e.numbers[energy]), err
}

// AddForces adds to f the forces of the potential energy at the positions q.
func (e *Engine) AddForces(f, q []float64) error {
	err := e.evaluate(e.program.passes.conservative, q, nil, values)
	kernel.Add(f, 1, f, 1, e.numbers[force])
	return err
}

// Arguments visits the numbers at which the tabulated curves are read in a state.
func (e *Engine) Arguments(state data.State, visit func(curve int, x []float64)) error {
	e.visit = visit
	e.SetTime(state.T)
	e.numbers[expected] = state.V // any numbers will do, and that pass cannot fail
	return e.evaluate(e.program.passes.expectation, state.Q, state.V, arguments)
}

// isComputed reports whether passes give a quantity.
func (e *Engine) isComputed(q quantity) bool {
	return q == force || q == acceleration || q > mass || (q == mass && e.program.law.Masses != nil)
}

// begin sets the state, and the computed quantities to zero.
func (e *Engine) begin(q, v []float64) error {
	e.numbers[position], e.numbers[velocity] = q, v
	for k := range quantity(len(e.numbers)) {
		if e.isComputed(k) && !k.isGradient() {
			e.numbers[k] = kernel.Zeros(e.numbers[k], len(q)/3*k.rows())
		}
	}
	if e.lockstep == 1 {
		if !numeric.Finite(kernel.Sum(q)) {
			return data.ErrDiverged
		}
		e.findSites()
	}
	if e.program.passes.hasTriples {
		e.focus(0, e.finder.end, 0)
	}
	return nil
}

// findSites is needed only once in lockstep, where the sites never change.
func (e *Engine) findSites() {
	if e.program.passes.hasPairs {
		e.finder.findNear(e.sought())
	}
	if e.program.passes.hasTriples {
		e.finder.findNeighbours(e.sought())
	}
}

// sought returns the positions at which the sites are found.
func (e *Engine) sought() []float64 {
	if e.lockstep > 1 {
		return e.origins
	}
	return e.numbers[position]
}

func (e *Engine) evaluate(row []*pass, q, v []float64, m mode) error {
	if err := e.begin(q, v); err != nil {
		return err
	}
	return e.sweepAll(row, m)
}

// sweepAll runs a row of passes. With tangents, local passes that follow each other run together.
func (e *Engine) sweepAll(row []*pass, m mode) (err error) {
	for err == nil && len(row) > 0 {
		local := 0
		for m.hasTangents() && local < len(row) && row[local].local {
			local++
		}
		if local > 0 {
			err = e.sweepLocally(row[:local], m)
		} else {
			err = e.sweep(row[0], m)
		}
		row = row[max(local, 1):]
	}
	return err
}

// sweep runs one pass over all of its sites.
func (e *Engine) sweep(at *pass, m mode) (err error) {
	if e.parts != nil && m == values {
		return e.sweepInParts(at)
	}
	s := &e.stations[at.number]
	run := func(group int, sites []site) {
		if err == nil {
			err = e.run(at, group, m, sites)
		}
	}
	if at.Groups() == 1 && at.Excluded == nil {
		e.finder.each(at, s.listed, e.sought(), func(sites []site) { run(0, sites) })
		return err
	}
	e.finder.each(at, s.listed, e.sought(), func(sites []site) {
		for k := range sites {
			if arm := sites[k].arms[0]; excludes(s.excluded, sites[k].members[:]) && e.finder.space.Shortest(arm) == arm {
				continue
			}
			group := at.groupOf(s.classes, sites[k].members[:])
			s.waiting[group] = append(s.waiting[group], sites[k])
			if len(s.waiting[group]) == batch {
				run(group, s.waiting[group])
				s.waiting[group] = s.waiting[group][:0]
			}
		}
	})
	for group, sites := range s.waiting {
		if len(sites) > 0 {
			run(group, sites)
			s.waiting[group] = sites[:0]
		}
	}
	return err
}

// machineFor returns the machine of a pass, a group and a mode, loaded with the present values.
func (e *Engine) machineFor(at *pass, group int, m mode) (*machine, error) {
	slot := &e.stations[at.number].machines[group][m]
	if *slot == nil {
		r, err := e.program.routine(at, group, m)
		if err != nil {
			return nil, err
		}
		*slot = &machine{Machine: r.NewMachine(), routine: r}
	}
	if found := *slot; found.loads != e.loads {
		found.Load(e.values.Weights, e.values.Curves)
		found.loads = e.loads
	}
	return *slot, nil
}

// run computes a pass for sites of one group.
func (e *Engine) run(at *pass, group int, mode mode, all []site) error {
	m, err := e.machineFor(at, group, mode)
	if err != nil || m.outputs == nil {
		return err
	}
	if at.Own != nil {
		e.findOwnWeights(at, all)
	}
	for sites := range slices.Chunk(all, m.routine.Width()/e.lockstep) {
		e.gather(m, 0, m.inputs, e.numbers, sites)
		if mode == adjoints {
			e.gather(m, rowsOf(m.inputs), m.outputs, e.adjoints, sites)
		}
		if err := m.Run(len(sites) * e.lockstep); err != nil {
			return err
		}
		switch mode {
		case values:
			e.scatter(m, m.outputs, e.sumsOf, sites)
		case adjoints:
			e.scatter(m, m.moving, e.adjointsOf, sites)
		case arguments:
			e.scatter(m, m.outputs, e.sumsOf, sites)
			for _, l := range m.lookups {
				e.visit(l.curve, m.Output(l.argument)[:len(sites)])
			}
		default:
			e.scatter(m, m.outputs, e.sumsOf, sites)
			e.addTangents(m, sites)
		}
	}
	return nil
}

func (e *Engine) findOwnWeights(at *pass, sites []site) {
	own, n := e.stations[at.number].own, e.system.Len()
	for k := range sites {
		s := &sites[k]
		s.own = int32(own(int(s.members[0])%n, int(s.members[1])%n))
		if s.own != none {
			s.own += int32(at.Own.First)
		}
	}
}
