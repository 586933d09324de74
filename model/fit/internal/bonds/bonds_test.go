package bonds

import (
	"math"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// resting returns frames of particles that rest on a line.
func resting(frames int, places ...float64) *data.Recording {
	var state data.State
	for _, x := range places {
		state.Q = append(state.Q, x, 0, 0)
	}
	system := &data.System{Masses: slices.Repeat([]float64{1}, len(places))}
	return data.Trajectory{System: system, Interval: 1, Frames: slices.Repeat([]data.State{state}, frames)}.Recording()
}

func TestAChainHasABondBetweenNeighboursAndAnAngleAtEachJoint(t *testing.T) {
	r := resting(10, 0, 1, 2, 3)
	found := Topology(r.System, testkit.Must(Find(r)))
	if len(found.Bonds[0].Sites) != 3 || len(found.Angles[0].Sites) != 2 {
		t.Error(found)
	}
}

func TestWhenTwoParticlesAreInContact(t *testing.T) {
	testkit.From(t, "enough frames", 10, func(frames int) bool {
		_, err := Find(resting(frames, 0, 1))
		return err == nil
	})
	testkit.Under(t, "near", 2.5, func(gap float64) bool { return len(contactsIn(resting(2, 0, 1, 2, 2+gap).Frames)) == 3 })
	testkit.Under(t, "a short cut", 0.9, func(d float64) bool { return hasShortCut(map[int]float64{7: 0.5}, map[int]float64{7: d}, 1) })
}

func TestWhenAContactIsABond(t *testing.T) {
	alone := func(deviation float64) Contact {
		c := Contact{mean: 1, deviation: deviation}
		classify([]*Contact{&c})
		return c
	}
	testkit.Under(t, "a bond", 0.2, func(deviation float64) bool { return alone(deviation).IsBond })
	testkit.From(t, "doubtful", 0.05, func(deviation float64) bool { return alone(deviation).IsDoubtful })
	fitsMixture := func(loose int, play float64) bool {
		var contacts []*Contact
		for k := range 20 + loose {
			c := &Contact{mean: 1 + 0.01*math.Sin(float64(k)), deviation: 0.01 + 0.001*math.Cos(float64(k)), IsBond: k < 20}
			if !c.IsBond {
				c.deviation = play * c.mean
			}
			contacts = append(contacts, c)
		}
		classify(contacts)
		return contacts[0].IsBond && contacts[0].IsDoubtful
	}
	testkit.From(t, "enough loose ones for a mixture", 10, func(loose int) bool { return fitsMixture(loose, 0.4) })
	testkit.From(t, "loose", 0.15, func(play float64) bool { return fitsMixture(10, play) })
}
