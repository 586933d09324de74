package rigid

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// filmed has 200 frames of particles in a plane, which a function places at each angle.
func filmed(noise float64, place func(angle float64) []complex128) Evidence {
	rng, excerpt := rand.New(rand.NewPCG(1, 2)), data.Trajectory{System: &data.System{Masses: make([]float64, len(place(0)))}}
	for frame := range 200 {
		var q []float64
		for _, z := range place(2 * math.Pi * float64(frame) / 20) { // every twentieth frame is the same
			q = append(q, real(z)+noise*rng.NormFloat64(), imag(z)+noise*rng.NormFloat64(), 0)
		}
		excerpt.Frames = append(excerpt.Frames, data.State{Q: q})
	}
	return Evidence{Trajectories: []data.Trajectory{excerpt}, Noise: noise}
}

func polar(r, angle float64) complex128 { return complex(r*math.Cos(angle), r*math.Sin(angle)) }

// kicked has a pair whose length doubles, and which each kick stretches by a share of its turn.
func kicked(share float64) Evidence {
	const turn = 0.1
	pair := func(along, across float64) Evidence {
		return filmed(0, func(a float64) []complex128 {
			r := 1 + a/(20*math.Pi)
			return []complex128{0, polar(r+along, a+across/r)}
		})
	}
	e := pair(0, 0)
	e.AfterKicks = [][]data.State{pair(share*turn, turn).Trajectories[0].Frames}
	return e
}

func TestWhatIsFound(t *testing.T) {
	stretching := func(by float64) func(float64) []complex128 {
		return func(a float64) []complex128 { return []complex128{0, polar(1+by*math.Sin(3*a), a)} }
	}
	swinging := func(by float64) func(float64) []complex128 {
		return func(a float64) []complex128 { return []complex128{0, polar(1, by*math.Sin(a))} }
	}
	wobbling := func(by float64) func(float64) []complex128 {
		return func(a float64) []complex128 { return []complex128{polar(by, 2*a), polar(by, 2*a) + polar(1, a)} }
	}
	for name, c := range map[string]struct {
		Evidence
		want string
	}{
		"a link with play":          {filmed(0, stretching(0.015)), "{[[0 1]] [0] <nil>}"},
		"a spring":                  {filmed(0, stretching(0.025)), "{[] [0] <nil>}"},
		"a link that creeps":        {kicked(0.09), "{[[0 1]] [0] <nil>}"},
		"a spring that is kicked":   {kicked(0.11), "{[] [0] <nil>}"},
		"a swing above the noise":   {filmed(1e-3, swinging(0.02)), "{[[0 1]] [0] <nil>}"},
		"a swing within the noise":  {filmed(1e-3, swinging(0.008)), "{[] [] <nil>}"},
		"a stretch within noise":    {filmed(0.02, stretching(0.03)), "{[[0 1]] [0] <nil>}"},
		"a stretch above the noise": {filmed(0.02, stretching(0.09)), "{[] [0] <nil>}"},
		"a pivot with play":         {filmed(0, wobbling(0.015)), "{[[0 1]] [0] <nil>}"},
		"a pivot that moves":        {filmed(0, wobbling(0.025)), "{[[0 1]] [] <nil>}"},
		"two that move in step": {filmed(0, func(a float64) []complex128 {
			return []complex128{polar(1, a), 3 + polar(1, a)}
		}), "{[] [] <nil>}"},
		"a joint that is nearly straight": {filmed(1e-3, func(a float64) []complex128 {
			return []complex128{0, polar(1, math.Sin(a)), polar(1, math.Sin(a)) + polar(0.7, 1.1*math.Sin(a))}
		}), "{[[0 1] [1 2]] [0] <nil>}"},
		"a stiff spring beside a link": {filmed(0, func(a float64) []complex128 {
			return []complex128{0, polar(1, a), polar(1, a) + polar(1+0.005*math.Sin(3*a), -2*a)}
		}), "{[[0 1]] [0] <nil>}"},
		"a bent joint with some play": {filmed(1e-3, func(a float64) []complex128 {
			return []complex128{0, polar(1, a), polar(1, a) + polar(1, a+0.6+0.02*math.Sin(3*a))}
		}), "{[[0 1] [1 2]] [0] <nil>}"},
		"a plate needs one diagonal": {filmed(1e-4, func(a float64) []complex128 {
			return []complex128{0, polar(1, a), polar(1.4, a+0.7), polar(0.8, a+1.6)}
		}), "{[[0 1] [1 2] [0 3] [1 3] [2 3]] [0] <nil>}"},
	} {
		if got := fmt.Sprint(testkit.Must(c.Complete(data.Linkage{}, true, true))); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestListedLinksAreVetted(t *testing.T) {
	e := filmed(0, func(a float64) []complex128 { return []complex128{0, polar(1, a), polar(1, a) + polar(1, 2*a)} })
	listed := data.Linkage{Links: [][2]string{{"0", "1"}, {"0", "2"}}, Fixed: []string{"0", "2"}}
	if got := fmt.Sprint(e.Yielding(listed)); got != "{[[0 2]] [2] <nil>}" {
		t.Errorf("yielding: %s", got)
	}
	system, rod := e.Trajectories[0].System, data.Linkage{Links: [][2]string{{"0", "1"}, {"1", "2"}, {"0", "2"}}}
	testkit.BadInput(t, Check(rod, system, []float64{0, 0, 0, 1, 1e-5, 0, 2, 0, 0}), "between 0 and 2", "remove")
	testkit.Must(0, Check(rod, system, []float64{0, 0, 0, 1, 1e-3, 0, 2, 0, 0}))
	testkit.BadInput(t, Check(data.Linkage{Fixed: []string{"x"}}, system, nil), `no particle "x"`)
}

func TestAnUnseenPivotIsLocated(t *testing.T) {
	arc := func(a float64) []complex128 {
		return []complex128{complex(math.Cos(a), 0.5*math.Sin(a)), 3 + 2i + polar(0.5, math.Sin(a))}
	}
	name, pivot, found := filmed(1e-4, arc).UnseenPivot()
	if !found || name != "1" {
		t.Fatal(name, found)
	}
	testkit.Close(t, "pivot", []float64{pivot.X, pivot.Y, pivot.Z}, []float64{3, 2, 0}, 1e-3)
	ellipse := func(a float64) []complex128 { return []complex128{complex(math.Cos(a), 0.8*math.Sin(a))} }
	if _, _, found := filmed(1e-4, ellipse).UnseenPivot(); found {
		t.Error("an ellipse has a pivot")
	}
}

func TestAPairAcrossHalfAPeriodicBoxIsNoLink(t *testing.T) {
	for apart, want := range map[float64]int{4.4: 1, 5: 0} {
		e := filmed(0, func(a float64) []complex128 { return []complex128{0, polar(apart, 0.1*math.Sin(a)) + 1e-3} })
		e.Trajectories[0].System.Box = data.Box{Vectors: [3][3]float64{{10}, {0, 10}}, Periodic: [3]bool{true, true}}
		if links := testkit.Must(e.Complete(data.Linkage{}, true, false)).Links; len(links) != want {
			t.Errorf("%g apart: %v", apart, links)
		}
	}
}
