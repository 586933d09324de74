package fit

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// These tests hold each decision of a single stage on both sides of its threshold.

func TestWhenAPairForceCounts(t *testing.T) {
	testkit.Under(t, "significant", 1e-3, isSignificant)
	testkit.Under(t, "an error of the method", 1e-8, isErrorOfMethod)
	testkit.From(t, "able to hide a force", 1e-4, couldHideForce)
	testkit.From(t, "a jump in noise", 4.0, func(force float64) bool { return isJump(-force, 1, 1) })
	testkit.From(t, "a jump in exact data", 0.02, func(force float64) bool { return isJump(force, 0, -1) })
	testkit.Under(t, "in the core", 7.0, func(r float64) bool { return isInCore(r, 10) })
	testkit.From(t, "common", 0.01, func(share float64) bool {
		low, _ := commonDistances([]leastsq.Spline{{Histogram: [][2]float64{{1, share}, {2, 1 - share}}}})
		return low == 1
	})
}

func TestWhenARoundOrARaceGoesOn(t *testing.T) {
	testkit.From(t, "a gain", 0.02, func(gain float64) bool {
		return hasGained(train.Stage{State: &train.State{History: []float64{1}, BestLoss: 1 - gain}})
	})
	testkit.Under(t, "faint", 1e-6, func(loss float64) bool { return isFaint(loss, &leastsq.Evaluation{Loss: 5, Count: 5}) })
	testkit.From(t, "too many parameters", 3001, func(n int) bool { return checkSize(n) != nil })
	testkit.From(t, "smooth misfit", 3.0, isSmoothMisfit)
	testkit.From(t, "enough equations", 20, func(n int) bool { return areEnough(n, 10) })
	testkit.From(t, "enough for a drag", 6, dragCanShow)
	testkit.From(t, "an overshoot", 2.0, func(loss float64) bool { return overshoots(loss, 1) })
	testkit.Under(t, "as foreseen", 1.2, func(loss float64) bool { return isAsForeseen(loss, 1) })
}

func TestWhenAClosePassIsTamed(t *testing.T) {
	// Two usual windows have the squared acceleration 1. In the third it turns between two frames.
	isTamed := func(square, change float64) bool {
		window := func(square, change float64) *leastsq.Window {
			turn, size := math.Acos(1-change), math.Sqrt(2*square)
			return &leastsq.Window{Tracks: []int{0}, Frames: []leastsq.Frame{
				{A: []float64{size, 0}}, {A: []float64{size * math.Cos(turn), size * math.Sin(turn)}},
			}}
		}
		r := residuals{windows: []*leastsq.Window{window(1, 0), window(1, 0), window(square, change)}, measured: true}
		r.motion = newtonian{starts: leastsq.ExactStarts, stride: 1}
		return r.tamed().trust[2][0].Weight < 1
	}
	testkit.From(t, "a strong force", 10.0, func(square float64) bool { return isTamed(square, 1) })
	testkit.From(t, "a fast change", 0.5, func(change float64) bool { return isTamed(100, change) })
}

func TestWhenDataHaveAStepOfTheirOwn(t *testing.T) {
	// The residual is (1, floor) − squared step × (4, 0), and so is least at a stride of 2.
	hasStep := func(left, cost, mostLeft float64) bool {
		at := func(stride int) stepFit {
			miss := r3.Vec{X: 1 - 4*squaredStep(stride), Y: math.Sqrt(left / (1 - left))}
			e := &leastsq.Evaluation{Freedom: 1, Parts: []leastsq.Part{{Residuals: []leastsq.Residual{
				{Miss: miss, CauchyLoss: leastsq.CauchyLoss{Weight: 1, Tolerance: math.Inf(1)}},
			}}}}
			return stepFit{Point: &leastsq.Point{Evaluation: e}, stride: stride, residuals: e}
		}
		square, _ := ownStep(at(3), at(6), cost, mostLeft)
		return math.Abs(square-0.25) < 1e-9
	}
	testkit.Under(t, "in rollouts", 0.5, func(left float64) bool { return hasStep(left, 1, mostLeftByStepOrBlur) })
	testkit.Under(t, "in a bath", 0.95, func(left float64) bool { return hasStep(left, 1, mostLeftByStepInBath) })
	testkit.From(t, "with a trace", 1e-3, func(trace float64) bool { return hasStep(0.1, 16/trace, 0.5) })
}

func TestWhenACameraShows(t *testing.T) {
	testkit.From(t, "noise", 0.1, func(share float64) bool { return showsNoise(share, false, traits{}) })
	if showsNoise(1, true, traits{}) || !showsNoise(1, true, traits{noisy: true}) {
		t.Error("bursts are noise only if the tracks show noise")
	}
	testkit.Under(t, "a noisy particle", 0.5, func(weight float64) bool { return isNoisy(weight, 2) })
	isBlurred := func(formula string, blur, left float64, showsCamera bool) bool {
		var table tableFit
		table.motion, table.model.Design = newtonian{stride: 2}, model.Design{Written: model.Written{Formula: formula}}.WithDefaults()
		fit := leastsq.DistortionFit{Loss: left}
		fit.Values[leastsq.BlurAt] = blur
		return table.isBlurred(fit, leastsq.DistortionFit{Loss: 1}, showsCamera)
	}
	testkit.From(t, "a blur beyond the step's", 1.0/16, func(blur float64) bool { return isBlurred("", blur, 1, true) })
	testkit.Under(t, "a blur with no noise", 0.5, func(left float64) bool { return isBlurred("", 1, left, false) })
	testkit.Under(t, "a blur beside a formula", 0.01, func(left float64) bool {
		return isBlurred("particles(m*v2/2) - pairs(k*r^2)", 1, left, false)
	})
}

func TestWhenAMissIsDamage(t *testing.T) {
	testkit.From(t, "a stray equation", 0.5, func(miss float64) bool {
		return isStray(false, leastsq.Residual{Miss: r3.Vec{X: miss}, Lost: true}, leastsq.Residual{Miss: r3.Vec{X: 1}})
	})
	testkit.Under(t, "few frames astray", 51, func(frames int) bool { return areFewAstray(frames, 1000) })
	testkit.From(t, "many blameless frames", 334, func(frames int) bool { return areManyBlameless(frames, 1000) })
	testkit.From(t, "long enough to cut", 8, func(frames int) bool {
		w := &leastsq.Window{Frames: make([]leastsq.Frame, frames)}
		troubled := leastsq.Part{Residuals: []leastsq.Residual{{Lost: true}, {Lost: true}}}
		r := residuals{windows: []*leastsq.Window{w}, trust: make([][]leastsq.CauchyLoss, 1)}
		return len(r.recut(&leastsq.Evaluation{Parts: []leastsq.Part{troubled}}).windows) == 2
	})
}

func TestWhenEnergiesBelongToTheForces(t *testing.T) {
	scored := func(ofForces, ofEnergy float64) *leastsq.Evaluation {
		miss := leastsq.NewEnergyMiss(&data.System{Masses: []float64{1}}, ofEnergy)
		return &leastsq.Evaluation{Loss: ofForces + 7, EnergyLoss: 7, EnergyMisses: []leastsq.EnergyMiss{miss}}
	}
	belong := func(alone, both, left, trialError float64) bool {
		return judgeEnergies(scored(1, 1), &leastsq.Evaluation{Loss: alone}, scored(both, left), trialError) == ""
	}
	testkit.Under(t, "they follow the forces", 0.8, func(left float64) bool { return belong(0.1, 0.1, left, 0) })
	testkit.Under(t, "they do no harm", 0.2, func(both float64) bool { return belong(0.1, both, 0, 0) })
	testkit.Under(t, "a pair trial's error", 1e-6, func(both float64) bool { return belong(0, both, 0, pairTrialError) })
	testkit.Under(t, "a channel trial's error", 0.0025, func(both float64) bool { return belong(0, both, 0, channelTrialError) })
	testkit.From(t, "a far energy", 40.0, func(miss float64) bool { return miss > farthestEnergy(scored(0, -2).EnergyMisses, 1) })
	testkit.From(t, "heavy energies", 0.5, func(share float64) bool { return isMostlyEnergies(&leastsq.Evaluation{Loss: 1, EnergyLoss: share}) })
}

func TestWhenMassesAreBelieved(t *testing.T) {
	testkit.Under(t, "the pulls are explained", 0.3, func(left float64) bool { return tiedForBest([]weighing{{left: left}}) != nil })
	testkit.Under(t, "tied", 0.1, func(left float64) bool { return len(tiedForBest([]weighing{{left: 0.01}, {left: left}})) == 2 })
	testkit.Under(t, "an improvement", 0.1, func(left float64) bool { return weighing{left: left, leftBefore: 0.2}.improves() })
	testkit.Under(t, "regressed masses win", 0.7, func(loss float64) bool { return beatsPlainMasses(loss, 1) })
	testkit.From(t, "the heaviest sets the scale", 25.0, func(information float64) bool {
		own := model.Masses{Guesses: []float64{1, 1}, Fixed: []bool{true, false}}
		return reweighed(own, []float64{1, 2}, func(k int) float64 { return []float64{100, information}[k] }, false).Fixed[1]
	})
	testkit.Under(t, "a balance is confirmed", 0.05, func(difference float64) bool {
		own, other := draft{balance: leastsq.ScaledIdentity(2, 1)}, draft{}
		own.model.Design.Masses.Guesses, other.model.Design.Masses.Guesses = []float64{5, math.Exp(difference)}, []float64{5, 1}
		return own.isConfirmedBy(other)
	})
}

func TestWhenForcesHoldNoise(t *testing.T) {
	testkit.Under(t, "unrelated", 0.03, func(resolution float64) bool {
		return shareOfNoise(residualCorrelation{resolution: resolution}, 1) == 1
	})
	opposed := residualCorrelation{correlation: -0.2, errors: -9}
	testkit.From(t, "more than round-off", 1e-6, func(unbalanced float64) bool { return shareOfNoise(opposed, unbalanced) > 0 })
}

func TestWhenRandomMotionFallsShort(t *testing.T) {
	testkit.From(t, "overdamped", 10.0, func(friction float64) bool {
		return bath{Thermal: model.Thermal{Friction: friction}, interval: 0.1}.hidesInertia()
	})
	says := func(kind string, n randomness, uncertainty float64) bool {
		n.effect, n.kicks = 1, 10
		return judgeRandom(evidence{heldOut: sums{1, 1, 1, 1}, uncertainty: uncertainty}, n, 0).has(kind)
	}
	testkit.From(t, "many are lost", 0.02, func(lost float64) bool { return says("lost_particles", randomness{significant: true, lost: lost}, 0) })
	testkit.From(t, "another force is unsure", 1.0/3, func(u float64) bool { return says("only_noise", randomness{hasOthers: true}, u) })
}

func TestWhenAVerdictSeesAForceInNoise(t *testing.T) {
	testkit.From(t, "a force", 32.0, sums{missed: 200, freedom: 100}.showsForce)
	testkit.From(t, "beyond noise", 1.1+4*math.Sqrt(0.02), func(variance float64) bool {
		return evidence{noise: 1}.beyondNoise(sums{missed: 100 * variance, freedom: 100}) > 0
	})
	judged := func(left, noise, uncertainty float64) Verdict {
		s := sums{1e12 * left * left, 1e12, 1e12, 1e12}
		return judge(evidence{trained: s, heldOut: s, noise: noise, uncertainty: uncertainty})
	}
	testkit.From(t, "no force in heavy noise", 0.5, func(uncertainty float64) bool { return judged(0.9, 0.9, uncertainty).Grade == None })
	testkit.Under(t, "the noise is worth a word", 0.9, func(share float64) bool {
		return judged(0.01, 0.01*math.Sqrt((1-share*share)/1.1), 0).Findings[0].Numbers["without_noise"] > 0
	})
	testkit.Under(t, "held-out data cannot test", 0.05, func(effect float64) bool {
		v := judge(evidence{trained: sums{1, 1e4, 1e4, 1e4}, heldOut: sums{1, 1e4 * effect, 1e4, 1e4}})
		return v.Findings[0].Numbers["no_force_held_out"] == 1
	})
}

func TestWhenOtherDataOrTermsAreOffered(t *testing.T) {
	testkit.From(t, "a crystal", 151, func(bonds int) bool { return isCrystal(bonds, 100) })
	testkit.Under(t, "the files' forces", 0.2, func(left float64) bool {
		q := inquiryInto(0.4, 1, 1)
		q.shown = func() shownMotion { return shownMotion{forces: left} }
		return q.forcesInFiles(nil) != nil
	})
	testkit.Under(t, "too few data", 1e-3, func(inTraining float64) bool {
		q := inquiryInto(0.06, 1, 1)
		q.trained.missed = 1e4 * inTraining * inTraining
		return slices.ContainsFunc(q.lastResort(), func(f Finding) bool { return f.Kind == "few_data" })
	})
}
