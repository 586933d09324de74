package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mclnn-go/mclnn/internal/option"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/spline"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// Where no cutoff is given, the data choose it by its profile likelihood. A pair law is regressed under
// each trial cutoff, and the search widens until the force has ended.

const (
	// The search looks lookAhead times as far as the force seems to reach, which spans any gap between shells of neighbours.
	lookAhead, mostWidenings = 1.5, 4
	// It comes back in steps of the factor scanStep.
	scanStep = 1.07
	// A force that fades into the noise goes on unseen, so its cutoff is fadingMargin times as far.
	fadingMargin = 1.15
	// Chance lowers χ² by less than gainByChance.
	gainByChance = 30
	// Where a pair law leaves misfit, a longer one always takes a little of it. Under gainByMisfit is no gain then.
	gainByMisfit = 0.1
	// searchedPositions are regressed. Of smooth motion there are more, since only the calmShare of the particles count.
	searchedPositions, smoothPositions, calmShare = 3000, 6000, 0.2
)

// withChosenCutoff returns the problem with the cutoff that the data show, if it has only a first guess.
func (p *Problem) withChosenCutoff() (*Problem, error) {
	if !p.data.CutoffIsOpen {
		return p, nil
	}
	cutoff, how, err := p.newCutoffSearch().choose()
	if err != nil {
		return nil, fault.Input("%s: %w", p.data.Describe(), err)
	}
	d := p.design
	d.Pairing.Cutoff = cutoff
	if p, err = prepare(p.recordings, d, p.options); err != nil {
		return nil, err
	}
	p.data.Survey.Notes = append(p.data.Survey.Notes, fmt.Sprintf("the cutoff is %g, %s", cutoff, how))
	return p, nil
}

// A cutoffSearch regresses a sample of the data under trial cutoffs.
type cutoffSearch struct {
	residuals
	// model has the pair law, and the first guess of the cutoff.
	model model.Model
	// hasMisfit says that the residuals are no noise, but forces that are not between pairs.
	// isDear says that the fit's cost grows with the sixth power of the cutoff.
	hasMisfit, isDear bool

	// reach is how far the splines go. They stay as they are for any shorter cutoff, so that only the tail changes.
	reach float64
	// count is the number of residuals.
	count float64
}

func (p *Problem) newCutoffSearch() *cutoffSearch {
	d := p.data.Design
	withEnergies, _ := framesWithEnergies(p.data.Train)
	s := &cutoffSearch{model: model.Model{Design: tabular(d), Training: p.data.Training}, isDear: has(d, lagrangian.SumsTriples)}
	s.hasMisfit = withEnergies != nil || has(d, lagrangian.ManyBody)
	t, positions := p.motion.traits(), searchedPositions
	if t.random { // kicks are most of each residual
		positions *= 10
	}
	s.residuals = p.residualsOf(p.data.Train, p.motion).sampleOf(positions)
	if t.inertia && !t.random { // the stencil of a thermostat suits any smooth motion
		if windows := p.data.Trial(false, smoothPositions); len(windows) > 0 {
			dataset.Calmest(windows, calmShare)
			s.windows, s.motion = windows, thermal{kind: thermostat{}, barostat: p.data.Plan.Barostat}
		}
	}
	return s
}

// choose returns the cutoff, and says how it was found.
func (s *cutoffSearch) choose() (cutoff float64, how string, err error) {
	first := s.model.Design.Pairing.Cutoff
	s.reach = lookAhead * first
	found := s.scan()
	if s.count == 0 {
		return 0, "", errors.New("no pair law can be regressed on these data, so they show no cutoff: give " + option.Cutoff)
	}
	for widenings := 0; found.shortest*scanStep*fadingMargin > s.reach; widenings++ {
		if widenings == mostWidenings {
			return 0, "", fmt.Errorf("the force has not ended at a distance of %.3g, as that of charges never does: "+
				"give "+option.Cutoff+", to fit the part within that", s.reach)
		}
		s.reach *= lookAhead
		found = s.scan()
	}
	if end, least := s.narrowDown(found.best/scanStep, min(found.best*scanStep, s.reach)); s.isWorse(found.atReach, least) {
		return s.roundest(end, least), "where the data show that the force ends", nil
	}
	if round, exists := s.roundNear(found); exists {
		return round, "beyond which the data show no force", nil
	}
	cutoff = fadingMargin * found.shortest
	if !s.isDear { // a wider one does no harm, and the fit may see more than the search
		cutoff = max(cutoff, first)
	}
	return rounded(cutoff, 3), "beyond which the data show no force", nil
}

// A profile sums up the misfits of trial cutoffs.
type profile struct {
	// shortest is the last that does as well as the reach, whose misfit is atReach. best is the same, unless one does clearly better.
	best, shortest, atReach float64
}

// scan tries ever shorter cutoffs, from the reach down, until they are far worse.
func (s *cutoffSearch) scan() profile {
	p := profile{best: s.reach, shortest: s.reach, atReach: s.misfit(s.reach)}
	least := p.atReach
	for trial := s.reach / scanStep; trial > s.leastDistance(); trial /= scanStep {
		misfit := s.misfit(trial)
		if s.isHopeless(misfit, p.atReach) {
			break
		}
		if !s.isWorse(misfit, p.atReach) {
			p.shortest = trial
		}
		if misfit < least {
			p.best, least = trial, misfit
		}
	}
	if !s.isWorse(p.atReach, least) {
		p.best = p.shortest
	}
	return p
}

// isWorse reports whether a misfit is above another by a clear margin.
func (s *cutoffSearch) isWorse(misfit, other float64) bool { return s.exceeds(misfit, other, 1) }

// isHopeless reports whether it is so far above that no shorter cutoff can do.
func (s *cutoffSearch) isHopeless(misfit, other float64) bool {
	const marginsOfHopeless = 10
	return s.exceeds(misfit, other, marginsOfHopeless)
}

func (s *cutoffSearch) exceeds(misfit, other, margins float64) bool {
	share := gainByChance / s.count
	if s.hasMisfit {
		share = max(share, gainByMisfit)
	}
	return misfit > (1+margins*share)*other+leastsq.FinestForce*leastsq.FinestForce
}

// narrowDown returns the cutoff of least misfit in a bracket, and that misfit, by golden-section search.
func (s *cutoffSearch) narrowDown(low, high float64) (cutoff, least float64) {
	const steps = 12
	cutoff = high - (high-low)/math.Phi
	least = s.misfit(cutoff)
	for range steps {
		other := low + high - cutoff
		if misfit := s.misfit(other); misfit < least {
			cutoff, other, least = other, cutoff, misfit
		}
		if other < cutoff {
			low = other
		} else {
			high = other
		}
	}
	return cutoff, least
}

// roundest returns the cutoff with the fewest digits that fits as well. People choose such numbers for their simulations.
func (s *cutoffSearch) roundest(cutoff, least float64) float64 {
	const mostDigits = 5
	for digits := 1; digits < mostDigits; digits++ {
		if round := rounded(cutoff, digits); isNearly(round, cutoff) && !s.isWorse(s.misfit(round), least) {
			return round
		}
	}
	return rounded(cutoff, mostDigits)
}

// roundNear returns a cutoff such as 2.5 or 4 near the shortest, if the data are so exact that they could hide next to no force.
func (s *cutoffSearch) roundNear(found profile) (cutoff float64, exists bool) {
	half := math.Pow(10, math.Floor(math.Log10(found.shortest))) / 2
	cutoff = rounded(half*math.Floor(fadingMargin*found.shortest/half), 2)
	return cutoff, found.hidesNothing() && cutoff > found.shortest/scanStep && !s.isWorse(s.misfit(cutoff), found.atReach)
}

func isNearly(round, cutoff float64) bool {
	const mostRounding = 0.03
	return math.Abs(round/cutoff-1) < mostRounding
}

func (p profile) hidesNothing() bool {
	const errorOfExactData = 0.003
	return p.atReach < errorOfExactData*errorOfExactData
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it was just formatted
	return x
}

// leastDistance returns that of any pair in the data, or else half the first guess of the cutoff.
func (s *cutoffSearch) leastDistance() float64 {
	least := s.model.Design.Pairing.Cutoff / 2
	for _, coverage := range s.model.Training.Distances {
		if low, high := coverage.Extent(); high > 0 {
			least = min(least, low)
		}
	}
	return least
}

// misfit returns the share of the squared residuals that the best pair law leaves under a cutoff. It is 1 if the regression fails.
func (s *cutoffSearch) misfit(cutoff float64) float64 {
	m := s.model
	m.Design.Pairing.Cutoff = cutoff
	table, err := newTable(m, s.windows, s.workers)
	if err != nil {
		return 1
	}
	splines := slices.Clone(table.Splines)
	for kind, pair := range table.Pairs() {
		splines[kind].Basis = spline.NewBasis(s.leastDistance()/margin, s.reach, pair.Size())
	}
	e := estimate{residuals: s.residuals, law: table.Rebased(splines), parameters: make([]float64, table.Size())}
	at, err := e.objective(e.matching()).At(e.parameters)
	if err != nil {
		return 1
	}
	_, left, err := at.Step(0)
	if err != nil {
		return 1
	}
	s.count = at.Count
	return max(left/at.Value(), 0)
}
