package timing

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data/internal/parse"
)

const (
	// evenness is the relative difference up to which two gaps count as equal.
	evenness = 1e-3
	// maxJitter is how far a stamp may be from its place on the grid, in spacings.
	// From a half on, it would be nearer to the next place.
	maxJitter = 0.3
	// fewestInexact frames are needed for a grid that is not exact. Any few times fit one.
	fewestInexact = 10
	// These ratios of roughness choose between two readings of the times. As a rule a reading must be
	// clearlySmoother to win. Stamps that jitter need only be smoother than the grid to be kept.
	clearlySmoother, smoother = 0.5, 0.9
)

// A fit is how well times lie on a grid.
type fit int

const (
	exact fit = iota
	rounded
	jittering
	far
)

func (f fit) String() string {
	return [...]string{"are exact", "are rounded", "jitter", "do not match the motion"}[f]
}

// A grid places frame i at origin + spacing × steps[i].
type grid struct {
	steps           []float64
	origin, spacing float64
	fit             fit
}

func (g grid) times() []float64 {
	times := floats.ScaleTo(make([]float64, len(g.steps)), g.spacing, g.steps)
	floats.AddConst(g.origin, times)
	return times
}

func (g grid) missing() float64 { return g.steps[len(g.steps)-1] + 1 - float64(len(g.steps)) }

// searchGrid looks for the even frames that the times are stamps of. It tries three
// ways to number the frames: by their counter, by their gaps, and one after another.
// given, if positive, is the spacing that the user gave.
func searchGrid(frames []frame, given float64) (best grid, found bool, ambiguous error) {
	times := ticksOf(frames)
	byGaps := fitGrid(times, stepsByGaps(times, usualGap(frames)))
	inOrder := fitGrid(times, stepsInOrder(len(times)))
	best = byGaps
	switch byCounter, counted := stepsByCounter(frames); {
	case byGaps.fit == exact && byGaps.missing() == 0:
		return best, true, nil
	case counted:
		if g := fitGrid(times, byCounter); g.fit < far || byGaps.fit == far {
			best = g
		}
	case byGaps.fit == far:
		best = inOrder
	case inOrder.fit < far && byGaps.missing() > 0:
		best, ambiguous = chooseGrid(frames, byGaps, inOrder, given)
	}
	return best, best.suitsMotion(frames, times), ambiguous
}

// suitsMotion reports whether the grid should replace the stamped times, by which of the
// two makes the motion smoother.
func (g grid) suitsMotion(frames []frame, times []float64) bool {
	if g.fit == exact {
		return true
	}
	stamped, onGrid := roughness(frames, times), roughness(frames, g.steps)
	switch g.fit {
	case rounded:
		return !(stamped < clearlySmoother*onGrid)
	case jittering:
		return !(stamped < smoother*onGrid)
	default:
		return onGrid < clearlySmoother*stamped
	}
}

// chooseGrid decides whether frames are missing, or times as coarse as their spacing
// only make it look so.
func chooseGrid(frames []frame, withGaps, inOrder grid, given float64) (grid, error) {
	gapped, ordered := roughness(frames, withGaps.steps), roughness(frames, inOrder.steps)
	switch {
	case math.Abs(given/inOrder.spacing-1) < 0.01, ordered < clearlySmoother*gapped:
		return inOrder, nil
	case given > 0, gapped < clearlySmoother*ordered, withGaps.missing() <= max(3, float64(len(frames))/20):
		return withGaps, nil
	}
	return withGaps, parse.Errorf(frames[0].Path, 0, "the times are ambiguous: "+
		"either frames are %.6g apart and many are missing, or they are %.6g apart and rounded: "+
		"give the right one with --dt", withGaps.spacing, inOrder.spacing)
}

// usualGap returns the shortest gap between ticks that a fifth of them share, or else
// the median. Longer ones are missing frames, and rarer ones stray frames.
func usualGap(runs ...[]frame) float64 {
	var gaps []float64
	for _, frames := range runs {
		for i := 1; i < len(frames); i++ {
			gaps = append(gaps, frames[i].tick-frames[i-1].tick)
		}
	}
	if len(gaps) == 0 {
		return 1
	}
	slices.Sort(gaps)
	sharing := max(2, (len(gaps)+4)/5)
	for i := 0; i+sharing <= len(gaps); i++ {
		if gaps[i+sharing-1] <= gaps[i]*(1+evenness) {
			return gaps[i+sharing/2]
		}
	}
	return gaps[(len(gaps)-1)/2]
}

func stepsInOrder(count int) []float64 {
	return floats.Span(make([]float64, count), 0, float64(count-1))
}

// stepsByGaps counts how many spacings each gap holds. Single gaps are coarse, so the
// spacing is the mean of those near the usual one.
func stepsByGaps(times []float64, usual float64) []float64 {
	var sum, count float64
	for i := 1; i < len(times); i++ {
		if gap := times[i] - times[i-1]; math.Round(gap/usual) == 1 {
			sum += gap
			count++
		}
	}
	steps := make([]float64, len(times))
	for i := 1; i < len(times); i++ {
		steps[i] = steps[i-1] + max(1, math.Round((times[i]-times[i-1])*count/sum))
	}
	return steps
}

// stepsByCounter fails unless all frames have a counter that rises.
func stepsByCounter(frames []frame) (steps []float64, ok bool) {
	counted := make([]frame, len(frames))
	for i, f := range frames {
		counted[i].tick = f.Count
		if i > 0 && !(f.Count > frames[i-1].Count) {
			return nil, false
		}
	}
	unit := usualGap(counted)
	for _, f := range frames {
		steps = append(steps, (f.Count-frames[0].Count)/unit)
	}
	return steps, true
}

// fitGrid draws a line through the times against their steps, and judges what is left.
func fitGrid(times, steps []float64) grid {
	last := len(times) - 1
	g := grid{steps: steps, origin: times[0], spacing: (times[last] - times[0]) / steps[last]}
	if floats.Distance(times, g.times(), math.Inf(1)) <= 1e-6*g.spacing {
		return g
	}
	g.origin, g.spacing = stat.LinearRegression(steps, times, nil, false)
	residuals := floats.SubTo(make([]float64, len(times)), times, g.times())
	largest := floats.Norm(residuals, math.Inf(1))
	// A line through rounded times misses them by a little over half their last digit.
	withinRounding := largest <= 0.65*resolution(times)
	enough := len(times) >= fewestInexact
	switch {
	case largest <= evenness*g.spacing/2, withinRounding && (enough || largest < g.spacing/20):
		g.fit = rounded
	case enough && largest <= maxJitter*g.spacing && isWhite(residuals):
		g.fit = jittering
	default:
		g.fit = far
	}
	// Coarse times could hide any gap, so they must not lie wholly off their places.
	if !(largest < 0.7*g.spacing) {
		g.fit = far
	}
	g.origin = times[0] // only differences of time matter, so the first stamp may stand
	return g
}

// isWhite tells jitter from a spacing that drifts. The differences of white noise
// have twice its variance, and those of a drift next to none.
func isWhite(residuals []float64) bool {
	return floats.Distance(residuals[1:], residuals[:len(residuals)-1], 2) > 0.7*floats.Norm(residuals, 2)
}

// resolution returns the value of the coarsest last digit among the times. They may have
// been printed to fixed decimals or to significant digits, or stored in single precision.
func resolution(times []float64) float64 {
	digits, largestExponent := 0, math.MinInt
	single := true // every time is a float32
	for _, time := range times {
		mantissa, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(time), 'e', 11, 64), "e")
		exponent, _ := strconv.Atoi(power) // it was just formatted
		if time != 0 {
			digits = max(digits, len(strings.TrimRight(strings.Replace(mantissa, ".", "", 1), "0")))
			largestExponent = max(largestExponent, exponent)
		}
		single = single && float64(float32(time)) == time
	}
	digit := math.Pow10(largestExponent + 1 - digits)
	if single {
		largest := float32(floats.Norm(times, math.Inf(1)))
		return max(digit, float64(math.Nextafter32(largest, math.MaxFloat32)-largest))
	}
	return digit
}
