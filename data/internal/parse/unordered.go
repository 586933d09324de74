package parse

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/text"
)

// An unorderedRow is a row of a table, which may come in any order. Its stamp says which
// frame it belongs to.
type unorderedRow struct {
	Stamp
	sighting
	particle int32
	force    *[3]float64
	facts    *frameFacts
}

func (t *Table) addUnordered(r *stampedRow) error {
	s := t.seriesNamed(r.series)
	index, err := t.admit(s, &r.row)
	unordered := unorderedRow{Stamp: r.Stamp, sighting: r.sighting, particle: index, facts: r.facts}
	if r.force.given {
		unordered.force = new(r.force.value)
	}
	s.unordered = append(s.unordered, unordered)
	return err
}

// A key picks the part of a stamp that tells frames apart.
type key func(Stamp) float64

func byTime(s Stamp) float64  { return s.Time }
func byCount(s Stamp) float64 { return s.Count }

// A group is the rows of one frame, by particle and then in the order of the file.
type group []*unorderedRow

func groupRows(rows []unorderedRow, by key) (groups []group) {
	sorted := make(group, len(rows))
	for i := range rows {
		sorted[i] = &rows[i]
	}
	slices.SortFunc(sorted, func(a, b *unorderedRow) int {
		return cmp.Or(cmp.Compare(by(a.Stamp), by(b.Stamp)), cmp.Compare(a.particle, b.particle), a.line-b.line)
	})
	first := 0
	for i := 1; i <= len(sorted); i++ {
		if i == len(sorted) || cmp.Compare(by(sorted[i].Stamp), by(sorted[first].Stamp)) != 0 {
			groups = append(groups, sorted[first:i:i])
			first = i
		}
	}
	return groups
}

// repeats counts the rows whose particle is already in their frame.
func repeats(groups ...group) (count int) {
	for _, g := range groups {
		for i := 1; i < len(g); i++ {
			if g[i].particle == g[i-1].particle {
				count++
			}
		}
	}
	return count
}

// chooseKey prefers the time. The counter serves where times are missing, too coarse
// to tell frames apart, or differ within a frame.
func chooseKey(rows []unorderedRow) key {
	lacks := func(by key) bool {
		return slices.ContainsFunc(rows, func(r unorderedRow) bool { return math.IsNaN(by(r.Stamp)) })
	}
	switch {
	case lacks(byTime):
		return byCount
	case lacks(byCount):
		return byTime
	}
	timed, counted := groupRows(rows, byTime), groupRows(rows, byCount)
	if surplus := repeats(timed...) - repeats(counted...); surplus > 0 || (surplus == 0 && inOrderOfTime(counted)) {
		return byCount
	}
	return byTime
}

// inOrderOfTime reports whether each group's times end before the next one's begin.
func inOrderOfTime(groups []group) bool {
	earlier := func(a, b *unorderedRow) int { return cmp.Compare(a.Time, b.Time) }
	for i := 1; i < len(groups); i++ {
		if slices.MaxFunc(groups[i-1], earlier).Time >= slices.MinFunc(groups[i], earlier).Time {
			return false
		}
	}
	return true
}

// gatherUnorderedRows makes frames of a series' unordered rows.
func (t *Table) gatherUnorderedRows(s *Series) error {
	if s.unordered == nil {
		return nil
	}
	t.countCoarseFrames(s)
	by := chooseKey(s.unordered)
	passes := [][]group{groupRows(s.unordered, by)}
	if repeats(passes[0]...) > 0 {
		passes = splitIntoPasses(s, by)
	}
	for _, groups := range passes {
		t.dropIdenticalRows(groups)
		if err := t.splitTracks(s, groups, by); err != nil {
			return err
		}
		for _, g := range groups {
			s.Frames = append(s.Frames, t.frameOf(g))
		}
	}
	s.unordered = nil
	return nil
}

// frameOf makes a frame of a group, with the earliest of the rows' times, and their count if
// they share one.
func (t *Table) frameOf(g group) *Frame {
	f := &Frame{Stamp: g[0].Stamp, Path: t.Path, Line: g[0].line, Q: make([]float64, 0, 3*len(g))}
	for _, r := range g {
		if r.Time > f.Time || r.Time < f.Time {
			t.note("times differ within a frame, so the frame counter groups the rows")
		}
		f.Time, f.Line = min(f.Time, r.Time), min(f.Line, r.line)
		if r.Count != f.Count {
			f.Count = math.NaN()
		}
		f.append(r.particle, &r.sighting)
		if r.force != nil {
			f.F = append(f.F, r.force[:]...)
		}
	}
	if facts := g[0].facts; facts != nil {
		f.Box = facts.box
		differs := func(r *unorderedRow) bool { return r.facts.energy != facts.energy } // as each particle's own would
		if facts.energy.Given && !slices.ContainsFunc(g, differs) {
			f.Energy = new(facts.energy.Value)
		}
	}
	return f
}

// splitIntoPasses cuts the file wherever it starts over: at a row that repeats an
// earlier one's particle and stamp, when most others of that frame repeat too.
func splitIntoPasses(s *Series, by key) (passes [][]group) {
	type place struct {
		stamp    float64
		particle int32
	}
	placeOf := func(r unorderedRow) place { return place{by(r.Stamp), r.particle} }
	remaining, members := map[place]int{}, map[float64][]int32{}
	for _, r := range s.unordered {
		remaining[placeOf(r)]++
	}
	startsOver := func(stamp float64) bool {
		again := 0
		for _, particle := range members[stamp] {
			again += min(remaining[place{stamp, particle}], 1)
		}
		return 2*again > len(members[stamp]) && again >= 2
	}
	first := 0
	seen, judged := map[place]bool{}, map[float64]bool{}
	for i, r := range s.unordered {
		at := placeOf(r)
		if seen[at] && !judged[at.stamp] {
			judged[at.stamp] = true
			if startsOver(at.stamp) {
				passes = append(passes, groupRows(s.unordered[first:i], by))
				first = i
				seen, judged, members = map[place]bool{}, map[float64]bool{}, map[float64][]int32{}
			}
		}
		if !seen[at] {
			seen[at] = true
			members[at.stamp] = append(members[at.stamp], r.particle)
		}
		remaining[at]--
	}
	return append(passes, groupRows(s.unordered[first:], by))
}

func (t *Table) dropIdenticalRows(groups []group) {
	dropped := 0
	for i, g := range groups {
		groups[i] = slices.CompactFunc(g, func(a, b *unorderedRow) bool { return a.particle == b.particle && a.q == b.q })
		dropped += len(g) - len(groups[i])
	}
	if dropped > 0 {
		t.note("%d rows repeat another one exactly, and were dropped", dropped)
	}
}

// maxBranches bounds the spots of one track in one frame.
const maxBranches = 64

// splitTracks gives each branch of a track that splits a particle of its own. The
// track goes on along the nearest one.
func (t *Table) splitTracks(s *Series, groups []group, by key) error {
	if repeats(groups...) == 0 {
		return nil
	}
	if err := t.refuseRepeats(s, groups, by); err != nil {
		return err
	}
	last, branches := map[int32]group{}, map[int32]int{}
	var split []string
	for _, g := range groups {
		for first, end := 0, 0; first < len(g); first = end {
			track := g[first].particle
			for end < len(g) && g[end].particle == track {
				end++
			}
			spots := g[first:end]
			if len(spots) > maxBranches {
				return t.duplicateError(s, spots[0], spots[1], by)
			}
			for _, unlinked := range link(last[track], spots) {
				branches[track]++
				if branches[track] == 2 {
					split = append(split, s.Particles[track].Name)
				}
				unlinked.particle = s.branch(track, branches[track])
			}
			last[track] = spots
		}
	}
	t.note("tracks that split were cut into branches, named like %s/2: %s", text.Clip(split[0]), text.Some(split))
	return nil
}

// branch returns the particle for the nth branch of a track, the first being itself.
func (s *Series) branch(track int32, n int) int32 {
	if n == 1 {
		return track
	}
	p := s.Particles[track]
	for {
		p.Name = fmt.Sprintf("%s/%d", p.Name, n)
		if _, taken := s.particleIndex[p.Name]; !taken {
			return s.index(p)
		}
	}
}

// link gives each spot the particle of the nearest earlier spot, closest pairs first. It returns the spots left over.
func link(earlier, spots group) group {
	earlier, spots = slices.Clone(earlier), slices.Clone(spots)
	for len(earlier) > 0 && len(spots) > 0 {
		from, to, least := 0, 0, math.Inf(1)
		for i, a := range earlier {
			for j, b := range spots {
				if distance := floats.Distance(a.q[:], b.q[:], 2); distance < least {
					from, to, least = i, j, distance
				}
			}
		}
		spots[to].particle = earlier[from].particle
		earlier, spots = slices.Delete(earlier, from, from+1), slices.Delete(spots, to, to+1)
	}
	return spots
}

// refuseRepeats accepts repeated particles as split tracks only if a tracker wrote
// them, or if they are a minority that lasts for more than a frame.
func (t *Table) refuseRepeats(s *Series, groups []group, by key) error {
	var a, b *unorderedRow
	frames, rows := 0, 0
	for _, g := range groups {
		if repeats(g) == 0 {
			continue
		}
		frames++
		rows += len(g)
		for i := 1; a == nil; i++ {
			if g[i].particle == g[i-1].particle {
				a, b = g[i-1], g[i]
			}
		}
	}
	if t.tracked || (frames > 1 && 3*repeats(groups...) < rows) {
		return nil
	}
	return t.duplicateError(s, a, b, by)
}

func (t *Table) duplicateError(s *Series, a, b *unorderedRow, by key) error {
	if s.Particles[a.particle].Name == "" {
		return t.errorf(b.line, "the header does not say which particle a row is, and line %d has the same time: "+
			"add a column named particle (link the spots into tracks first)", a.line)
	}
	return t.errorf(b.line, "duplicate row: particle %s at time or step %g is also on line %d, at another position: "+
		"remove one, or tell separate runs apart by a column named trajectory",
		text.Clip(s.Particles[a.particle].Name), by(a.Stamp), a.line)
}
