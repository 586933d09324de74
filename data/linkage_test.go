package data

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func hanging(links ...[2]string) *Law {
	return &Law{Potentials: []Potential{Spring{Power: 2}}, Field: [3]float64{0, -10}, Linkage: Linkage{Links: links, Fixed: []string{"0"}}}
}

func TestAPendulumHasThePeriodOfTheEllipticIntegral(t *testing.T) {
	const length, amplitude, steps = 2, 2.5, 20_000
	period := 4 * math.Sqrt(length/10.0) * mathext.CompleteK(math.Pow(math.Sin(amplitude/2), 2))
	bobX, bobY := length*math.Sin(amplitude), -length*math.Cos(amplitude)
	start := State{Q: []float64{0, 0, 0, bobX, bobY, 0}, V: make([]float64, 6)}
	start.V[0], start.V[3], start.V[4] = 1, start.Q[3], start.Q[4] // the pin and the link forbid all of this
	sim := testkit.Must(hanging([2]string{"0", "1"}).Start(&System{Masses: []float64{1, 3}}, start, period/4/steps))
	states, _, err := Record(sim, 2, steps)
	end := testkit.Must(states, err)[1].Q
	testkit.Close(t, "a quarter period on", end, []float64{0, 0, 0, 0, -length, 0}, 1e-7)
	testkit.Close(t, "length", []float64{floats.Norm(end, 2)}, []float64{length}, 1e-12)
}

func TestADoublePendulumFollowsItsEquationsInAngles(t *testing.T) {
	const m1, m2, l1, l2, a, b, wa, wb = 1.3, 0.4, 0.9, 1.2, 0.8, -1.9, 1.5, -2.1
	sin, cos := math.Sin(a-b), math.Cos(a-b)
	f1, f2 := -m2*l2*wb*wb*sin-(m1+m2)*10*math.Sin(a), l1*wa*wa*sin-10*math.Sin(b)
	first := (f1 - m2*cos*f2) / (l1 * (m1 + m2*sin*sin))
	second := (f2 - l1*cos*first) / l2
	// arm returns the position, velocity and acceleration of the end of one.
	arm := func(l, angle, rate, change float64) (q, v, a []float64) {
		s, c := l*math.Sin(angle), l*math.Cos(angle)
		return []float64{s, -c, 0}, []float64{c * rate, s * rate, 0}, []float64{c*change - s*rate*rate, s*change + c*rate*rate, 0}
	}
	chain := func(upper, lower []float64) []float64 {
		return append(append(make([]float64, 3), upper...), floats.AddTo(lower, lower, upper)...)
	}
	q1, v1, a1 := arm(l1, a, wa, first)
	q2, v2, a2 := arm(l2, b, wb, second)
	law, system := hanging([2]string{"0", "1"}, [2]string{"2", "1"}), &System{Masses: []float64{5, m1, m2}}
	testkit.Close(t, "accelerations", law.Accelerations(system, State{Q: chain(q1, q2), V: chain(v1, v2)}), chain(a1, a2), 1e-12)
}

func TestBadLinkagesAreRefused(t *testing.T) {
	for want, l := range map[string]Linkage{
		"linked to itself":        {Links: [][2]string{{"1", "1"}}},
		"between 1 and 0 is list": {Links: [][2]string{{"0", "1"}, {"1", "0"}}},
		"0 is listed twice":       {Fixed: []string{"0", "0"}},
		"both pinned":             {Links: [][2]string{{"0", "1"}}, Fixed: []string{"1", "0"}},
		`no particle "2"`:         {Links: [][2]string{{"0", "2"}}},
	} {
		law := Law{Potentials: []Potential{Spring{Power: 2}}, Linkage: l}
		_, err := law.Start(&System{Masses: []float64{1, 1}}, State{Q: []float64{0, 0, 0, 1, 0, 0}, V: make([]float64, 6)}, 0.1)
		testkit.BadInput(t, err, want)
	}
}
