package noise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Evidence is what a further part of a model must take off −2 ln(likelihood). Chance does that less
// than once in a thousand times.
const Evidence = 14

// Fitting a run's start takes up most of its first coefficients, so only those from firstFree on tell its noise.
const firstFree = 3

// shapes lists the processes that are tried, of unit variance. A longer memory could not be told from misfit.
func shapes() (all []Process) {
	for _, memory := range []float64{0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9} {
		all = append(all, Process{Variance: 1, Memory: memory})
	}
	for _, width := range []int{2, 3, 4, 5, 6, 7, 9, 11} {
		all = append(all, Process{Variance: 1, Width: width})
	}
	return all
}

// price is what a process must earn beside white noise.
func (p Process) price() float64 {
	if p.IsWhite() {
		return 0
	}
	return Evidence
}

// Fit returns the likeliest model for what a law leaves of the particles' own motion, and of their mean.
//
// Beside the noise there may be misfit. That is an error of the force, so it is smooth in time: it
// falls as the fourth power of the frequency, above the radians that the motion turns in a frame.
// Fit returns false if the runs are too short to tell the two apart.
func Fit(own, mean *Periodogram, phase float64) (m Model, ok bool) {
	const fewestBins, fewestCoefficients = 4, 30
	readings := own.readings(firstFree)
	if len(readings) < fewestBins || countOf(readings) < fewestCoefficients || !(own.MeanSquare() > 0) {
		return m, false
	}
	// The mean has a say in the kind of the own noise, unless something shared is likelier there.
	processes, costs := fitOwn(readings, phase)
	m.Own = processes[floats.MinIdx(costs)]
	ofMean := mean.readings(firstFree)
	shared, _ := whittle(ofMean, powers(ofMean, m.withShared(mean).powerOfMean))
	for i, p := range processes {
		alone, _ := whittle(ofMean, powers(ofMean, p.power))
		costs[i] += min(alone, shared+Evidence)
	}
	return Model{Own: processes[floats.MinIdx(costs)]}.withShared(mean), true
}

func countOf(readings []reading) (count float64) {
	for _, r := range readings {
		count += r.count
	}
	return count
}

func powers(readings []reading, power func(bin) float64) []float64 {
	all := make([]float64, len(readings))
	for i, r := range readings {
		all[i] = power(r.bin)
	}
	return all
}

// whittle returns −2 ln(likelihood) of the readings, up to a constant, and their mean ratio to the expected powers.
func whittle(readings []reading, expected []float64) (cost, ratio float64) {
	for i, r := range readings {
		cost += r.count * (math.Log(expected[i]) + r.power/expected[i])
		ratio += r.count * r.power / expected[i]
	}
	return cost, ratio / countOf(readings)
}

// strengths lists the factors to try on a part with the given powers: zero, and then a range from where
// the part is negligible beside a unit power in every bin to where it dominates every bin.
func strengths(part []float64) []float64 {
	const perDecade = 2
	low, high := 0.1/slices.Max(part), 1e3/slices.Min(part)
	return append([]float64{0}, floats.LogSpan(make([]float64, int(perDecade*math.Log10(high/low))), low, high)...)
}

// fitOwn returns the likeliest process of each shape, with its cost.
func fitOwn(readings []reading, phase float64) (processes []Process, costs []float64) {
	misfit := powers(readings, func(b bin) float64 { return smoothPower(b, phase) })
	expected := make([]float64, len(readings))
	for _, process := range shapes() {
		least, noise := math.Inf(1), powers(readings, process.power)
		for _, strength := range strengths(misfit) {
			// The best scale of both is the mean ratio.
			cost, scale := whittle(readings, floats.AddScaledTo(expected, noise, strength, misfit))
			cost += countOf(readings)*(math.Log(scale)+1-scale) + priceOf(strength)
			if cost < least {
				least, process.Variance = cost, scale
			}
		}
		processes, costs = append(processes, process), append(costs, least+process.price())
	}
	return processes, costs
}

// withShared adds what the particles' mean has beyond their own noise.
func (m Model) withShared(mean *Periodogram) Model {
	readings := mean.readings(1)
	if len(readings) == 0 {
		return m
	}
	unit := m.Own.Variance
	own := powers(readings, m.Own.power)
	drift := powers(readings, func(b bin) float64 { return unit * smoothPower(b, 0) })
	least, _ := whittle(readings, own)
	shaken, expected := make([]float64, len(readings)), make([]float64, len(readings))
	for _, shake := range shapes() {
		if shake.Width > 0 && shake.Width != m.Own.Width { // a tracker smooths both alike
			continue
		}
		shape := powers(readings, shake.power)
		for _, size := range append([]float64{0}, floats.LogSpan(make([]float64, 35), 0.3, 1e4)...) {
			floats.AddScaledTo(shaken, own, size*unit, shape)
			for _, strength := range strengths(floats.ScaleTo(expected, 1/unit, drift)) {
				cost, _ := whittle(readings, floats.AddScaledTo(expected, shaken, strength, drift))
				cost += priceOf(size) + priceOf(strength)
				if cost < least {
					least, m.Shake, m.Drift = cost, shake, strength*unit
					m.Shake.Variance = size * unit
				}
			}
		}
	}
	return m
}

// priceOf returns what a part of the given size must earn: nothing if it is absent.
func priceOf(size float64) float64 {
	if size == 0 {
		return 0
	}
	return Evidence
}
