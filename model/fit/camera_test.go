package fit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

const cameraNoise = 2e-3

func addNoise(r *data.Recording, noise func(frame, coordinate int) float64) {
	for k, f := range r.Frames {
		for i := range f.Q {
			f.Q[i] += noise(k, i)
		}
	}
}

// smooth replaces each frame by the mean of so many.
func smooth(r *data.Recording, width int) {
	for k := range len(r.Frames) - width {
		for _, later := range r.Frames[k+1 : k+width] {
			floats.Add(r.Frames[k].Q, later.Q)
		}
		floats.Scale(1/float64(width), r.Frames[k].Q)
	}
	r.Frames = r.Frames[:len(r.Frames)-width]
}

// A flaw spoils a recording, given white noise, and says whether a fit has named it.
type flaw struct {
	spoil   func(r *data.Recording, white func() float64)
	isNamed func(c dataset.Camera) bool
}

var flaws = map[string]flaw{
	"white": {
		func(r *data.Recording, white func() float64) { addNoise(r, func(_, _ int) float64 { return white() }) },
		func(c dataset.Camera) bool { return fmt.Sprint(c) == fmt.Sprint(dataset.Camera{}) },
	},
	"depth": {
		func(r *data.Recording, white func() float64) {
			addNoise(r, func(_, i int) float64 { return white() * []float64{0.5, 0.5, 3}[i%3] })
		},
		func(c dataset.Camera) bool {
			return c.NoiseByAxis != nil && math.Abs(c.NoiseByAxis[2]/cameraNoise-3) < 0.5
		},
	},
	"one noisy particle": {
		func(r *data.Recording, white func() float64) {
			addNoise(r, func(_, i int) float64 { return white() * []float64{0.5, 4, 0.5}[i/3] })
		},
		func(c dataset.Camera) bool { return slices.Equal(c.NoisyParticles, []string{"1"}) },
	},
	"memory": {
		func(r *data.Recording, white func() float64) {
			var last [9]float64
			addNoise(r, func(_, i int) float64 { last[i] = 0.8*last[i] + 0.6*white(); return last[i] })
		},
		func(c dataset.Camera) bool { return math.Abs(c.Memory-0.8) < 0.15 },
	},
	"shake": {
		func(r *data.Recording, white func() float64) {
			var shared [3]float64
			addNoise(r, func(_, i int) float64 {
				if i < 3 {
					shared[i] = 5 * white()
				}
				return shared[i%3] + white()
			})
		},
		func(c dataset.Camera) bool { return math.Abs(c.Shake/cameraNoise-5) < 1.5 },
	},
	"smoothing": {
		func(r *data.Recording, white func() float64) {
			addNoise(r, func(_, _ int) float64 { return white() })
			smooth(r, 5)
		},
		func(c dataset.Camera) bool { return c.SmoothedFrames == 5 && math.Abs(c.Blur-1) < 0.1 },
	},
}

// hasSpring checks that a fit explains the motion by a spring, with constants within their errors.
func hasSpring(t *testing.T, result *Result, spring data.Spring) {
	t.Helper()
	e := testkit.Must(result.Model.Explain())[0]
	if result.Verdict.Grade != Explained || len(result.Verdict.Suggestions) > 0 || !e.Good {
		t.Errorf("%s\n%s %s", result.Verdict.Text, e.Formula, e.Doubt)
	}
	for name, want := range map[string]float64{"k": spring.K, "r0": spring.Rest} {
		got, bar := e.Constants[name], e.StandardErrors[name]
		if !(math.Abs(got-want) < 4*bar && bar < 0.01*want) {
			t.Errorf("%s is %g ± %.2g, want %g", name, got, bar, want)
		}
	}
}

func TestACamerasFaultsAreNamedAndLeaveTheLawWithinItsErrors(t *testing.T) {
	for name, f := range flaws {
		for seed := range uint64(2) {
			t.Run(fmt.Sprint(name, " ", seed), func(t *testing.T) {
				t.Parallel()
				rng := rand.New(rand.NewPCG(seed, 7))
				spring := data.Spring{K: 1 + rng.Float64(), Rest: 0.8 + 0.3*rng.Float64(), Power: 2}
				r := film(data.Law{Potentials: []data.Potential{spring}}, 500, 0)
				f.spoil(r, func() float64 { return cameraNoise * rng.NormFloat64() })
				result := solve(model.Design{}, Options{}, r)
				hasSpring(t, result, spring)
				var found dataset.Camera
				if result.Survey.Camera != nil {
					found = *result.Survey.Camera
				}
				if !f.isNamed(found) {
					t.Errorf("the camera is %+v", found)
				}
			})
		}
	}
}

func TestNoiseFarBelowTheNetworksErrorIsNotModelled(t *testing.T) {
	for size, wantsCamera := range map[float64]bool{1e-9: false, 1e-4: true} {
		rng, r := rand.New(rand.NewPCG(1, 7)), film(springs, 300, 0)
		addNoise(r, func(_, i int) float64 { return size * rng.NormFloat64() * []float64{1, 1, 8}[i%3] })
		if found := solve(model.Design{}, Options{}, r).Survey.Camera; (found != nil) != wantsCamera {
			t.Errorf("with noise of %g, the camera is %+v", size, found)
		}
	}
}

var unitSpring = data.Spring{K: 1, Rest: 1, Power: 2}

func TestFramesThatPadAFilmToAHigherRateAreDropped(t *testing.T) {
	t.Parallel()
	r := film(springs, 300, 1e-3)
	var padded []data.Frame
	for k := range 360 {
		f := r.Frames[k*5/6]
		f.Time = float64(k) * r.Interval * 5 / 6
		padded = append(padded, f)
	}
	r.Frames, r.Interval = padded, r.Interval*5/6
	result := solve(model.Design{}, Options{}, r)
	hasSpring(t, result, unitSpring)
	if said := strings.Join(slices.Concat(result.Survey.Notes, result.Survey.Warnings), "\n"); !strings.Contains(said, "repeat") {
		t.Errorf("the repeats are not named: %s", said)
	}
}

// stepped films a triangle under springs, by the leapfrog rule. After each step, act may change the state.
func stepped(frames int, act func(data.State)) *data.Recording {
	const dt, steps = 0.001, 100
	system, state := triangle()
	rng, seen := rand.New(rand.NewPCG(4, 4)), data.Trajectory{System: system, Interval: steps * dt}
	for step := range frames * steps {
		floats.AddScaled(state.V, dt, springs.Accelerations(system, state))
		act(state)
		floats.AddScaled(state.Q, dt, state.V)
		if step%steps == 0 {
			seen.Frames = append(seen.Frames, data.State{Q: slices.Clone(state.Q)})
		}
	}
	r := seen.Recording()
	addNoise(r, func(_, i int) float64 {
		if state.V[i] == 0 {
			return 0
		}
		return 1e-4 * rng.NormFloat64()
	})
	return r
}

func TestAFrozenParticlePushesAndIsNotFitted(t *testing.T) {
	t.Parallel()
	r := stepped(300, func(s data.State) { clear(s.V[:3]) })
	hasSpring(t, solve(model.Design{}, Options{}, r), unitSpring)
}

func TestAParticleOnARailIsHeldThere(t *testing.T) {
	t.Parallel()
	r := stepped(300, func(s data.State) { s.V[1] = 0 })
	hasSpring(t, solve(model.Design{}, Options{}, r), unitSpring)
}

// gaussian returns white noise for each frame and coordinate, smoothed over so many frames.
func gaussian(frames int, width float64) func(frame, coordinate int) float64 {
	const reach = 20
	rng, white := rand.New(rand.NewPCG(2, 7)), make([]float64, 9*(frames+2*reach))
	for i := range white {
		white[i] = rng.NormFloat64()
	}
	return func(frame, coordinate int) (sum float64) {
		for lag := -reach; lag <= reach; lag++ {
			sum += white[9*(frame+reach+lag)+coordinate] * math.Exp(-float64(lag*lag)/(2*width*width)) / width
		}
		return sum
	}
}

func TestAHandsMotionIsTheCamerasButATrapsIsNot(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	const frames = 500
	hand, rng := gaussian(frames, 4), rand.New(rand.NewPCG(3, 7))
	r := film(springs, frames, 0)
	addNoise(r, func(frame, i int) float64 { return 0.05*hand(frame, i%3) + cameraNoise*rng.NormFloat64() })
	result := solve(model.Design{}, Options{}, r)
	if hasSpring(t, result, unitSpring); !strings.Contains(result.Verdict.Text, "the camera's") {
		t.Error(result.Verdict.Text)
	}
	trapped := springs
	trapped.Trap = [3]float64{0.5, 0.5, 0.5}
	v := solve(model.Design{}, Options{}, film(trapped, frames, cameraNoise)).Verdict
	if v.Grade == Explained || !slices.Equal(v.Suggestions, []string{"field harmonic"}) {
		t.Error(v.Text)
	}
}

func TestLongerWindowsAreAdvisedForFilteredNoiseAndNotForMisfit(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	const frames = 500
	r, filtered := film(springs, frames, 0), gaussian(frames, 2)
	addNoise(r, func(frame, i int) float64 { return 2e-3 * filtered(frame, i) })
	v := solve(model.Design{}, Options{}, r).Verdict
	var points int
	if _, err := fmt.Sscanf(strings.Join(v.Suggestions, " "), "points %d", &points); err != nil {
		t.Fatal(v.Text)
	}
	if v := solve(model.Design{}, Options{Points: points}, r).Verdict; v.Grade != Explained {
		t.Error(v.Text)
	}
	threeBody := springs
	threeBody.ThreeBody = 3
	if v := solve(model.Design{}, Options{}, film(threeBody, frames, 0)).Verdict; v.Grade == Explained || v.has("filtered_noise") {
		t.Error(v.Text)
	}
}

func TestBouncesOffAWallAreSetAside(t *testing.T) {
	t.Parallel()
	bounces := 0
	r := stepped(800, func(s data.State) {
		for i, x := range s.Q {
			if bounces == 0 && i%3 == 0 {
				s.V[i] += 1e-3 // towards the first wall
			}
			if math.Abs(x) > 2 && x*s.V[i] > 0 {
				s.V[i], bounces = -s.V[i], bounces+1
			}
		}
	})
	result := solve(model.Design{}, Options{}, r)
	hasSpring(t, result, unitSpring)
	if named := strings.Count(fmt.Sprint(result.Survey.SetAside), "bounce"); 2*named <= bounces || named > bounces {
		t.Errorf("%d of %d bounces are named", named, bounces)
	}
}

func TestASlantedCameraIsNamed(t *testing.T) {
	t.Parallel()
	r := film(springs, 300, 1e-4)
	addNoise(r, func(k, i int) float64 { return []float64{0, -0.05, 0}[i%3] * r.Frames[k].Q[i] })
	if v := solve(model.Design{}, Options{}, r).Verdict; v.Grade != Partial || !strings.Contains(v.Text, "y needs a factor of 1.05") {
		t.Error(v.Text)
	}
}

func TestABlurThatNoDataCouldShowIsWithinTheErrors(t *testing.T) {
	t.Parallel()
	const interval = 0.2
	swing := data.Trajectory{System: &data.System{Masses: []float64{1, 1}}, Interval: interval}
	quartic := data.Law{Potentials: []data.Potential{data.Spring{K: 1, Rest: 1, Power: 4}}}
	start := data.State{Q: []float64{0, 0, 0, 1.6, 0, 0}, V: make([]float64, 6)}
	sharp := testkit.Must(quartic.Start(swing.System, start, interval/100))
	states, _, err := data.Record(sharp, 3000, 10)
	for exposure := range slices.Chunk(testkit.Must(states, err), 10) {
		mean := make([]float64, 6)
		for _, state := range exposure {
			floats.AddScaled(mean, 0.1, state.Q)
		}
		swing.Frames = append(swing.Frames, data.State{Q: mean})
	}
	e := testkit.Must(solve(model.Design{}, Options{}, swing.Recording()).Model.Explain())[0]
	if miss := math.Abs(e.Constants["k"] - 1); !(1e-4 < miss && miss < 2*e.StandardErrors["k"]) {
		t.Errorf("%s, with k = %s", e.Formula, e.Constant("k"))
	}
}

func TestABlurIsNamedOnlyIfItIsClearAndNotSlight(t *testing.T) {
	observed := &dataset.Observed{Train: []*leastsq.Window{{}}}
	for blurAndError, isNamed := range map[[2]float64]bool{
		{0.034, 0.01}: false, {0.036, 0.01}: true, {0.0039, 1e-5}: false, {0.0041, 1e-5}: true,
	} {
		var c camera
		c.fitted.Values[leastsq.BlurAt], c.fitted.StandardErrors[leastsq.BlurAt] = blurAndError[0], blurAndError[1]
		if got := c.described(observed, contrast{}); (got != nil) != isNamed {
			t.Errorf("%v: %+v", blurAndError, got)
		}
	}
}
