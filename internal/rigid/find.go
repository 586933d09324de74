// Package rigid finds the rigid links and the pinned particles that trajectories show.
package rigid

import (
	"cmp"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// Evidence is runs of frames, each of one system, with the deviation of the noise in a coordinate.
type Evidence struct {
	Trajectories []data.Trajectory
	Noise        float64
	// AfterKicks has, for Brownian motion, the frame that follows each one of each excerpt.
	AfterKicks [][]data.State
}

const (
	// A real bearing has play. So a length or a place counts as steady if it varies by under mostPlay
	// of the motion, or by under noiseDeviations times the noise.
	mostPlay, noiseDeviations = 0.02, 4
	// A motion must be clearMotion times that noise to show anything.
	clearMotion = 3
	// A link with over slightPlay may stretch by at most looserBy times what the steadiest link does.
	// Any looser is a stiff spring.
	slightPlay, looserBy = 1e-3, 5
	// Brownian kicks stretch a free pair as much as they turn it, and a link by under mostKickAlong of that.
	mostKickAlong = 0.1
	// mostParticles can be searched pair by pair.
	mostParticles = 2000
	// A glimpse of so many frames rules most pairs out.
	glimpse = 10
)

// Complete returns a linkage with the links that the evidence shows, or the pins, or both. Of a
// rigid body it takes the shortest links that hold it.
func (e Evidence) Complete(l data.Linkage, findLinks, findFixed bool) (data.Linkage, error) {
	if n := e.Trajectories[0].System.Len(); findLinks && n > mostParticles {
		return l, fault.Input("links: %d particles are over the limit of %d for auto: list the links", n, mostParticles)
	}
	if findFixed {
		l.Fixed = e.pinned()
	}
	if findLinks {
		l.Links = shortestIndependent(e.rigidPairs(), l.Fixed, e.Trajectories[0])
	}
	return l, l.Check()
}

// Yielding returns the links of a linkage whose lengths vary, and the pins that move.
func (e Evidence) Yielding(l data.Linkage) (yielding data.Linkage) {
	excerpts := e.indexed(math.MaxInt)
	for _, link := range l.Links {
		if s := excerpts.swingOf(link); !s.isUnkicked && !e.isSteady(s.stretch, s.turn) {
			yielding.Links = append(yielding.Links, link)
		}
	}
	pinned := e.pinned()
	for _, name := range l.Fixed {
		if !slices.Contains(pinned, name) {
			yielding.Fixed = append(yielding.Fixed, name)
		}
	}
	return yielding
}

func (e Evidence) isSteady(spread, motion float64) bool {
	return spread <= max(mostPlay*motion, noiseDeviations*e.Noise)
}

func (e Evidence) moves(spread float64) bool { return spread > clearMotion*noiseDeviations*e.Noise }

func (e Evidence) isRigid(s swing) bool {
	return s.isUnkicked || (e.moves(s.turn) && e.isSteady(s.stretch, s.turn))
}

// rigidPairs returns all that keep their distance while they turn.
func (e Evidence) rigidPairs() []swing {
	system, excerpts, glimpses := e.Trajectories[0].System, e.indexed(math.MaxInt), e.indexed(glimpse)[:1]
	var swings []swing
	for j := range system.Len() {
		for i := range j {
			pair := [2]string{system.Name(i), system.Name(j)}
			if rough := glimpses.swingOf(pair); rough.stretch > rough.turn/2 && !rough.isUnkicked {
				continue
			}
			if s := excerpts.swingOf(pair); e.isRigid(s) {
				swings = append(swings, s)
			}
		}
	}
	if swings == nil {
		return nil
	}
	steadiest := slices.MinFunc(swings, func(a, b swing) int { return cmp.Compare(a.stretch, b.stretch) })
	return slices.DeleteFunc(swings, func(s swing) bool {
		return !s.isUnkicked && s.stretch > max(slightPlay*s.turn, looserBy*steadiest.stretch, noiseDeviations*e.Noise)
	})
}

// pinned returns the particles that are steady beside the typical one of those that move.
func (e Evidence) pinned() (names []string) {
	system, excerpts := e.Trajectories[0].System, e.indexed(math.MaxInt)
	var spreads, motions []float64
	for i := range system.Len() {
		spreads = append(spreads, excerpts.spreadOfPlace(system.Name(i)))
		if e.moves(spreads[i]) {
			motions = append(motions, spreads[i])
		}
	}
	if motions == nil {
		return nil
	}
	typical := sample.Median(motions)
	for i, spread := range spreads {
		if e.isSteady(spread, typical) {
			names = append(names, system.Name(i))
		}
	}
	return names
}
