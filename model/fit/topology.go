package fit

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/bonds"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// prepareWithFoundBonds takes the bonds that the distances show, and lets the forces decide on the doubtful ones.
func prepareWithFoundBonds(recordings []*data.Recording, d model.Design, o Options) (*Problem, error) {
	contacts, err := bonds.Find(recordings[0])
	if err != nil {
		return nil, err
	}
	d.Topology = bonds.Topology(recordings[0].System, contacts)
	p, err := prepare(recordings, d, o)
	if err != nil || !p.mendBonds(contacts) {
		return p, err
	}
	d.Topology = bonds.Topology(recordings[0].System, contacts)
	return prepare(recordings, d, o)
}

// mendBonds turns doubtful contacts into bonds or back, one by one, while that helps a first guess.
// A wrong contact leaves a force on both of its particles, so those whose particles miss most are tried first.
func (p *Problem) mendBonds(contacts []bonds.Contact) (changed bool) {
	const mostChanges, patience = 100, 6
	var doubtful []*bonds.Contact
	for k := range contacts {
		if contacts[k].IsDoubtful {
			doubtful = append(doubtful, &contacts[k])
		}
	}
	if doubtful == nil {
		return false
	}
	guess := func() roughFit { return p.guessWith(bonds.Topology(p.recordings[0].System, contacts)) }
	best := guess()
	helps := func(c *bonds.Contact) bool {
		c.IsBond = !c.IsBond
		if trial := guess(); trial.isBelow(best.goodness) {
			best = trial
			return true
		}
		c.IsBond = !c.IsBond
		return false
	}
	suspicion := func(c *bonds.Contact) float64 { return min(best.misses[c.Names[0]], best.misses[c.Names[1]]) }
	for range mostChanges {
		slices.SortStableFunc(doubtful, func(a, b *bonds.Contact) int { return cmp.Compare(suspicion(b), suspicion(a)) })
		if !slices.ContainsFunc(doubtful[:min(patience, len(doubtful))], helps) {
			break
		}
		changed = true
	}
	return changed
}

// A roughFit is the goodness of a regression, with each particle's squared miss by name.
type roughFit struct {
	goodness
	misses map[string]float64
}

// guessWith regresses a sample of the data on a table with another topology.
func (p *Problem) guessWith(topology data.Topology) roughFit {
	const leastFrames = 8
	d, rough := p.data.Design, roughFit{goodness: failed, misses: map[string]float64{}}
	d.Topology = topology
	r := p.residualsOf(p.data.Train, p.motion).sampleOf(max(trialPositions, leastFrames*d.Particles))
	g, err := guessPairs(d, d.Describe(leastsq.Trajectories(r.windows, 0), 0), r)
	if err != nil || topology.Bonds == nil {
		return rough
	}
	for i, part := range g.misses.Parts {
		for _, residual := range part.Residuals {
			rough.misses[r.windows[i].System.Names[residual.Particle]] += r3.Norm2(residual.Miss)
		}
	}
	rough.goodness = g.goodness
	return rough
}

// withBestExclusion returns the problem in which the pair potential begins as many bonds apart as
// a first guess prefers. Force fields differ in that, and a data file does not say.
func (p *Problem) withBestExclusion() (*Problem, error) {
	if p.data.Design.Topology.Bonds == nil {
		return p, nil
	}
	d := p.design
	if d.Topology.Excluded == 0 {
		d.Topology.Excluded = p.bestExclusion()
	}
	if d.Topology.Excluded != max(p.data.Design.Topology.Excluded, 1) {
		other, err := prepare(p.recordings, d, p.options)
		if err == nil {
			p = other
		} else if p.options.Initial != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Problem) noteTopology() {
	topology := p.data.Design.Topology
	if topology.Bonds == nil {
		return
	}
	apart := [...]string{"one bond", "one bond", "one or two bonds", "up to three bonds"}[topology.Excluded]
	sites := fmt.Sprintf("%d bonds and %d angles", countSites(topology.Bonds), countSites(topology.Angles))
	if topology.Dihedrals != nil {
		sites += fmt.Sprintf(", with %d dihedrals", countSites(topology.Dihedrals))
	}
	p.data.Survey.Notes = append(p.data.Survey.Notes, "the topology has "+sites+", and particles that are "+apart+" apart have no pair potential")
}

// bestExclusion returns the design's own, unless another is clearly better.
func (p *Problem) bestExclusion() int {
	const mostExcluded = 3
	topology := p.data.Design.Topology
	own := max(topology.Excluded, 1)
	best, least := own, p.guessWith(topology).goodness
	for topology.Excluded = 1; topology.Excluded <= mostExcluded; topology.Excluded++ {
		if topology.Excluded == own {
			continue
		}
		if other := p.guessWith(topology); other.isBelow(least) {
			best, least = topology.Excluded, other.goodness
		}
	}
	return best
}

func countSites(kinds []data.Bonded) (count int) {
	for _, kind := range kinds {
		count += len(kind.Sites)
	}
	return count
}

// shownMolecules returns the bonds that the distances show, unless they are as many as a crystal has.
func (p *Problem) shownMolecules() data.Topology {
	first := p.recordings[0]
	contacts, _ := bonds.Find(first) // without any, there is no bond
	found := bonds.Topology(first.System, contacts)
	if isCrystal(countSites(found.Bonds), first.System.Len()) {
		return data.Topology{}
	}
	return found
}

func isCrystal(bonds, particles int) bool {
	const mostBondsInMolecules = 1.5 // for each particle
	return float64(bonds) > mostBondsInMolecules*float64(particles)
}

// doubtTopology adds to a poor verdict what may be wrong with the topology.
func (p *Problem) doubtTopology(v *Verdict) {
	switch {
	case p.data.Design.Topology.Bonds == nil || v.Grade == Explained || v.Advice() != nil:
	case p.options.FindTopology:
		v.report(Finding{Kind: "bonds_taken_alike"})
	default:
		v.report(Finding{Kind: "doubtful_topology"})
	}
}
